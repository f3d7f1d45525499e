// Package sensitivity follows how likely a vehicle's sonar is to show a target, as its altitude and the bottom change.
//
// The fleet credits each pass with the sensitivity that the vehicle last declared, so that must never be higher than
// the truth, and each declaration takes airtime. A fall is therefore declared at once, with a margin that doubles while
// falls follow each other closely. A rise is declared only when it has lasted.
package sensitivity

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

const (
	leastMargin = 0.01             // of a chance
	leastRise   = 0.03             // that is worth declaring
	leastHold   = 15 * time.Second // for which a rise must last
)

// over returns what a curve comes to over a swath. Each band of range gets the least chance within it.
func over(c *curve.Curve, swath float64, in sonar.Conditions) coverage.Sensitivity {
	const samples = 4
	s := coverage.Sensitivity{Reach: swath / 2, Independent: c.Independent}
	for band := range s.Chances {
		s.Chances[band] = 1
		for i := range samples + 1 {
			distance := s.Reach * (float64(band) + float64(i)/samples) / coverage.RangeBands
			s.Chances[band] = min(s.Chances[band], c.At(distance, in))
		}
	}
	return s
}

// Best returns a curve's sensitivity in the conditions that suit it best, or nil if there is no curve.
func Best(c *curve.Curve, swath float64) (best *coverage.Sensitivity) {
	if c == nil {
		return nil
	}
	for _, in := range c.Conditions() {
		s := over(c, swath, in)
		if s.Ceiling = s.Attainable(); best == nil || s.Ceiling > best.Ceiling {
			best = &s
		}
	}
	return best
}

// Input is what the tracker needs at each step.
type Input struct {
	Now        time.Duration
	Conditions sonar.Conditions
	Searching  bool
	Heartbeat  time.Duration // the radio's interval
}

// Tracker decides what one vehicle declares, and what it plans on.
type Tracker struct {
	curve   *curve.Curve // nil while the sonar is taken to miss nothing
	swath   float64
	ceiling float64
	varies  bool // the curve depends on the conditions

	conditions sonar.Conditions
	present    coverage.Sensitivity  // in those conditions
	declared   *coverage.Sensitivity // nil until the first
	least      coverage.Sensitivity  // since heldFrom
	heldFrom   time.Duration
	margin     float64

	mean, planned coverage.Sensitivity // of what has been declared while searching, and as it was last planned on
	samples       int
	replan        bool // the map does not have planned
}

// NewTracker returns a tracker that has declared nothing. With no curve, it takes the detector's own as soon as that
// proves to be searching a side-scan's pings.
func NewTracker(c *curve.Curve, swath float64) *Tracker {
	t := &Tracker{swath: swath}
	if c != nil {
		t.use(c)
	}
	return t
}

func (t *Tracker) use(c *curve.Curve) {
	t.curve, t.varies, t.planned = c, len(c.Conditions()) > 1, *Best(c, t.swath)
	t.ceiling, t.present = t.planned.Ceiling, over(c, t.swath, t.conditions)
}

// Step returns the sensitivity that must be declared before any further pass, or nil if the last one stands.
func (t *Tracker) Step(in Input) *coverage.Sensitivity {
	if t.curve == nil && in.Conditions.Reach > 0 {
		t.use(curve.Measured(in.Conditions.Reach, sonar.DefaultThreshold))
		t.Replan()
	}
	if t.curve == nil {
		return nil
	}
	if t.varies && in.Conditions != t.conditions && (in.Searching || t.declared == nil) {
		t.conditions, t.present = in.Conditions, over(t.curve, t.swath, in.Conditions)
	}
	if t.declared == nil {
		return t.declare(in.Now, t.present)
	}
	if in.Searching {
		t.addToMean()
	}
	fell, rose := false, false
	for band, chance := range t.present.Chances {
		t.least.Chances[band] = min(t.least.Chances[band], chance)
		fell, rose = fell || chance < t.declared.Chances[band], rose || t.least.Chances[band] > t.declared.Chances[band]+leastRise
	}
	held := in.Now-t.heldFrom >= max(leastHold, 6*in.Heartbeat)
	switch {
	case fell:
		t.margin = max(leastMargin, 2*t.margin)
		return t.declare(in.Now, t.least)
	case held && rose:
		t.margin = leastMargin
		return t.declare(in.Now, t.least)
	case held:
		t.least, t.heldFrom, t.margin = t.present, in.Now, 0
	}
	return nil
}

func (t *Tracker) declare(now time.Duration, s coverage.Sensitivity) *coverage.Sensitivity {
	for band, chance := range s.Chances {
		s.Chances[band] = max(0, chance-t.margin)
	}
	s.Ceiling = t.ceiling
	t.declared, t.least, t.heldFrom = &s, t.present, now
	return t.declared
}

func (t *Tracker) addToMean() {
	const memory = 3000 // steps, which is ten minutes
	if t.samples++; t.samples == 1 {
		t.mean = *t.declared
	}
	for band, chance := range t.declared.Chances {
		t.mean.Chances[band] += (chance - t.mean.Chances[band]) / float64(min(t.samples, memory))
	}
}

// Replanned returns the sensitivity to plan on, if that has changed since it was last returned, and otherwise nil.
// Plans begin with that of Best, and then follow the mean of what has lately been declared.
func (t *Tracker) Replanned() *coverage.Sensitivity {
	const leastSamples, noticeable = 900, 0.02
	for band, chance := range t.mean.Chances {
		if t.samples >= leastSamples && math.Abs(chance-t.planned.Chances[band]) > noticeable {
			t.planned, t.replan = t.mean, true
		}
	}
	if !t.replan {
		return nil
	}
	t.replan = false
	return &t.planned
}

// Replan makes Replanned return the sensitivity to plan on again, as a new map needs.
func (t *Tracker) Replan() { t.replan = t.curve != nil }
