// Package devices connects a companion computer to what is wired to it: the autopilot, the radios, a ground
// station, the sonars and an AIS receiver. It also paces the steps of whatever uses them.
package devices

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

// maxBatch bounds the messages of one step, against a link that floods.
const maxBatch = 4096

// The ids that signatures give to the two links.
const autopilotLinkID, groundLinkID = 0, 1

// Set is one vehicle's open links. Only Now may be called from more than one goroutine.
type Set struct {
	Autopilot *link.Link
	Mesh      []*link.Link // beside the settings' mesh links; Autopilot itself where they say so
	Ground    *link.Link   // nil if there is none
	Sonars    *Sonars
	AIS       *Receiver // nil if there is none
	Senders   Senders

	component   uint8 // Shoal's
	signatures  *signatureGate
	bridge      bridge
	clock       clock
	announcedAt time.Time
	arrived     Arrivals
	timer       *time.Timer
}

// Open opens every link. One that is merely down is no error: it is tried until Close.
func Open(s *settings.Settings, log *slog.Logger) (_ *Set, err error) {
	component := uint8(s.Component)
	set := &Set{Senders: Senders{component: component}, component: component, timer: time.NewTimer(longestStep)}
	if set.signatures, err = openSignatureGate(s, log); err != nil {
		return nil, err
	}
	set.clock = clock{opened: time.Now(), follows: s.Clock == "autopilot", system: uint8(s.System)}
	defer func() {
		if err != nil {
			set.Close()
		}
	}()
	if set.Autopilot, err = link.OpenSigned(s.Autopilot.URL, set.signatures.signer, autopilotLinkID); err != nil {
		return nil, err
	}
	set.announce()
	for _, wanted := range s.Mesh {
		opened := set.Autopilot
		if wanted.URL.Kind != "" && wanted.URL != s.Autopilot.URL {
			if opened, err = link.Open(wanted.URL); err != nil {
				return nil, err
			}
		}
		set.Mesh = append(set.Mesh, opened)
	}
	if s.GCS.Kind != "" {
		if set.Ground, err = link.OpenSigned(s.GCS.URL, set.signatures.signer, groundLinkID); err != nil {
			return nil, err
		}
		set.bridge = bridge{autopilot: set.Autopilot, ground: set.Ground, component: component}
	}
	if set.AIS, err = openReceiver(s.AIS.URL); err != nil {
		return nil, fmt.Errorf("--ais: %w", err)
	}
	if set.Sonars, err = openSonars(s, set.Now, log); err != nil {
		return nil, err
	}
	return set, nil
}

// Close sends what is queued and ends every link.
func (set *Set) Close() {
	for _, l := range append([]*link.Link{set.Autopilot, set.Ground}, set.Mesh...) {
		if l != nil {
			l.Close()
		}
	}
	if set.Sonars != nil {
		set.Sonars.close()
	}
	set.AIS.close()
	set.signatures.close()
}

// Now returns the time since Open, on the clock that the settings chose.
func (set *Set) Now() time.Duration { return set.clock.now() }

// SetStallTimeout changes how long a followed clock may stand still before the host's takes over.
func (set *Set) SetStallTimeout(timeout time.Duration) { set.clock.stall = timeout }

// Arrivals are what has come since the last step. The slices are valid until the next.
type Arrivals struct {
	Now       time.Duration
	Autopilot []mavlink.Message
	Ground    []mavlink.Message
}

// Next waits for the next step, about five a second, and meanwhile bridges the ground station and the
// autopilot with the given system id. It returns early if ctx ends.
func (set *Set) Next(ctx context.Context, system uint8) Arrivals {
	arrived := &set.arrived
	arrived.Autopilot, arrived.Ground = arrived.Autopilot[:0], arrived.Ground[:0]
	var ground <-chan mavlink.Message
	if set.Ground != nil {
		ground = set.Ground.Messages()
	}
	set.timer.Reset(set.clock.timeout())
	for due := false; !due && len(arrived.Autopilot)+len(arrived.Ground) < maxBatch; {
		select {
		case <-ctx.Done():
			due = true
		case <-set.timer.C:
			set.clock.advanceUnheard()
			set.announce()
			due = true
		case m := <-ground:
			if set.signatures.admitFromGround(m) {
				set.bridge.toAutopilot(m, system)
				arrived.Ground = append(arrived.Ground, m)
			}
		case m := <-set.Autopilot.Messages():
			due = set.take(m, system) && set.Now()-arrived.Now >= shortestStep
		}
	}
	if !set.clock.follows {
		for _, m := range set.Autopilot.Drain(nil) { // after a stall, steer by the newest
			set.take(m, system)
		}
	}
	arrived.Now = set.Now()
	return *arrived
}

// take deals with a message from the autopilot's link, and tells whether a step may follow it.
func (set *Set) take(m mavlink.Message, system uint8) bool {
	if !set.signatures.admitFromAutopilot(m, system) {
		return false
	}
	set.Senders.observe(m, system)
	set.answerPing(m)
	if set.Ground != nil {
		set.bridge.toGround(m, system)
	}
	set.arrived.Autopilot = append(set.arrived.Autopilot, m)
	return set.clock.observe(m)
}

// announce tells a UDP listener where we are. Nothing may be sent in the vehicle's name before its
// autopilot is heard, and some listeners ignore what is not MAVLink, so it is an anonymous ping.
// It is left unsigned, because an autopilot has room for only a few signing senders.
func (set *Set) announce() {
	if set.Autopilot.URL().Kind == link.UDP && time.Since(set.announcedAt) >= time.Second {
		set.announcedAt = time.Now()
		_ = set.Autopilot.Forward(mavlink.Message{Component: set.component, Body: &common.MessagePing{}})
	}
}

// answerPing answers the autopilot's ping. The answer also shows that all before it has been acted on.
func (set *Set) answerPing(m mavlink.Message) {
	ping, ok := m.Body.(*common.MessagePing)
	if ok && ping.TargetSystem == 0 && m.Component == mavlink.AutopilotComponent && m.System == set.clock.system {
		answer := &common.MessagePing{TimeUsec: ping.TimeUsec, Seq: ping.Seq, TargetSystem: m.System, TargetComponent: m.Component}
		_ = set.Autopilot.Send(mavlink.Message{System: m.System, Component: set.component, Body: answer})
	}
}

// RefusedOrder returns why an order was ignored for its signature, or "" if none has been since the last call.
func (set *Set) RefusedOrder() (why string) {
	why, set.signatures.refusal = set.signatures.refusal, ""
	return why
}

// Silence says that no heartbeat has come, from where, and what the link knows of the reason.
func (set *Set) Silence() string {
	status := set.Autopilot.Status()
	text := fmt.Sprintf("no heartbeat has come from the autopilot at %s", set.Autopilot.URL())
	switch {
	case status.Problem != nil:
		return fmt.Sprintf("%s: %v", text, status.Problem)
	case status.BytesIn == 0:
		return text + ": nothing has arrived"
	case status.NoiseBytes > status.BytesIn/2:
		return text + ": what arrives is not MAVLink; check the baud rate and the port's protocol"
	}
	return text
}
