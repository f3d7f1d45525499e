package paper

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

func TestBaselinesSurveyALakeThroughADeathARebootAndLoss(t *testing.T) {
	for i, strategy := range baseline.Names() {
		t.Run(strategy, func(t *testing.T) {
			scenario := sitl.NewScenario(lakes.Random(uint64(i+1), 150_000))
			scenario.Settings.Strategy, scenario.Vehicles, scenario.Radio.Loss = strategy, 3, 0.2
			scenario.Faults = fault.Schedule{fault.Dies(2, 2*time.Minute)}
			scenario.Faults = append(scenario.Faults, fault.Reboots(1, 5*time.Minute))
			simulation, err := sitl.New(scenario)
			require.NoError(t, err)
			require.NoError(t, simulation.Run(t.Context(), nil))

			survey := simulation.Results()
			truth := audit.Measure(audit.TruthOf(simulation.World), survey)
			assert.Equal(t, strategy != baseline.NonCooperative, survey.Summary.Complete)
			assert.Less(t, survey.Summary.CoverageRatio, truth.Coverage+0.005)
			assert.Zero(t, truth.Outside)
			assert.Greater(t, truth.Clearance, scenario.Settings.Standoff-2)
			assert.Less(t, simulation.Elapsed().Seconds(), survey.Summary.CoverageTime+300, "they know when to stop")
		})
	}
}

// A blind strip leaves scraps that one vehicle gives up and another does not.
func TestCAREDoesNotPassScrapsBackAndForth(t *testing.T) {
	scenario := sitl.NewScenario(lakes.Random(2, 60_000))
	scenario.Settings.Strategy, scenario.Sensor = baseline.CARE, sensor.Model{SideScan: true, Blind: 3}
	simulation, err := sitl.Simulate(t.Context(), scenario)
	require.NoError(t, err)
	survey := simulation.Results()
	assert.Greater(t, survey.Summary.CoverageRatio, 0.99)
	assert.Less(t, len(survey.Summary.Games), 200)
}
