package faults

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
)

const auditPeriod = 2 * time.Second

// checker holds a fleet to its promises, by comparing what it does and claims with the truth.
type checker struct {
	verdict
	sim      *sitl.Simulation
	safety   *safetyCheck
	claims   *claimsCheck
	contacts *contactsCheck
	keepOuts *keepOutCheck
	battery  *batteryCheck
	finish   *finishCheck
	ships    *shipCheck
	settled  bool // the survivors have finished, and agree
}

func newChecker(sim *sitl.Simulation) *checker {
	tiling := sim.Truth.Tiling
	extent := geo.Vec{X: float64(tiling.Cols), Y: float64(tiling.Rows)}.Scale(tiling.Size)
	lake := newWater(sim.Truth.Shore.Rings, extent, sim.Settings.Standoff+spareRoom)
	c := &checker{verdict: verdict{elapsed: sim.Elapsed}, sim: sim}
	c.safety = newSafetyCheck(&c.verdict, lake, sim.Faults, sim.Settings.HullRadius, len(sim.Fleet))
	if sim.Seabed != nil {
		c.safety.tooShallow = func(p geo.Vec) bool { return sim.DepthAt(p) < sim.Settings.MinDepth-depthAllowance }
	}
	miss := 0.0 // a fleet with no standard to meet promises to miss nothing
	if sim.Settings.Detection > 0 {
		miss = sim.Sensor.Miss
	}
	c.claims = newClaimsCheck(&c.verdict, audit.TruthOf(sim.World), miss)
	c.contacts = newContactsCheck(&c.verdict, sim.TargetField.Targets, len(sim.Fleet), c.claims.mayBeMissed)
	c.keepOuts = &keepOutCheck{verdict: &c.verdict, faultsEnd: sim.Faults.End(), vehicles: make([]heldTasking, len(sim.Fleet))}
	c.ships = &shipCheck{verdict: &c.verdict, sim: sim, lake: lake}
	c.finish = newFinishCheck(&c.verdict, sim, lake)
	c.battery = &batteryCheck{verdict: &c.verdict, sim: sim, judged: make([]bool, len(sim.Fleet)), barred: func(v *sitl.Vehicle) bool {
		return c.finish.barredFromHome(v, c.survivors())
	}}
	return c
}

func (c *checker) over() bool { return c.settled || c.violation != nil }

// observe looks at the world after a step.
func (c *checker) observe() {
	elapsed := c.sim.Elapsed()
	for _, f := range c.sim.Faults.Beginning(elapsed-2*companion.StepPeriod, elapsed-companion.StepPeriod) {
		if f.LosesJournal && c.sim.Fleet[f.Vehicle-1].Lost == "" {
			c.contacts.forget(f.Vehicle)
		}
	}
	for _, v := range c.sim.Fleet {
		c.safety.move(v.ID, elapsed, v.Pilot.Truth(), v.Pilot.Guided())
		c.finish.move(v)
		c.battery.observe(v, c.safety.ashore(v.ID))
		if v.Core != nil && !v.SonarSilent { // with the computer off, nothing records the sonar
			c.claims.sweep(v.ID, c.sim.Now(), v.Pilot.Truth(), v.Pilot.UnreportedError())
		}
	}
	c.safety.checkPairs()
	c.ships.observe()
	if c.sim.Now()%auditPeriod != 0 {
		return
	}
	for _, v := range c.sim.Fleet {
		if v.Core != nil {
			c.claims.audit(v.ID, v.Core.FleetState().Map)
			c.keepOuts.audit(v.ID, v.Core.FleetState().Tasking, c.sim.Truth.Frame.ToLonLat(v.Pilot.Truth().Position), c.safety.ashore(v.ID))
			c.contacts.audit(v.ID, v.Core.FleetState())
		}
	}
	c.settled = c.finish.settled(c.survivors(), c.contacts.missing)
}

// survivors returns the vehicles that are alive and that no takeover has left ashore.
func (c *checker) survivors() []*sitl.Vehicle {
	return slices.DeleteFunc(slices.Clone(c.sim.Fleet), func(v *sitl.Vehicle) bool { return v.Lost != "" || c.safety.ashore(v.ID) })
}

// judgeResults checks what the operator is given at the end. That is made from every journal, the lost vehicles' too.
func (c *checker) judgeResults(survey *results.Survey) {
	state := c.sim.FleetState(c.sim.Logs())
	m := state.Map
	c.claims.auditResults(m)
	var reported []geo.Vec
	for _, contact := range survey.Contacts {
		reported = append(reported, c.sim.Truth.Frame.ToLocal(contact.Position))
	}
	c.contacts.auditResults(reported, m)
	c.finish.auditResults(c.survivors(), state.Tasking, survey.Summary.Complete, c.claims.wasSwept)
}
