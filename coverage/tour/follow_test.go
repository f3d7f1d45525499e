package tour

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestATourHandsOutItsPassesJoinedAndInOrder(t *testing.T) {
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 500, 400)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	request := Request{
		Router: coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 1), 12),
		Cells:  []geo.Cell{chart.CellAt(geo.Vec{X: 250, Y: 100})}, Footprint: coverage.Footprint{Radius: 15, Abeam: true},
	}
	out, back := []geo.Vec{{X: 100, Y: 100}, {X: 400, Y: 100}}, []geo.Vec{{X: 400, Y: 200}, {X: 100, Y: 200}}
	planned := newTour(request, out[0], [][]geo.Vec{out, back}, geo.NewRaster(chart.Tiling))
	require.InDelta(t, 700, planned.Left(), 1e-6)

	first := slices.Collect(planned.Next(100))
	require.True(t, planned.IsTurn(first[0]))
	require.False(t, planned.IsTransit(first[1]), "it crosses the tour's cell")
	require.False(t, planned.Finished())

	rest := slices.Collect(planned.Next(1000))
	require.Equal(t, first[1].B, rest[0].A)
	require.Equal(t, back[1], rest[len(rest)-1].B)
	require.True(t, planned.IsTransit(rest[len(rest)-2]))
	require.True(t, planned.Finished())
}
