package sitl_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
)

func TestASurveyLongerThanABatteryIsFinishedInSorties(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(box(300, 200))
	scenario.Vehicles, scenario.Endurance, scenario.Swap = 2, 500*time.Second, 30*time.Second
	scenario.Current = geo.Vec{X: 0.4}
	run := survey(t, scenario)
	run.requireComplete(t, 0.995)
	require.Greater(t, len(run.Summary.Sorties), 2)
	for _, sortie := range run.Summary.Sorties {
		require.Greater(t, sortie.ChargeLeft, 0.05)
	}
	for _, game := range run.Summary.Games {
		require.NotEqual(t, "resilience", game.Kind, "a change of battery is no dropout")
	}
}

func TestWaterBeyondABatteryDoesNotKeepASurveyFromEnding(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(box(600, 50))
	scenario.Vehicles, scenario.Endurance, scenario.Swap = 1, 400*time.Second, 10*time.Second
	scenario.Start = place(20, 25)
	run := survey(t, scenario)
	require.True(t, run.Summary.Complete)
	require.Empty(t, run.gapAt(200, 25))
	require.Equal(t, "unreachable", run.gapAt(500, 25))
}
