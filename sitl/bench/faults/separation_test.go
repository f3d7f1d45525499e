package faults

import (
	"fmt"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func at(x, y float64) orb.Point { return lakes.Ring(geo.Vec{X: x, Y: y})[0] }

// journey is a strategy that only goes to one place. When there is no way it goes back, as a vehicle with
// nothing in reach goes home, and tries again from there.
type journey struct {
	from, to orb.Point
	arrived  bool
}

func (*journey) Note(uint8, []byte) {}

func (e *journey) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	goal := situation.Router.Map().Chart.Frame.ToLocal(e.to)
	if e.arrived = e.arrived || situation.Self.Position.Dist(goal) < 10; e.arrived {
		return care.Status{State: care.Idle, Task: care.None}
	}
	if situation.Progress != care.Underway {
		route := situation.Router.Route(situation.Self.Position, goal)
		if route == nil {
			route = situation.Router.Route(situation.Self.Position, situation.Router.Map().Chart.Frame.ToLocal(e.from))
		}
		vehicle.Follow(route, situation.Speed)
	}
	return care.Status{State: care.Working, Task: care.None}
}

func TestBoatsPassEachOther(t *testing.T) {
	testkit.Long(t)
	type trip struct{ from, to orb.Point }
	open := lakes.Area("", lakes.Region(lakes.Rectangle(-120, -60, 120, 60)), nil)
	oneLane := twoBasins(90, 60, 19, 0)
	headOn := []trip{{at(-70, 0), at(90, 0)}, {at(70, 0), at(-90, 0)}}
	twoAgainstTwo := append([]trip{{at(-85, 0), at(90, 25)}, {at(85, 0), at(-90, 25)}}, headOn...)
	cases := map[string]struct {
		area   geo.Area
		trips  []trip
		loss   float64
		faults fault.Schedule
	}{
		"head-on":                 {area: open, trips: headOn},
		"head-on without a radio": {area: open, trips: headOn, loss: 1},
		"four crossing at a point": {area: open, trips: []trip{
			{at(-40, 0), at(45, 0)}, {at(40, 0), at(-45, 0)}, {at(0, 40), at(0, -45)}, {at(0, -40), at(0, 45)},
		}},
		"head-on in a one-lane channel": {area: oneLane, trips: headOn, loss: 0.3},
		"head-on in a one-lane channel, with the radio out for a while": {
			area: oneLane, trips: headOn, faults: fault.Schedule{{Kind: fault.HeavyLoss, Loss: 1, To: 3 * time.Minute}},
		},
		"head-on in a one-lane channel without a radio":         {area: oneLane, trips: headOn, loss: 1},
		"two against two in a one-lane channel":                 {area: oneLane, trips: twoAgainstTwo, loss: 0.3},
		"two against two in a one-lane channel without a radio": {area: oneLane, trips: twoAgainstTwo, loss: 1},
		"round a hull that dies dead ahead": {
			area: open, trips: []trip{{at(-50, 0), at(90, 0)}, {at(-62, 0), at(90, 0)}},
			faults: fault.Schedule{fault.Dies(1, 25*time.Second)},
		},
	}
	for name, c := range cases {
		pass := func(t *testing.T, seed uint64) {
			plan := Plan{Scenario: sitl.NewScenario(c.area)}
			s, journeys := &plan.Scenario, []*journey{}
			for _, trip := range c.trips {
				s.Starts, journeys = append(s.Starts, trip.from), append(journeys, &journey{from: trip.from, to: trip.to})
			}
			s.Vehicles, s.Radio.Loss, s.Seed, s.Faults = len(c.trips), c.loss, seed, c.faults
			s.Adjust = func(m *companion.Mission) { m.Strategy = func(*geo.Chart) care.Strategy { return journeys[m.ID-1] } }
			r, err := newRun(plan)
			require.NoError(t, err)
			for i, v := range r.sim.Fleet {
				for v.Lost == "" && !journeys[i].arrived {
					require.NoError(t, r.step())
					require.Nil(t, r.checker.violation)
					require.Less(t, r.sim.Elapsed(), 10*time.Minute, "boat %d is held up for good", v.ID)
				}
			}
			t.Logf("through in %v, never closer than %.1f m", r.sim.Elapsed(), r.checker.safety.closest)
			require.Greater(t, r.checker.safety.closest, 2.5)
		}
		for seed := range uint64(6) { // which packets are lost decides who turns when
			if seed == 0 || c.loss < 1 {
				t.Run(fmt.Sprint(name, ", seed ", seed), func(t *testing.T) { pass(t, seed) })
			}
		}
	}
}

func TestCrowdedLaunchThroughAOneLaneChannel(t *testing.T) {
	plan := Plan{Scenario: sitl.NewScenario(twoBasins(120, 60, 19, 0))}
	plan.Scenario.Vehicles, plan.Scenario.Radio.Loss = 8, 0.3
	outcome, err := Run(t.Context(), plan, nil)
	require.NoError(t, err)
	require.Nil(t, outcome.Violation)
	require.Greater(t, outcome.closest, 3.0)
}
