package coverage_test

import (
	"math"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

func TestARingOfShallowsIsRoutedRoundAndCannotBeWithdrawn(t *testing.T) {
	area, err := geo.NewArea("", orb.MultiPolygon{orb.Bound{Max: orb.Point{0.003, 0.003}}.ToPolygon()}, nil)
	require.NoError(t, err)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 27, Standoff: 8})
	require.NoError(t, err)
	m, middle := coverage.NewMap(chart, 1), chart.Frame.ToLocal(orb.Point{0.0015, 0.0015})
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, 30)
	for i := range 80 {
		m.AddShallow(m.SpotAt(middle.Add(geo.Polar(50, 2*math.Pi*float64(i)/80))))
	}
	onRing := middle.Add(geo.Vec{X: 50})
	m.SetMark(m.Toggled(onRing)) // an obstacle that comes and goes at the same place
	m.SetMark(m.Toggled(onRing))

	west, east := middle.Sub(geo.Vec{X: 100}), middle.Add(geo.Vec{X: 100})
	require.Greater(t, geo.PathLength(router.Route(west, east)), 220.0)
	inside := router.Workable(chart.CellAt(middle), router.Basin(west))
	require.Zero(t, inside.Count())
	require.True(t, m.Shallow().Has(onRing))
	require.Len(t, slices.Collect(m.ShallowsNear(middle, 60)), 80)
	require.Empty(t, slices.Collect(m.MarksNear(middle, 60)), "a range sensor must not see through them")
}
