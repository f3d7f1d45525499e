package faults

import (
	"cmp"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/seabed"
)

const (
	// restTime is how long a finished vehicle must have lain still for its run to be over.
	restTime = 10 * time.Second
	// leastCoverage is the share of the certainly searchable water that a finished survey has really swept.
	leastCoverage = 0.99
	// spareRoom is the clearance beyond the stand-off that makes water reachable without doubt, in metres.
	spareRoom = 3.0
)

// finishCheck waits, after the last fault, for the survivors to finish and agree.
type finishCheck struct {
	verdict        *verdict
	sim            *sitl.Simulation
	lake           *water
	from, deadline time.Duration   // from the start
	movedAt        []time.Duration // by vehicle
}

// newFinishCheck allows the time for one vehicle to search the whole lake five times, and for the radio to carry
// a hundred kilobytes.
func newFinishCheck(verdict *verdict, sim *sitl.Simulation, lake *water) *finishCheck {
	alone := 0.0
	for _, own := range sim.Equipment {
		alone = max(alone, sim.Area.SurveyM2()/(sim.Truth.Size*own.Settings.Speed))
	}
	allowed := time.Duration(5*alone+100_000/sim.Radio.BytesPerSecond)*time.Second + 15*time.Minute + 10*sim.Swap
	end := max(sim.Faults.End(), lastShip(sim.Traffic))
	for _, retask := range sim.Retasks {
		end = max(end, retask.At)
	}
	return &finishCheck{verdict: verdict, sim: sim, lake: lake, from: end + recovery, deadline: end + allowed, movedAt: make([]time.Duration, len(sim.Fleet))}
}

func (f *finishCheck) move(v *sitl.Vehicle) {
	if v.Pilot.Truth().Velocity.Len() > f.sim.Current.Len()+0.1 {
		f.movedAt[v.ID-1] = f.sim.Now()
	}
}

// settled tells whether the run is over. missing names a target that one vehicle lacks and another knows of.
func (f *finishCheck) settled(survivors []*sitl.Vehicle, missing func(id, other int) (geo.Vec, bool)) bool {
	if !f.sim.Started() || f.sim.Elapsed() <= f.from {
		return false
	}
	pending := verdict{elapsed: f.verdict.elapsed} // what would be broken if the deadline were now
	// A station that is out of range cannot deliver its edit, but the survivors must still agree with each other.
	if f.sim.Radio.Range == 0 && !f.sim.Retasked() {
		pending.fail(agreement, "the stations' last edit has not reached every vehicle")
	}
	for _, v := range survivors {
		switch cause, at := v.Status().Verdict.Cause, v.Pilot.Truth().Position; {
		case pending.violation != nil:
		case v.Core == nil || cause != safety.Finished:
			pending.fail(completion, "vehicle %d has not finished: %s, at %s", v.ID, cmp.Or(cause.String(), "still at work"), place(at))
		case f.sim.Now()-f.movedAt[v.ID-1] < restTime:
			pending.fail(completion, "vehicle %d has not come to rest, at %s", v.ID, place(at))
		}
	}
	barred := false
	for _, v := range survivors {
		for _, other := range survivors {
			if v == other || pending.violation != nil {
				continue
			}
			target, lacks := missing(v.ID, other.ID)
			cell, differ := difference(v.Core.FleetState().Map.Unswept(), other.Core.FleetState().Map.Unswept())
			switch {
			case !lacks && !differ:
			case f.keptApart(v, other, survivors):
				barred = true
			case lacks:
				pending.fail(contactsKept, "vehicle %d lacks the target at %s, which vehicle %d knows of", v.ID, place(target), other.ID)
			default:
				pending.fail(agreement, "the maps of vehicles %d and %d differ about %s", v.ID, other.ID, place(cell))
			}
		}
	}
	if pending.violation == nil {
		f.verdict.excused[barredByWreck] = barred
	} else if f.sim.Elapsed() >= f.deadline {
		f.verdict.fail(pending.violation.promise, "%s", pending.violation.detail)
	}
	return pending.violation == nil
}

// difference returns the centre of a cell in which two rasters differ, if there is one.
func difference(a, b *geo.Raster) (where geo.Vec, differ bool) {
	for cell := range geo.Cell(a.Len()) {
		if a.Tiling != b.Tiling || *a.Bitmap(cell) != *b.Bitmap(cell) {
			return a.Centre(cell), true
		}
	}
	return where, false
}

// keptApart tells whether two survivors lie out of radio range, with a wreck or a keep-out barring the water between them.
func (f *finishCheck) keptApart(a, b *sitl.Vehicle, survivors []*sitl.Vehicle) bool {
	here, there, settings := a.Pilot.Truth().Position, b.Pilot.Truth().Position, f.sim.Settings
	if f.sim.Radio.Range == 0 || here.Dist(there) <= f.sim.Radio.Range {
		return false
	}
	lake := f.withWrecks(survivors, a.Core.FleetState().Tasking.KeepOuts)
	return !slices.ContainsFunc(lake.reachable(here, settings.Standoff, spareRoom), func(i int) bool {
		return lake.point(i).Dist(there) <= f.sim.Radio.Range/2
	})
}

// barredFromHome tells whether wrecks or keep-outs lie between a vehicle and its launch point.
func (f *finishCheck) barredFromHome(v *sitl.Vehicle, survivors []*sitl.Vehicle) bool {
	const near = 40.0 // metres; a wreck or a keep-out may lie on the launch point itself
	lake := f.withWrecks(append(survivors, v), f.sim.FleetState(f.sim.Logs()).Tasking.KeepOuts)
	return !slices.ContainsFunc(lake.reachable(v.Pilot.Truth().Position, f.sim.Settings.Standoff+spareRoom/2, 2*spareRoom), func(i int) bool {
		return lake.point(i).Dist(f.sim.LaunchPoints[v.ID-1]) <= near
	})
}

// withWrecks returns the lake with every vehicle but the survivors as an obstacle, and with the keep-outs and the
// shallows closed.
func (f *finishCheck) withWrecks(survivors []*sitl.Vehicle, keepOuts []orb.Polygon) *water {
	lake, settings := *f.lake, f.sim.Settings
	lake.clearance = slices.Clone(lake.clearance)
	for _, v := range f.sim.Fleet {
		if at := v.Pilot.Truth().Position; !slices.Contains(survivors, v) {
			lake.obstruct(geo.Segment{A: at, B: at}, settings.HullRadius, settings.Standoff+spareRoom)
		}
	}
	for i := 0; i < len(lake.clearance) && f.sim.Seabed != nil; i++ {
		// Shallows count as a shore that is a stand-off beyond their edge, and as near as the steepest slope allows.
		toEdge := (f.sim.DepthAt(lake.point(i)) - settings.MinDepth) / seabed.Steepest
		lake.clearance[i] = min(lake.clearance[i], float32(max(0, settings.Standoff+toEdge)))
	}
	for _, keepOut := range keepOuts {
		closed := f.waterOf(orb.MultiPolygon{keepOut})
		for i, clearance := range closed.clearance {
			if clearance > 0 {
				lake.clearance[i] = 0
			}
		}
		for _, edge := range closed.edges {
			lake.obstruct(edge, 0, settings.Standoff+spareRoom)
		}
	}
	return &lake
}

// waterOf puts a region on the lake's lattice.
func (f *finishCheck) waterOf(region orb.MultiPolygon) *water {
	extent := geo.Vec{X: float64(f.lake.cols) - 1.5, Y: float64(f.lake.rows) - 1.5}.Scale(latticePitch)
	return newWater(f.sim.Truth.NewShore(region).Rings, extent, latticePitch)
}

// auditResults checks that the survivors have really swept their water, and that the results are right about being
// complete. With no survivor, they may say so only if the water that could be reached from the launch was swept.
func (f *finishCheck) auditResults(survivors []*sitl.Vehicle, last *tasking.Version, complete bool, swept func(geo.Vec) bool) {
	places := f.sim.LaunchPoints
	if len(survivors) > 0 {
		places = nil
	}
	for _, v := range survivors {
		places = append(places, v.Pilot.Truth().Position)
	}
	lake := f.withWrecks(survivors, last.KeepOuts)
	searchable, missed, example := lake.searchable(places, f.sim.Settings.Standoff, spareRoom+f.sim.Sensor.Blind), 0, geo.Vec{}
	if last.Region != nil {
		region := f.waterOf(last.Region)
		searchable = slices.DeleteFunc(searchable, func(i int) bool { return region.clearance[i] == 0 })
	}
	for _, i := range searchable {
		if p := lake.point(i); !swept(p) {
			missed, example = missed+1, p
		}
	}
	switch share := float64(missed) / float64(max(1, len(searchable))); {
	case share > 1-leastCoverage && len(survivors) > 0:
		f.verdict.fail(completion, "they stopped with %.1f%% of the water in their reach unswept, as at %s", 100*share, place(example))
	case share > 1-leastCoverage && complete:
		f.verdict.fail(completion, "no vehicle is left and %.1f%% of the water is unswept, but the results call the survey complete", 100*share)
	// Vehicles that are kept apart each leave slivers up to the limit, so together they may exceed it.
	case len(survivors) > 0 && !complete && !f.verdict.excused[barredByWreck]:
		f.verdict.fail(completion, "they stopped, but the results call the survey incomplete")
	}
}
