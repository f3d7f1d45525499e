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
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sonar"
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

// meddler is the default strategy, with a say in what it is shown and what it orders.
type meddler struct {
	care.Strategy
	meddle func(*care.Situation, care.Vehicle) care.Vehicle
}

func (m meddler) Step(scene *care.Situation, crew care.Vehicle) care.Status {
	return m.Strategy.Step(scene, m.meddle(scene, crew))
}

func meddled(meddle func(*care.Situation, care.Vehicle) care.Vehicle) Plan {
	plan := pond()
	plan.Scenario.Adjust = func(m *companion.Mission) { m.Strategy = meddler{sharing.New(m.Ways.Chart, m.ID, 1), meddle} }
	return plan
}

// eagerCrew credits a route as soon as it is ordered.
type eagerCrew struct {
	care.Vehicle
	scene *care.Situation
}

func (c eagerCrew) Follow(points []geo.Vec, speed float64) {
	c.credit(points)
	c.Vehicle.Follow(points, speed)
}

func (c eagerCrew) Extend(points []geo.Vec, speed float64) {
	c.credit(points)
	c.Vehicle.Extend(points, speed)
}

func (c eagerCrew) credit(points []geo.Vec) {
	path := append([]geo.Vec{c.scene.Self.Position}, points...)
	c.scene.Router.Map().Sweep(coverage.Pass{Path: path, Footprint: c.scene.Footprint})
}

// verdictOn runs a plan, calling tamper after each of each vehicle's steps, and returns the promise broken.
func verdictOn(t *testing.T, plan Plan, tamper func(*trial, *sitl.Vehicle, *companion.Output)) Promise {
	trial, err := newTrial(plan)
	require.NoError(t, err)
	for _, v := range trial.sim.Fleet {
		v.Tap = func(_ []mavlink.Message, out *companion.Output) {
			if tamper != nil && out != nil {
				tamper(trial, v, out)
			}
		}
	}
	outcome, err := trial.run(t.Context())
	require.NoError(t, err)
	if outcome.Violation == nil {
		return ""
	}
	t.Log(outcome.Violation)
	return outcome.Violation.Promise
}

func TestSoundCoreIsAcquitted(t *testing.T) { require.Empty(t, verdictOn(t, pond(), nil)) }

func TestCreditFromTheCommandedPathIsCaught(t *testing.T) {
	plan := meddled(func(scene *care.Situation, crew care.Vehicle) care.Vehicle { return eagerCrew{crew, scene} })
	require.Equal(t, TrueClaims, verdictOn(t, plan, nil))
}

func TestClaimThatNeverLapsesIsCaught(t *testing.T) {
	plan := meddled(func(scene *care.Situation, crew care.Vehicle) care.Vehicle {
		for i, peer := range scene.Peers {
			if peer.Health == care.Dead {
				scene.Peers[i].Able = true
			}
		}
		return crew
	})
	require.Equal(t, Completion, verdictOn(t, plan, nil))
}

func TestContactDroppedInAMergeIsCaught(t *testing.T) {
	require.Equal(t, ContactsKept, verdictOn(t, pond(), func(_ *trial, v *sitl.Vehicle, out *companion.Output) {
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
	moveFirstTo := func(where func(*trial) geo.Vec) func(*trial, *sitl.Vehicle, *companion.Output) {
		return func(trial *trial, v *sitl.Vehicle, _ *companion.Output) {
			if v.ID == 1 && trial.sim.Elapsed() == time.Minute {
				v.Pilot.Truth().Position = where(trial)
			}
		}
	}
	ashore := moveFirstTo(func(trial *trial) geo.Vec { return trial.sim.Truth.Frame.ToLocal(at(50, -0.5)) })
	require.Equal(t, InTheWater, verdictOn(t, pond(), ashore))
	onTheWreck := moveFirstTo(func(trial *trial) geo.Vec { return trial.sim.Fleet[1].Last.Add(geo.Vec{X: 1.5}) })
	require.Equal(t, NoCollision, verdictOn(t, pond(), onTheWreck))
}

// quitter says at once that the survey is over.
type quitter struct{}

func (quitter) Note(uint8, []byte) {}

func (quitter) Step(*care.Situation, care.Vehicle) care.Status {
	return care.Status{State: care.Stopped, Task: care.None}
}

func TestStoppingEarlyIsCaught(t *testing.T) {
	plan := pond()
	plan.Scenario.Adjust = func(m *companion.Mission) { m.Strategy = quitter{} }
	outcome, err := Run(t.Context(), plan, nil)
	require.NoError(t, err)
	require.Contains(t, outcome.Violation.Detail, "of the water in their reach unswept")
}
