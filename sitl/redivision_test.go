package sitl_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func sixBoats() sitl.Scenario {
	scenario := sitl.NewScenario(lakes.Random(5, 500_000))
	scenario.Vehicles = 6
	return scenario
}

func TestAnEarlyDeathCostsLittleMoreThanHavingOneBoatFewer(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	five, withDeath := sixBoats(), sixBoats()
	five.Vehicles, withDeath.Faults = 5, fault.Schedule{fault.Dies(2, 150*time.Second)}
	run := survey(t, withDeath)
	run.requireComplete(t, 0.995)
	require.Less(t, run.Summary.CoverageTime, 1.03*survey(t, five).Summary.CoverageTime)

	withDeath.Settings.Strategy = baseline.CARE
	require.Less(t, run.Summary.CoverageTime, 0.9*survey(t, withDeath).Summary.CoverageTime)
}

func TestABoatThatReturnsAfterItsWaterWasDividedGetsAShareAgain(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	simulation, err := sitl.New(sixBoats())
	require.NoError(t, err)
	runUntil := func(elapsed time.Duration) {
		for simulation.Elapsed() < elapsed {
			require.NoError(t, simulation.Step())
		}
	}
	runUntil(100 * time.Second)
	simulation.Inject(fault.Fault{Kind: fault.Reboot, Vehicle: 2, To: 200 * time.Second})
	runUntil(450 * time.Second)
	for _, v := range simulation.Fleet {
		require.InEpsilon(t, simulation.Fleet[0].Status().Heartbeat.WorkLeft, v.Status().Heartbeat.WorkLeft, 0.2, "vehicle %d", v.ID)
	}
	require.NoError(t, simulation.Run(t.Context(), nil))
	require.True(t, simulation.Results().Summary.Complete)
}
