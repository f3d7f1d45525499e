// Package loopback puts embedded autopilots behind UDP ports on 127.0.0.1, for tests of real daemons.
//
// Time is virtual. A daemon that is run with --clock autopilot follows it, and each step waits for that
// daemon to catch up, so a test runs as fast as the machine allows and load does not change its outcome.
package loopback

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// Tick is the length of a step.
const Tick = 200 * time.Millisecond

// Patience is how long, by the wall, a test waits for what must happen.
const Patience = time.Minute

const pingAgain = 20 * time.Millisecond

// World is some water and the vehicles on it.
type World struct {
	Frame    geo.Frame
	Now      time.Duration
	Vehicles []*Vehicle
	OnStep   func() // if set, called before each step

	tb testing.TB
}

// Vehicle is an autopilot that listens for its companion.
type Vehicle struct {
	*pilot.Autopilot
	System uint8
	Link   *link.Link
	OnHear func(mavlink.Message) // if set, sees all that the companion sends

	paced bool
	pings uint32
}

// NewWorld returns empty water, whose frame has X east and Y north of origin.
func NewWorld(tb testing.TB, origin orb.Point) *World {
	return &World{Frame: geo.NewFrame(origin), tb: tb}
}

// Box returns an inclusion fence with a corner at the origin.
func (w *World) Box(east, north float64) geo.Fence {
	var ring orb.Ring
	for _, corner := range []geo.Vec{{}, {X: east}, {X: east, Y: north}, {Y: north}} {
		ring = append(ring, w.Frame.ToLonLat(corner))
	}
	return geo.Fence{Zones: []geo.Zone{{Ring: ring}}}
}

// Launch adds a vehicle with the next system id, on a free port.
func (w *World) Launch(config pilot.Config) *Vehicle {
	config.System, config.Frame = uint8(len(w.Vehicles)+1), w.Frame
	if config.Hull.TopSpeed == 0 {
		config.Hull.TopSpeed = 2
	}
	l, err := link.Open(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"})
	require.NoError(w.tb, err)
	w.tb.Cleanup(func() { l.Close() })
	v := &Vehicle{Autopilot: pilot.New(config), System: config.System, Link: l}
	w.Vehicles = append(w.Vehicles, v)
	return v
}

// URL is what to give the vehicle's daemon as --autopilot.
func (v *Vehicle) URL() string { return "udp:" + v.Link.URL().Address }

// Forward sends the companion a message from the ground station, as the autopilot would pass it on.
func (v *Vehicle) Forward(body message.Message) {
	_ = v.Link.Send(mavlink.Message{System: 255, Component: 190, Body: body})
}

func (v *Vehicle) tell(body message.Message) {
	_ = v.Link.Send(mavlink.Message{System: v.System, Component: mavlink.AutopilotComponent, Body: body})
}

// Pace waits, with time standing still, until the vehicle's daemon answers. Steps then wait for it.
func (w *World) Pace(v *Vehicle) {
	w.tb.Helper()
	for deadline := time.Now().Add(Patience); !v.paced; v.paced = w.catchUp(v, pingAgain) {
		require.True(w.tb, time.Now().Before(deadline), "vehicle %d's daemon never answered", v.System)
		v.tell(&common.MessageGlobalPositionInt{TimeBootMs: uint32(w.Now.Milliseconds())})
	}
}

// Unpace stops steps from waiting for the vehicle's daemon.
func (v *Vehicle) Unpace() { v.paced = false }

// Step moves the world on by a Tick.
func (w *World) Step() {
	w.tb.Helper()
	if w.OnStep != nil {
		w.OnStep()
	}
	w.Now += Tick
	for _, v := range w.Vehicles {
		for _, m := range v.Link.Drain(nil) {
			w.hear(v, m)
		}
		for _, m := range v.Step(w.Now, Tick) {
			_ = v.Link.Send(m)
		}
	}
	for _, v := range w.Vehicles {
		// A link drops a frame that has waited too long, as the ping or its answer may on a busy computer.
		for deadline := time.Now().Add(Patience); v.paced && !w.catchUp(v, time.Second); {
			require.True(w.tb, time.Now().Before(deadline), "vehicle %d's daemon has stopped answering", v.System)
		}
	}
}

// Run steps through a span of virtual time.
func (w *World) Run(span time.Duration) {
	w.tb.Helper()
	for range span / Tick {
		w.Step()
	}
}

// RunUntil steps until done, which must come within a span of virtual time.
func (w *World) RunUntil(what string, span time.Duration, done func() bool) {
	w.tb.Helper()
	for end := w.Now + span; !done(); w.Step() {
		require.Less(w.tb, w.Now, end, "%s: not within %v", what, span)
	}
}

// Idle steps gently until done, for what takes the wall's time, such as laying out a chart.
func (w *World) Idle(what string, done func() bool) {
	w.tb.Helper()
	for deadline := time.Now().Add(Patience); !done(); w.Step() {
		require.True(w.tb, time.Now().Before(deadline), "%s: not within %v", what, Patience)
		time.Sleep(5 * time.Millisecond)
	}
}

// Follow keeps pace with a daemon that is going to end, until it has.
func (w *World) Follow(v *Vehicle, ended func() bool) {
	w.tb.Helper()
	v.Unpace()
	for deadline := time.Now().Add(Patience); !ended(); {
		require.True(w.tb, time.Now().Before(deadline), "vehicle %d's daemon did not end", v.System)
		if w.catchUp(v, pingAgain) {
			w.Step()
		}
	}
}

// catchUp pings the daemon, and takes in what it sends until it answers.
func (w *World) catchUp(v *Vehicle, patience time.Duration) bool {
	v.tell(&common.MessagePing{Seq: v.pings})
	timeout := time.NewTimer(patience)
	defer timeout.Stop()
	for {
		select {
		case m := <-v.Link.Messages():
			if ping, ok := m.Body.(*common.MessagePing); ok && ping.TargetSystem != 0 && ping.Seq == v.pings {
				v.pings++
				return true
			}
			w.hear(v, m)
		case <-timeout.C:
			return false
		}
	}
}

func (w *World) hear(v *Vehicle, m mavlink.Message) {
	if _, ok := m.Body.(*common.MessagePing); ok {
		return
	}
	if v.OnHear != nil {
		v.OnHear(m)
	}
	v.Handle(w.Now, m)
}
