package shore

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/shore/results"
)

func phaseOf(r *roster, vehicles []Vehicle) Phase {
	anyIs := func(cause safety.Cause) bool {
		return slices.ContainsFunc(r.peers, func(p *peer) bool { return r.inContact(p) && p.heartbeat.Cause == cause })
	}
	switch {
	case slices.ContainsFunc(vehicles, func(v Vehicle) bool { return v.Condition == Working }):
		return Surveying
	case !r.hears(0):
		return Unheard
	case anyIs(safety.Paused):
		return Paused
	case anyIs(safety.Recalled):
		return Returning
	case !r.clock.begun || anyIs(safety.NotStarted):
		return Waiting
	}
	return Incomplete
}

// assessor keeps the part of the results that is too costly to work out for every view: the gaps, and whether the
// survey is complete.
type assessor struct {
	assessed, outdated bool
	at                 time.Duration
	complete           bool
	tooFar             float64 // m² beyond the batteries' range
	gaps, unreachable  []results.Gap
}

// How often an outdated assessment is made again.
const (
	assessAtRest  = 5 * time.Second
	assessWorking = 15 * time.Minute
)

// gapsToDraw assesses the survey if that is due. While the fleet works, only water that it cannot reach is a gap.
func (a *assessor) gapsToDraw(state *fleetstate.State, context results.Context, clock *surveyClock, phase Phase) []results.Gap {
	over := clock.begun && (phase == Returning || phase == Incomplete || phase == Ashore || phase == Unheard)
	pause := assessWorking
	if over {
		pause = assessAtRest
	}
	if len(context.Afloat) > 0 && (!a.assessed || a.outdated && clock.now-a.at >= pause) {
		survey := results.Compile(state, context)
		*a = assessor{assessed: true, at: clock.now, complete: survey.Summary.Complete, tooFar: state.Router.AreaTooFar(), gaps: survey.Gaps}
		a.unreachable = slices.DeleteFunc(slices.Clone(a.gaps), func(gap results.Gap) bool {
			return gap.Reason != results.Unreachable && gap.Reason != results.Shallow
		})
	}
	if over {
		return a.gaps
	}
	return a.unreachable
}

// timeLeft supposes that the working vehicles share what is left evenly, as their games see to. The rate is the
// most that they can search together, in m² a second.
func (a *assessor) timeLeft(m *coverage.Map, rate float64) *float64 {
	const efficiency = 0.8 // turns, shores and trips take the rest
	if rate <= 0 {
		return nil
	}
	left := m.Wanting(0).Area()
	for looks := 1; m.Wanting(looks) != nil; looks++ { // water counts once for each look that it wants
		left += m.Wanting(looks).Area()
	}
	for _, gap := range a.unreachable {
		left -= gap.Area
	}
	return new(max(left, 0) / (efficiency * rate))
}
