// Package devices connects a companion computer to what is wired to it: the autopilot, the radios, a ground
// station and the sonars. It also paces the steps of whatever uses them.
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

// Set is one vehicle's open links. Only Now may be called from more than one goroutine.
type Set struct {
	Autopilot *link.Link
	Mesh      []*link.Link // beside the settings' mesh links; Autopilot itself where they say so
	Ground    *link.Link   // nil if there is none
	Sonars    *Sonars

	clock       clock
	announcedAt time.Time
	arrived     Arrivals
	timer       *time.Timer
}

// Open opens every link. One that is merely down is no error: it is tried until Close.
func Open(s *settings.Settings, log *slog.Logger) (_ *Set, err error) {
	r := &Set{timer: time.NewTimer(longestStep)}
	r.clock = clock{opened: time.Now(), follows: s.Clock == "autopilot", system: uint8(s.System)}
	defer func() {
		if err != nil {
			r.Close()
		}
	}()
	if r.Autopilot, err = link.Open(s.Autopilot.URL); err != nil {
		return nil, err
	}
	r.announce()
	for _, wanted := range s.Mesh {
		opened := r.Autopilot
		if wanted.URL.Kind != "" && wanted.URL != s.Autopilot.URL {
			if opened, err = link.Open(wanted.URL); err != nil {
				return nil, err
			}
		}
		r.Mesh = append(r.Mesh, opened)
	}
	if s.GCS.Kind != "" {
		if r.Ground, err = link.Open(s.GCS.URL); err != nil {
			return nil, err
		}
	}
	if r.Sonars, err = openSonars(s, r.Now, log); err != nil {
		return nil, err
	}
	return r, nil
}

// Close sends what is queued and ends every link.
func (r *Set) Close() {
	for _, l := range append([]*link.Link{r.Autopilot, r.Ground}, r.Mesh...) {
		if l != nil {
			l.Close()
		}
	}
	if r.Sonars != nil {
		r.Sonars.close()
	}
}

// Now returns the time since Open, on the clock that the settings chose.
func (r *Set) Now() time.Duration { return r.clock.now() }

// Arrivals are what has come since the last step. The slices are valid until the next.
type Arrivals struct {
	Now       time.Duration
	Autopilot []mavlink.Message
	Ground    []mavlink.Message
}

// Next waits for the next step, about five a second, and meanwhile bridges the ground station and the
// autopilot with the given system id. It returns early if ctx ends.
func (r *Set) Next(ctx context.Context, system uint8) Arrivals {
	arrived := &r.arrived
	arrived.Autopilot, arrived.Ground = arrived.Autopilot[:0], arrived.Ground[:0]
	var ground <-chan mavlink.Message
	if r.Ground != nil {
		ground = r.Ground.Messages()
	}
	r.timer.Reset(r.clock.timeout())
	for due := false; !due && len(arrived.Autopilot)+len(arrived.Ground) < maxBatch; {
		select {
		case <-ctx.Done():
			due = true
		case <-r.timer.C:
			r.clock.runOn()
			r.announce()
			due = true
		case m := <-ground:
			r.forwardToAutopilot(m, system)
			arrived.Ground = append(arrived.Ground, m)
		case m := <-r.Autopilot.Messages():
			due = r.take(m, system) && r.Now()-arrived.Now >= shortestStep
		}
	}
	if !r.clock.follows {
		for _, m := range r.Autopilot.Drain(nil) { // after a stall, steer by the newest
			r.take(m, system)
		}
	}
	arrived.Now = r.Now()
	return *arrived
}

// take deals with a message from the autopilot's link, and tells whether a step may follow it.
func (r *Set) take(m mavlink.Message, system uint8) bool {
	r.answerPing(m)
	r.forwardToGround(m, system)
	r.arrived.Autopilot = append(r.arrived.Autopilot, m)
	return r.clock.observe(m)
}

// announce tells a UDP listener where we are. Nothing may be sent in the vehicle's name before its
// autopilot is heard, and some listeners ignore what is not MAVLink, so it is an anonymous ping.
func (r *Set) announce() {
	if r.Autopilot.URL().Kind == link.UDP && time.Since(r.announcedAt) >= time.Second {
		r.announcedAt = time.Now()
		_ = r.Autopilot.Send(mavlink.Message{Component: mavlink.CompanionComponent, Body: &common.MessagePing{}})
	}
}

// answerPing answers the autopilot's ping. The answer also shows that all before it has been acted on.
func (r *Set) answerPing(m mavlink.Message) {
	ping, ok := m.Body.(*common.MessagePing)
	if ok && ping.TargetSystem == 0 && m.Component == mavlink.AutopilotComponent && m.System == r.clock.system {
		answer := &common.MessagePing{TimeUsec: ping.TimeUsec, Seq: ping.Seq, TargetSystem: m.System, TargetComponent: m.Component}
		_ = r.Autopilot.Send(mavlink.Message{System: m.System, Component: mavlink.CompanionComponent, Body: answer})
	}
}

// Silence says that no heartbeat has come, from where, and what the link knows of the reason.
func (r *Set) Silence() string {
	status := r.Autopilot.Status()
	text := fmt.Sprintf("no heartbeat has come from the autopilot at %s", r.Autopilot.URL())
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
