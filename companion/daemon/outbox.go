package daemon

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// radioHeartbeatPeriod paces the heartbeats without which a SiK radio does not report on its buffer.
const radioHeartbeatPeriod = 5 * time.Second

// port is a link, as far as sending goes.
type port interface{ Send(mavlink.Message) error }

// sender is the system and component id in whose name the daemon sends.
type sender struct{ system, component uint8 }

func senderOf(state *autopilot.State) sender { return sender{state.System, state.Component} }

// sendOn leaves a failure to the link's counters: every protocol above repeats what matters.
func (s sender) sendOn(to port, body message.Message) {
	_ = to.Send(mavlink.Message{System: s.system, Component: s.component, Body: body})
}

// radio is one link of the mesh.
type radio struct {
	port
	telemetry bool // it is the autopilot's own link
	prompted  bool // it reports on its buffer, if it is sent heartbeats
}

// outbox puts the core's output on the links.
type outbox struct {
	autopilot  port
	ground     port // nil if there is none
	radios     []radio
	promptedAt time.Duration
}

func newOutbox(set *devices.Set, wanted []settings.MeshLink) *outbox {
	o := &outbox{autopilot: set.Autopilot}
	if set.Ground != nil {
		o.ground = set.Ground
	}
	for index, l := range set.Mesh {
		// Acoustic and LoRa modems report nothing, and have no airtime to waste.
		profile, telemetry := wanted[index].Profile, l == set.Autopilot
		scarce := profile.MaxFrame == mesh.SmallestFrame || profile.Collides
		o.radios = append(o.radios, radio{port: l, telemetry: telemetry, prompted: !telemetry && l.URL().Kind == link.Serial && !scarce})
	}
	return o
}

func (o *outbox) send(now time.Duration, state *autopilot.State, out *companion.Output) {
	from := senderOf(state)
	for _, body := range out.Autopilot {
		from.sendOn(o.autopilot, body)
	}
	if o.ground != nil {
		for _, body := range out.Ground {
			from.sendOn(o.ground, body)
		}
	}
	for _, packet := range out.Packets {
		// On the telemetry link, a packet in the vehicle's name would hide a dead autopilot from the operator.
		if radio := o.radios[packet.Link]; !radio.telemetry || state.Alive {
			from.sendOn(radio.port, packet.Message)
		}
	}
	if !state.Alive || now-o.promptedAt < radioHeartbeatPeriod {
		return
	}
	o.promptedAt = now
	for _, radio := range o.radios {
		if radio.prompted {
			from.sendOn(radio.port, new(mavlink.CompanionHeartbeat()))
		}
	}
}
