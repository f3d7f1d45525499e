package sitl_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func withFits(s sitl.Scenario, texts ...string) (sitl.Scenario, error) {
	for _, text := range texts {
		fit, err := sitl.ParseFit(text)
		if err != nil {
			return s, err
		}
		s.Fits = append(s.Fits, fit)
	}
	return s, s.Validate()
}

func TestFitsChangeOnlyTheVehiclesThatTheyName(t *testing.T) {
	const second = "2:blind-strip=4,speed=3,endurance=900,vehicle=ideal"
	scenario, err := withFits(sitl.NewScenario(lakes.Bay()), "1, 2:swath=60,speed=1.5", second, "3:swath=20")
	require.NoError(t, err)
	require.Equal(t, second, scenario.Fits[1].String())
	world, err := sitl.NewWorld(scenario)
	require.NoError(t, err)

	wide, odd, plain := world.Equipment[0], world.Equipment[1], world.Equipment[3]
	require.Equal(t, []float64{60, 60, 1.5, 1.5}, []float64{wide.Settings.Swath, wide.Sensor.Swath, wide.Settings.Speed, wide.Settings.TransitSpeed})
	require.Equal(t, []float64{60, 4, 3, 0}, []float64{odd.Settings.Swath, odd.Sensor.Blind, odd.Settings.Speed, odd.Settings.TurnRadius})
	require.Equal(t, []any{hull.Ideal, 900 * time.Second, true}, []any{odd.Hull, odd.Endurance, odd.Sensor.SideScan})
	require.Equal(t, []any{hull.Boat, 30.0, false}, []any{plain.Hull, plain.Settings.Swath, plain.Sensor.SideScan})
	for _, own := range world.Equipment {
		require.InDelta(t, 18, own.Settings.Spec().CellSize, 1e-9, "the cells suit the narrowest sonar")
	}
}

func TestBadFitsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"swath=60":         "needs vehicles",
		":swath=60":        `"" is not the number of a vehicle`,
		"5:swath=60":       "--fit names vehicle 5",
		"0:swath=60":       "--fit names vehicle 0",
		"1:":               "needs a key and a value",
		"1:colour=red":     `"colour" cannot be fitted`,
		"1:speed=NaN":      "must be a number",
		"1:speed=0":        "--fit: for vehicle 1, --speed is 0",
		"2:blind-strip=29": "--fit: for vehicle 2, --blind-strip is 29",
		"1:endurance=-1":   "cannot be negative",
		"1:vehicle=kite":   "not a kind of vehicle",
	} {
		_, err := withFits(sitl.NewScenario(lakes.Bay()), text)
		require.ErrorContains(t, err, want, text)
	}
}

func mixedFleet(t *testing.T) sitl.Scenario {
	t.Helper()
	testkit.Long(t)
	scenario := sitl.NewScenario(box(400, 300))
	scenario.Vehicles = 3
	scenario, err := withFits(scenario, "1:swath=60", "2:speed=1,vehicle=sub")
	require.NoError(t, err)
	return scenario
}

func TestAMixedFleetSharesByTimeAndNotByArea(t *testing.T) {
	t.Parallel()
	simulation, err := sitl.Simulate(t.Context(), mixedFleet(t))
	require.NoError(t, err)
	summary := simulation.Results().Summary
	require.True(t, summary.Complete)
	// With equal areas, the submersible alone would need 2.3 times the limit.
	require.Less(t, summary.CoverageTime, 2*summary.SonarBound)
}

func TestAMixedFleetFinishesWithoutItsBestVehicle(t *testing.T) {
	t.Parallel()
	scenario := mixedFleet(t)
	scenario.Faults = fault.Schedule{fault.Dies(1, 100*time.Second)}
	simulation, err := sitl.Simulate(t.Context(), scenario)
	require.NoError(t, err)
	summary := simulation.Results().Summary
	require.True(t, summary.Complete)
	require.Greater(t, summary.CoverageRatio, 0.985)
}
