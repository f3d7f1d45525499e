package faults

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

// pond is a plan that the sound core gets through: three boats, one of which dies.
func pond() Plan {
	plan := Plan{
		Scenario: sitl.NewScenario(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 220, 150)), nil)),
	}
	plan.Scenario.Faults = fault.Schedule{fault.Dies(2, 40*time.Second)}
	plan.Scenario.Vehicles, plan.Scenario.Targets, plan.Scenario.KeepJournals = 3, 8, true
	return plan
}

// tamperedStrategy is the default strategy, with a say in what it is shown and what it orders.
type tamperedStrategy struct {
	care.Strategy
	tamper func(*care.Situation, care.Vehicle) care.Vehicle
}

func (m tamperedStrategy) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	return m.Strategy.Step(situation, m.tamper(situation, vehicle))
}

func tampered(tamper func(*care.Situation, care.Vehicle) care.Vehicle) Plan {
	plan := pond()
	plan.Scenario.Adjust = func(m *companion.Mission) {
		m.Strategy = func(chart *geo.Chart) care.Strategy { return tamperedStrategy{sharing.New(chart, m.ID, 1), tamper} }
	}
	return plan
}

// eagerVehicle credits a route as soon as it is ordered.
type eagerVehicle struct {
	care.Vehicle
	situation *care.Situation
}

func (c eagerVehicle) Follow(points []geo.Vec, speed float64) {
	c.credit(points)
	c.Vehicle.Follow(points, speed)
}

func (c eagerVehicle) Extend(points []geo.Vec, speed float64) {
	c.credit(points)
	c.Vehicle.Extend(points, speed)
}

func (c eagerVehicle) credit(points []geo.Vec) {
	path := append([]geo.Vec{c.situation.Self.Position}, points...)
	c.situation.Router.Map().Sweep(coverage.Pass{Path: path, Footprint: c.situation.Footprint})
}

// verdictOn runs a plan, calling tamper after each of each vehicle's steps, and returns the promise broken.
func verdictOn(t *testing.T, plan Plan, tamper func(*run, *sitl.Vehicle, *companion.Output)) promise {
	r, err := newRun(plan)
	require.NoError(t, err)
	for _, v := range r.sim.Fleet {
		v.Tap = func(_ []mavlink.Message, out *companion.Output) {
			if tamper != nil && out != nil {
				tamper(r, v, out)
			}
		}
	}
	outcome, err := r.play(t.Context())
	require.NoError(t, err)
	if outcome.Violation == nil {
		return ""
	}
	t.Log(outcome.Violation)
	return outcome.Violation.promise
}

func TestSoundCoreIsAcquitted(t *testing.T) { require.Empty(t, verdictOn(t, pond(), nil)) }

func TestCreditFromTheCommandedPathIsCaught(t *testing.T) {
	plan := tampered(func(situation *care.Situation, vehicle care.Vehicle) care.Vehicle {
		return eagerVehicle{vehicle, situation}
	})
	require.Equal(t, trueClaims, verdictOn(t, plan, nil))
}

func TestAnOverstatedChanceOfDetectionIsCaught(t *testing.T) {
	testkit.Long(t)
	plan := pond()
	s := &plan.Scenario
	s.Sensor.SideScan, s.Sensor.Miss, s.Settings.Detection = true, 0.3, 0.9
	s.Adjust = func(m *companion.Mission) { m.Curve = curve.Flat(0.8) }
	require.Equal(t, trueChances, verdictOn(t, plan, nil))
}

func TestClaimThatNeverLapsesIsCaught(t *testing.T) {
	plan := tampered(func(situation *care.Situation, vehicle care.Vehicle) care.Vehicle {
		for i, peer := range situation.Peers {
			if peer.Health == care.Dead {
				situation.Peers[i].Able = true
			}
		}
		return vehicle
	})
	require.Equal(t, completion, verdictOn(t, plan, nil))
}

func TestContactDroppedInAMergeIsCaught(t *testing.T) {
	require.Equal(t, contactsKept, verdictOn(t, pond(), func(_ *run, v *sitl.Vehicle, out *companion.Output) {
		if v.ID != 1 || len(out.Entries) == 0 {
			return
		}
		var kept sonar.Fusion
		for _, contact := range v.Core.FleetState().Fusion.Contacts() {
			for _, sighting := range contact.Sightings {
				if sighting.ID.Vehicle == 1 {
					kept.Add(sighting)
				}
			}
		}
		v.Core.FleetState().Fusion = kept
	}))
}

func TestGroundingAndCollisionAreCaught(t *testing.T) {
	moveFirstTo := func(where func(*run) geo.Vec) func(*run, *sitl.Vehicle, *companion.Output) {
		return func(r *run, v *sitl.Vehicle, _ *companion.Output) {
			if v.ID == 1 && r.sim.Elapsed() == time.Minute {
				v.Pilot.Truth().Position = where(r)
			}
		}
	}
	ashore := moveFirstTo(func(r *run) geo.Vec { return r.sim.Truth.Frame.ToLocal(at(50, -0.5)) })
	require.Equal(t, inTheWater, verdictOn(t, pond(), ashore))
	onTheWreck := moveFirstTo(func(r *run) geo.Vec { return r.sim.Fleet[1].Last.Add(geo.Vec{X: 1.5}) })
	require.Equal(t, noCollision, verdictOn(t, pond(), onTheWreck))
}

// quitter says at once that the survey is over.
type quitter struct{}

func (quitter) Note(uint8, []byte) {}

func (quitter) Step(*care.Situation, care.Vehicle) care.Status {
	return care.Status{State: care.Stopped, Task: care.None}
}

func TestStoppingEarlyIsCaught(t *testing.T) {
	plan := pond()
	plan.Scenario.Adjust = func(m *companion.Mission) { m.Strategy = func(*geo.Chart) care.Strategy { return quitter{} } }
	outcome, err := Run(t.Context(), plan, nil)
	require.NoError(t, err)
	require.Contains(t, outcome.Violation.detail, "of the water in their reach unswept")
}

func TestARunWithNoSurvivorIsNotCountedAsFinished(t *testing.T) {
	plan := pond()
	plan.Scenario.Faults = fault.Schedule{fault.Dies(1, time.Second), fault.Dies(2, time.Second), fault.Dies(3, 9*time.Second)}
	outcome, err := Run(t.Context(), plan, nil)
	require.NoError(t, err)
	var tally Tally
	tally.add(outcome)
	require.Contains(t, tally.Report(0), "| Finished | 0 |  |\n| Unfinished, with no survivor | 1 |")
}

func TestATargetThatIsNeverReportedIsCaught(t *testing.T) {
	plan := pond()
	plan.Scenario.Sensor.Miss = 1
	require.Equal(t, contactsKept, verdictOn(t, plan, nil))
}
