package sitl_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/seabed"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// bedUnder returns a grid over an area, whose depths are given by metres from the lakes' origin.
func bedUnder(t *testing.T, area geo.Area, depth seabed.Shape) *depthgrid.Grid {
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 30})
	require.NoError(t, err)
	frame := geo.NewFrame(lakes.Origin)
	grid, err := seabed.Grid(chart, func(p geo.Vec) float64 { return depth(frame.ToLocal(chart.Frame.ToLonLat(p))) }, 4)
	require.NoError(t, err)
	return grid
}

func flat(depth float64) seabed.Shape { return func(geo.Vec) float64 { return depth } }

func TestADryingBankIsFoundSearchedRoundAndReported(t *testing.T) {
	testkit.Long(t)
	scenario, bank := sitl.NewScenario(box(360, 240)), geo.Vec{X: 200, Y: 130}
	shape := seabed.Shallowest(flat(5), seabed.Bank(geo.Segment{A: bank, B: bank}, -2, seabed.Steepest))
	scenario.Vehicles, scenario.Settings.Swath, scenario.Seabed = 2, 50, bedUnder(t, scenario.Area, shape)

	run := survey(t, scenario)

	run.requireComplete(t, 0.985)
	require.Greater(t, run.Shallowest, 0.6)
	require.Equal(t, results.Shallow, run.gapAt(bank.X, bank.Y))
	require.InEpsilon(t, math.Pi*30*30, run.Summary.Shallow, 0.25)

	folder := t.TempDir()
	require.NoError(t, results.Write(folder, run.Survey))
	sounded, err := depthgrid.Read(filepath.Join(folder, "depths.tif"))
	require.NoError(t, err)
	for _, p := range []geo.Vec{{X: 60, Y: 60}, {X: 200, Y: 180}, {X: 245, Y: 130}} {
		depth, known := sounded.At(*place(p.X, p.Y))
		require.True(t, known)
		require.InDelta(t, shape(p), depth, 1, "at %v", p)
	}
	_, known := sounded.At(*place(bank.X, bank.Y))
	require.False(t, known, "nobody knows the depth on the bank")
}

func TestASubmersibleHoldsItsHeightOverASlope(t *testing.T) {
	scenario := sitl.NewScenario(box(150, 80))
	scenario.Vehicles, scenario.Hull, scenario.Height = 1, hull.Sub, 3
	scenario.Seabed = bedUnder(t, scenario.Area, func(p geo.Vec) float64 { return 6 + p.X/30 })
	simulation, err := sitl.New(scenario)
	require.NoError(t, err)
	for simulation.Elapsed().Seconds() < 80 {
		require.NoError(t, simulation.Step())
		if truth := simulation.Fleet[0].Pilot.Truth(); simulation.Elapsed().Seconds() > 30 {
			require.InDelta(t, 3, simulation.DepthAt(truth.Position)-truth.Depth, 0.5)
		}
	}
	soundings := simulation.Fleet[0].Core.FleetState().Map.Soundings()
	require.NotEmpty(t, soundings)
	for _, sounding := range soundings {
		require.InDelta(t, simulation.DepthAt(sounding.Centre()), sounding.Depth, 0.5, "a depth counts from the surface")
	}
}

func TestGridsThatCannotBeMeantForTheAreaAreRefused(t *testing.T) {
	area, elsewhere := box(200, 100), lakes.Area("", lakes.Region(lakes.Rectangle(900, 0, 1000, 100)), nil)
	for want, grids := range map[string][2]*depthgrid.Grid{
		"--seabed: the grid does not cover the area, which reaches": {bedUnder(t, box(100, 100), flat(5))},
		"--seabed: the grid does not cover the area: it has no":     {bedUnder(t, area, flat(math.NaN()))},
		"--seabed: the grid seems to hold heights":                  {bedUnder(t, area, flat(-5))},
		"--seabed: the water is up to 640 m deep":                   {bedUnder(t, area, flat(640))},
		"too shallow for --min-depth 1":                             {bedUnder(t, area, flat(0.5))},
		"--depths: the grid does not cover":                         {nil, bedUnder(t, elsewhere, flat(5))},
		"--depths: the grid seems to hold heights":                  {nil, bedUnder(t, area, flat(-5))},
	} {
		scenario := sitl.NewScenario(area)
		scenario.Seabed, scenario.Depths = grids[0], grids[1]
		_, err := sitl.NewWorld(scenario)
		require.ErrorContains(t, err, want)
	}
}
