package sitl_test

import (
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// amongShips surveys a small harbour with two boats, and asserts what must hold whatever the traffic.
func amongShips(t *testing.T, vessel shipping.Vessel) finished {
	t.Helper()
	scenario := sitl.NewScenario(box(280, 180))
	scenario.Vehicles, scenario.Start, scenario.KeepOff, scenario.Traffic = 2, place(20, 20), 25, []shipping.Vessel{vessel}
	simulation, err := sitl.Simulate(t.Context(), scenario)
	require.NoError(t, err)
	run := finished{Survey: simulation.Results()}
	run.Figures = audit.Measure(audit.TruthOf(simulation.World), run.Survey)

	require.True(t, run.Summary.Complete)
	require.Zero(t, run.Outside, "metres aground")
	require.Empty(t, run.Failures)
	require.Empty(t, run.Marks, "the vessel was charted")
	require.GreaterOrEqual(t, *run.Summary.ClosestApproach, vessel.Length/2+scenario.KeepOff-2)
	return run
}

func TestAHarbourIsSearchedWhileAFerryCrossesIt(t *testing.T) {
	run := amongShips(t, shipping.Shuttle("Ferry", 20, []orb.Point{*place(170, -300), *place(170, 480)}, 5, 0, 0, 7200))
	run.requireComplete(t, 0.99)
}

func TestWaterUnderAnAnchoredShipIsReportedUnlessItClears(t *testing.T) {
	testkit.Long(t)
	berth := *place(170, 90)
	run := amongShips(t, shipping.Vessel{Length: 30, Points: []orb.Point{berth, berth}, Times: []float64{0, 86400}})
	require.Equal(t, results.Unreachable, run.gapAt(170, 90))
	require.Contains(t, run.Summary.Notes[0], "Other vessels never cleared")

	run = amongShips(t, shipping.Vessel{Length: 30, Points: []orb.Point{berth, berth, *place(170, 900)}, Times: []float64{0, 550, 1400}})
	run.requireComplete(t, 0.99)
	require.Empty(t, run.Summary.Notes)
}
