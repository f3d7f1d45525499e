package safety

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	maxStep   = 8.0 // metres; wider than the circle of a boat that spins
	stallTime = 45 * time.Second
	// A slow vehicle has stalled only once it has been told to go this many steps.
	stallSteps = 8
	// A vehicle that makes this many steps in a row has got over its stalls.
	recoverySteps = 20
)

// stallDetector notices a vehicle that wants to move and gets nowhere: it is aground, fouled, spinning, blocked
// or held at its fence. Time spent giving way or paused does not count.
type stallDetector struct {
	step float64 // moving this far counts as progress

	last      time.Duration
	reference geo.Vec       // where the vehicle last made progress
	trying    time.Duration // how long it has wanted to move since then
	ordered   float64       // how far it has been told to go since then
	steps     int           // since the last stall

	stalled bool // at this observation
	stalls  int
}

func (d *stallDetector) observe(now time.Duration, facts *Facts, trying bool) {
	elapsed := min(now-d.last, time.Second)
	d.last, d.stalled = now, false
	if moved := facts.Position.Sub(d.reference); moved.Dot(moved) > d.step*d.step {
		d.reference, d.trying, d.ordered = facts.Position, 0, 0
		if d.steps++; d.steps >= recoverySteps {
			d.stalls = 0
		}
	}
	if !trying {
		return
	}
	d.trying += elapsed
	d.ordered += float64(facts.Speed * elapsed.Seconds())
	if d.trying >= stallTime && (facts.Blocked || d.ordered >= stallSteps*d.step) {
		d.stalled, d.trying, d.ordered, d.steps = true, 0, 0, 0
		d.stalls++
	}
}
