package daemon

import (
	"context"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// radioHeartbeatPeriod paces the heartbeats without which a SiK radio does not report on its buffer.
const radioHeartbeatPeriod = 5 * time.Second

// receive waits for the next step, and gathers its input.
func (d *Daemon) receive(ctx context.Context) {
	arrived := d.devices.Next(ctx, d.state.System)
	d.input = companion.Input{
		Now: arrived.Now, Autopilot: arrived.Autopilot, Ground: arrived.Ground,
		Packets: d.input.Packets[:0], Sonar: d.devices.Sonars.Take(d.state), AIS: d.devices.AIS.Take(),
	}
	for index, l := range d.devices.Mesh {
		messages := arrived.Autopilot
		if l != d.devices.Autopilot {
			messages = l.Drain(nil)
		}
		for _, m := range messages {
			switch body := m.Body.(type) {
			case *common.MessageTunnel:
				d.input.Packets = append(d.input.Packets, companion.Packet{Link: index, Message: body})
			case *common.MessageRadioStatus:
				d.core.RadioStatus(index, body.Txbuf)
			}
		}
	}
}

func (d *Daemon) send(out *companion.Output) {
	for _, body := range out.Autopilot {
		d.sendOn(d.devices.Autopilot, body)
	}
	if d.devices.Ground != nil {
		for _, body := range out.Ground {
			d.sendOn(d.devices.Ground, body)
		}
	}
	for _, packet := range out.Packets {
		// On the telemetry link, a packet in the vehicle's name would hide a dead autopilot from the operator.
		if l := d.devices.Mesh[packet.Link]; l != d.devices.Autopilot || d.state.Alive {
			d.sendOn(l, packet.Message)
		}
	}
	if d.state.Alive && d.now()-d.radioAt >= radioHeartbeatPeriod {
		d.radioAt = d.now()
		d.promptRadios()
	}
}

func (d *Daemon) promptRadios() {
	for index, l := range d.devices.Mesh {
		// Acoustic and LoRa modems report nothing, and have no airtime to waste.
		profile := d.settings.Mesh[index].Profile
		scarce := profile.MaxFrame == mesh.SmallestFrame || profile.Collides
		if l != d.devices.Autopilot && l.URL().Kind == link.Serial && !scarce {
			d.sendOn(l, new(mavlink.CompanionHeartbeat()))
		}
	}
}

// sendOn leaves a failure to the link's counters: every protocol above repeats what matters.
func (d *Daemon) sendOn(l *link.Link, body message.Message) {
	_ = l.Send(mavlink.Message{System: d.state.System, Component: d.state.Component, Body: body})
}
