package faults

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// recovery is how long a vehicle that is handed back is given to stop drifting.
const recovery = 5 * time.Second

// depthAllowance is how much shallower than --min-depth a vehicle may go as it turns away, in metres.
const depthAllowance = 0.4

// safetyCheck watches for groundings and collisions. Only a takeover excuses one. A vehicle that reboots, or whose
// position jumps, still has an autopilot that can stop it, and must have left itself the room to do so.
type safetyCheck struct {
	verdict *verdict
	lake    *water
	// tooShallow tells whether a hull would touch the bed at a place. It is nil if there is no seabed.
	tooShallow func(geo.Vec) bool
	faults     fault.Schedule
	contact    float64 // the distance between centres at which two hulls touch
	hulls      []watchedHull

	closest float64 // between any two centres
}

type watchedHull struct {
	hull.State
	driftsUntil time.Duration
	drifting    bool
	ashore      bool
	touching    []bool // by other vehicle: the two touched with an excuse, and have yet to part
}

func newSafetyCheck(verdict *verdict, lake *water, faults fault.Schedule, hullRadius float64, vehicles int) *safetyCheck {
	s := &safetyCheck{verdict: verdict, lake: lake, faults: faults, contact: 2 * hullRadius, closest: math.Inf(1)}
	for range vehicles {
		s.hulls = append(s.hulls, watchedHull{driftsUntil: math.MinInt64, touching: make([]bool, vehicles)})
	}
	return s
}

// inOperatorsHands tells whether a takeover is in force, or has ended but the vehicle cannot yet be handed back,
// because ever since then a fault has left it without its computer, its position or its sonar.
func inOperatorsHands(faults fault.Schedule, vehicle int, at time.Duration) bool {
	const handBackTime = 10 * time.Second // for the operator's order to be given and carried out
	until := time.Duration(math.MinInt64)
	for _, f := range faults {
		if f.Kind == fault.Takeover && f.Vehicle == vehicle && f.From <= at {
			until = max(until, f.To+handBackTime)
		}
	}
	for extended := until > 0; extended; {
		extended = false
		for _, f := range faults {
			prevents := f.Kind == fault.Reboot || f.Kind == fault.Jump || f.Kind == fault.SonarOutage
			if prevents && f.Vehicle == vehicle && f.From < until && f.To+handBackTime > until {
				until, extended = f.To+handBackTime, true
			}
		}
	}
	return at < until
}

// move takes a vehicle's true state, and whether its autopilot is in the mode that obeys the companion.
func (s *safetyCheck) move(id int, at time.Duration, truth *hull.State, guided bool) {
	h := &s.hulls[id-1]
	if !guided && inOperatorsHands(s.faults, id, at) {
		h.driftsUntil = at + recovery
	}
	h.State, h.drifting = *truth, at < h.driftsUntil
	aground := s.tooShallow != nil && s.tooShallow(h.Position)
	switch {
	case s.lake.holds(h.Position) && !aground:
		h.ashore = false
	case h.drifting || h.ashore:
		h.ashore, s.verdict.excused[driftedAshore] = true, true
	case aground:
		s.verdict.fail(afloat, "vehicle %d is aground at %s", id, place(h.Position))
	default:
		s.verdict.fail(inTheWater, "vehicle %d is ashore at %s", id, place(h.Position))
	}
}

// ashore tells whether a takeover has left a vehicle on land, or aground.
func (s *safetyCheck) ashore(id int) bool { return s.hulls[id-1].ashore }

func (s *safetyCheck) checkPairs() {
	for i := range s.hulls {
		for j := range i {
			a, b := &s.hulls[i], &s.hulls[j]
			gap := a.Position.Dist(b.Position)
			s.closest = min(s.closest, gap)
			excused := a.touching[j] || a.driftsInto(b) || b.driftsInto(a)
			if gap < s.contact && !excused {
				s.verdict.fail(noCollision, "vehicles %d and %d are %.1f m apart at %s", j+1, i+1, gap, place(a.Position))
			} else if a.touching[j] = gap < s.contact; a.touching[j] {
				s.verdict.excused[driftedIntoHull] = true
			}
		}
	}
}

// driftsInto tells whether h is drifting towards the other, and the other is doing less to close the gap.
func (h *watchedHull) driftsInto(other *watchedHull) bool {
	if !h.drifting {
		return false
	}
	towards := other.Position.Sub(h.Position)
	return h.Velocity.Dot(towards) > max(0, -other.Velocity.Dot(towards))
}
