package seabed_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/internal/seabed"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestRandomBedsHaveShallowsAndNoSlopeTooSteep(t *testing.T) {
	chart, err := geo.NewChart(lakes.Random(1, 40_000), geo.Spec{CellSize: 10, Standoff: 8})
	require.NoError(t, err)
	for kind := range seabed.Kinds {
		shape := seabed.Random(chart, kind, 1)
		grid, err := seabed.Grid(chart, shape, 3)
		require.NoError(t, err)
		depths, covered, err := grid.Sample(chart)
		require.NoError(t, err)
		require.Equal(t, 1.0, covered)
		require.Less(t, depths[0], 1.0, kind)
		require.Greater(t, depths[len(depths)/2], 1.5, kind)
		for c := range geo.Cell(chart.Len()) {
			p := chart.Centre(c)
			if !chart.Water.Has(p) {
				continue
			}
			require.InDelta(t, shape(p), grid.Bed(chart.Frame.ToLonLat(p)), 0.2)
			slope := math.Hypot(shape(p.Add(geo.Vec{X: 0.01}))-shape(p), shape(p.Add(geo.Vec{Y: 0.01}))-shape(p)) / 0.01
			require.Less(t, slope, 1.05*seabed.Steepest, kind)
		}
	}
}
