package bench

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar"
)

func pond(side float64) geo.Area {
	return lakes.Area("pond", lakes.Region(lakes.Rectangle(0, 0, side, side)), nil)
}

func TestEveryVehicleHasOneContactForEachObject(t *testing.T) {
	scenario := noisyScenario(pond(350), 1)
	scenario.Targets = 20
	fused, err := measureFusion(t.Context(), scenario)
	require.NoError(t, err)
	require.GreaterOrEqual(t, fused.Detected, 15)
	require.GreaterOrEqual(t, fused.Single, fused.Detected-1)
}

func TestSecondLooksConfirmTargetsAndDiscreditFalseAlarms(t *testing.T) {
	for _, strategy := range []string{"shoal", "care"} {
		scenario := noisyScenario(pond(300), 2)
		scenario.Targets, scenario.Layout, scenario.Sensor.FalseAlarms, scenario.Sensor.Miss = 10, sensor.Uniform, 150, 0
		scenario.Settings.Reacquire, scenario.Settings.Strategy = true, strategy
		scenario.Sensor.SideScan = strategy == "shoal"
		scenario.Faults = fault.Schedule{fault.Dies(2, 10*time.Minute)}
		simulation, err := sitl.Simulate(t.Context(), scenario)
		require.NoError(t, err)
		require.True(t, simulation.Results().Summary.Complete)

		missed, doubtful := 0, 0
		contacts := simulation.FleetState(simulation.Logs()).Fusion.Contacts()
		for _, contact := range contacts {
			if contact.Missed {
				missed++
				require.True(t, contact.Confidence < 0.5 || len(contact.Sightings) > 1)
			}
			if contact.Doubtful() {
				doubtful++
			}
		}
		for target, at := range simulation.TargetField.Targets {
			own := slices.MinFunc(contacts, func(a, b sonar.Contact) int { return cmp.Compare(a.Position.Dist(at), b.Position.Dist(at)) })
			require.False(t, simulation.TargetField.Detected(target) && own.Missed, "a fair look cannot miss with this sonar")
		}
		require.GreaterOrEqual(t, missed, 5, strategy)
		require.LessOrEqual(t, doubtful, len(contacts)/5, "only those too near the shore to cross")
	}
}

func TestAPriorFindsTargetsSooner(t *testing.T) {
	testkit.Long(t)
	var found [exactPrior + 1]float64
	for seed := range uint64(2) {
		for quality := range found {
			scenario := clusteredScenario(pond(400), seed)
			scenario.Targets = 20
			timing, err := measurePrior(t.Context(), scenario, priorQuality(quality))
			require.NoError(t, err)
			require.Positive(t, timing.Covered)
			found[quality] += timing.Found
		}
	}
	require.Less(t, found[exactPrior], 0.85*found[noPrior])
}

// With targets everywhere and a sonar that misses nothing in view, any undetected one in credited water
// shows water wrongly called searched.
func TestCreditedWaterWasReallySeen(t *testing.T) {
	for _, model := range []sensor.Model{{}, {SideScan: true}, {SideScan: true, Blind: 5}} {
		scenario := sitl.NewScenario(pond(200))
		scenario.Vehicles, scenario.Targets, scenario.Sensor = 2, 800, model
		simulation, err := sitl.New(scenario)
		require.NoError(t, err)
		require.NoError(t, simulation.Run(t.Context(), func() {
			simulation.Fleet[0].SonarSilent = simulation.Elapsed()/(20*time.Second) == 3
		}))
		require.True(t, simulation.Results().Summary.Complete, "%+v", model)
		unswept, unseen := simulation.FleetState(simulation.Logs()).Map.Unswept(), 0
		for target, at := range simulation.TargetField.Targets {
			if !simulation.TargetField.Detected(target) && !unswept.Has(at) {
				unseen++
			}
		}
		require.Zero(t, unseen, "%+v", model)
	}
}

func TestTablesHaveARowForEachCase(t *testing.T) {
	var table strings.Builder
	require.NoError(t, Fusion(t.Context(), &table, pond(120), 1))
	require.NoError(t, Prior(t.Context(), &table, pond(120), 1))
	rows := slices.DeleteFunc(strings.Split(table.String(), "\n"), func(line string) bool { return !strings.HasPrefix(line, "| ") })
	require.Len(t, rows, 3+5)
	require.NotContains(t, table.String(), "NaN")
}

func TestABoatThatDiesBeforeItsDetectorReportsLeavesThatWaterUncredited(t *testing.T) {
	scenario := sitl.NewScenario(pond(200))
	scenario.Vehicles, scenario.Targets, scenario.Sensor.Delay = 1, 600, 8*time.Second
	scenario.Faults = fault.Schedule{fault.Dies(1, time.Minute)}
	simulation, err := sitl.Simulate(t.Context(), scenario)
	require.NoError(t, err)

	state, credited, unreported := simulation.FleetState(simulation.Logs()), 0, 0
	for target, at := range simulation.TargetField.Targets {
		reported := slices.ContainsFunc(state.Fusion.Contacts(), func(c sonar.Contact) bool {
			return slices.ContainsFunc(c.Sightings, func(s sonar.Sighting) bool { return s.Position.Dist(at) < 0.5 })
		})
		if !state.Map.Unswept().Has(at) {
			credited++
			require.True(t, reported, "the target at %v", at)
		} else if simulation.TargetField.Detected(target) && !reported {
			unreported++
		}
	}
	require.Greater(t, credited, 20)
	require.Positive(t, unreported, "some sightings died with the boat")
}
