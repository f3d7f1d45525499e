package faults

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
)

// Promise is something that must hold whatever goes wrong.
type Promise string

// The promises.
const (
	TrueClaims   Promise = "no water is claimed that was not swept"
	InTheWater   Promise = "no vehicle leaves the water"
	NoCollision  Promise = "no vehicle touches another"
	ContactsKept Promise = "no contact is lost"
	Agreement    Promise = "the survivors agree"
	Completion   Promise = "the survivors finish"
	NoCrash      Promise = "the core does not crash"
)

// Violation is the first broken promise of a run.
type Violation struct {
	Promise Promise
	At      time.Duration // from the start
	Detail  string
}

func (v *Violation) String() string {
	return fmt.Sprintf("%q broken at %.1f s: %s", v.Promise, v.At.Seconds(), v.Detail)
}

const (
	auditPeriod = 2 * time.Second
	// recovery is how long a vehicle stays excused once it has its position and its control back.
	recovery = 5 * time.Second
	// noiseAllowance is the position error, in standard deviations, that no vehicle could know of.
	noiseAllowance = 3
	// elbowRoom is the clearance beyond the stand-off that makes water reachable without doubt.
	elbowRoom = 3.0
)

// checker compares a fleet with the truth. It reads only the world and what vehicles say of the survey.
type checker struct {
	sim    *sitl.Simulation
	water  *water
	swept  *swept
	states []vehicleState
	ending

	journalLost bool
	closest     float64
	violation   *Violation
}

type vehicleState struct {
	excusedUntil time.Duration
	stranded     bool // a fault has put it ashore
	cornered     bool // a fault has left it too near the shore to turn
	movedAt      time.Duration
	stampedAt    geo.Vec
	tangled      []bool // by other vehicle: a fault has brought the two together, and they have yet to part
	knows        []bool // by target: it has had a contact there since its journal began
}

func newChecker(sim *sitl.Simulation, calm time.Duration) *checker {
	tiling := sim.Truth.Tiling
	extent := geo.Vec{X: float64(tiling.Cols), Y: float64(tiling.Rows)}.Scale(tiling.Size)
	c := &checker{
		sim: sim, swept: newSwept(tiling), water: newWater(sim.Truth.Shore.Rings, extent, sim.Settings.Standoff+elbowRoom),
		states: make([]vehicleState, len(sim.Fleet)), closest: math.Inf(1), ending: newEnding(sim, calm),
	}
	for i := range c.states {
		c.states[i].tangled = make([]bool, len(sim.Fleet))
		c.states[i].knows = make([]bool, len(sim.TargetField.Targets))
	}
	return c
}

func (c *checker) fail(promise Promise, format string, values ...any) {
	if c.violation == nil {
		c.violation = &Violation{Promise: promise, At: c.sim.Elapsed(), Detail: fmt.Sprintf(format, values...)}
	}
}

// excuse notes that a fault has taken away a vehicle's position or its control.
func (c *checker) excuse(v *sitl.Vehicle) { c.states[v.ID-1].excusedUntil = c.sim.Now() + recovery }

func (c *checker) excused(v *sitl.Vehicle) bool { return c.sim.Now() < c.states[v.ID-1].excusedUntil }

// observe looks at the world after a step.
func (c *checker) observe() {
	for i, v := range c.sim.Fleet {
		if v.Lost == "" {
			c.follow(v)
			c.watchShore(v)
		}
		for _, other := range c.sim.Fleet[:i] {
			c.watchPair(v, other)
		}
	}
	if c.sim.Now()%auditPeriod != 0 {
		return
	}
	for _, v := range c.sim.Fleet {
		if v.Core != nil {
			c.auditClaims(fmt.Sprint("vehicle ", v.ID), v.Core.FleetState().Map.Unswept())
			c.auditContacts(v)
		}
	}
	c.watchEnding()
}

// follow records what a vehicle's sonar has covered. With the computer off, nobody is listening to it.
func (c *checker) follow(v *sitl.Vehicle) {
	const negligible = 0.1 // metres; claims are of whole squares, and only their centres are checked
	truth, state := v.Pilot.Truth(), &c.states[v.ID-1]
	if v.Core != nil && !v.SonarSilent && truth.Position.Dist(state.stampedAt) > negligible {
		state.stampedAt = truth.Position
		c.swept.stamp(truth.Position, c.sim.Settings.Swath/2+noiseAllowance*c.sim.PositionNoise)
	}
	if truth.Velocity.Len() > c.sim.Current.Len()+0.1 {
		state.movedAt = c.sim.Now()
	}
}

func (c *checker) watchShore(v *sitl.Vehicle) {
	state := &c.states[v.ID-1]
	position := v.Pilot.Truth().Position
	if i := c.water.nearest(position); i >= 0 {
		state.cornered = (state.cornered || c.excused(v)) && float64(c.water.clearance[i]) < c.sim.Settings.TurnRadius+sounding
	}
	switch {
	case c.water.holds(position):
		state.stranded = false
	case c.excused(v) || state.stranded:
		state.stranded = true
	default:
		c.fail(InTheWater, "vehicle %d is ashore at %s", v.ID, place(position))
	}
}

// watchPair excuses a touch only if a vehicle that had lost its position or its control ran or drifted into
// the other. One that lies still must be kept clear of.
func (c *checker) watchPair(a, b *sitl.Vehicle) {
	here, there := a.Pilot.Truth(), b.Pilot.Truth()
	gap, contact := here.Position.Dist(there.Position), 2*c.sim.Settings.HullRadius
	tangled := &c.states[a.ID-1].tangled[b.ID-1]
	if gap > 2*contact {
		*tangled = false
	} else if c.excused(a) && here.Velocity.Len() > 0 || c.excused(b) && there.Velocity.Len() > 0 {
		*tangled = true
	}
	if *tangled {
		return
	}
	if c.closest = min(c.closest, gap); gap < contact {
		c.fail(NoCollision, "vehicles %d and %d are %.1f m apart at %s", b.ID, a.ID, gap, place(here.Position))
	}
}

// auditClaims checks a map against what has been swept so far, since later passes could hide a false claim.
func (c *checker) auditClaims(claimant string, unswept *geo.Raster) {
	chart := c.sim.Ways.Chart
	for cell := range geo.Cell(chart.Len()) {
		if chart.Water.Empty(cell) {
			continue
		}
		col, row := chart.ColRow(cell)
		wet, left := chart.Water.Bitmap(cell), unswept.Bitmap(cell)
		for y := range geo.Squares {
			if unearned := wet[y] &^ left[y] &^ c.swept.bits[(row*geo.Squares+y)*c.swept.words+col]; unearned != 0 {
				c.fail(TrueClaims, "%s claims the water at %s", claimant, place(chart.SquareCentre(cell, bits.TrailingZeros32(unearned), y)))
				return
			}
		}
	}
}

func place(p geo.Vec) string { return fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y) }
