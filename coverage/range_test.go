package coverage_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func hairpin(t *testing.T) *geo.Chart {
	return chartOf(t, lakes.Area("Hairpin", lakes.Region(
		lakes.Rectangle(0, 0, 600, 100), lakes.Rectangle(500, 0, 600, 250), lakes.Rectangle(0, 150, 600, 250)), nil))
}

func TestRangeIsMeasuredByWater(t *testing.T) {
	chart := hairpin(t)
	router, home := routerOn(chart), at(chart, 50, 50)
	workable := func(x, y float64) bool {
		return router.WorkableCount(chart.CellAt(at(chart, x, y)), router.Basin(home)) > 0
	}
	router.LimitTo(coverage.Range{Home: home, Metres: 400})
	assert.True(t, workable(400, 50))
	assert.False(t, workable(50, 200), "it is near as the crow flies")
	assert.InEpsilon(t, 0.68*chart.Water.Area(), router.AreaTooFar(), 0.1)

	router.LimitTo(coverage.Range{Home: home, Metres: 400}, coverage.Range{Home: at(chart, 100, 200), Metres: 100})
	assert.True(t, workable(50, 200), "another vehicle can reach it")
	router.LimitTo()
	assert.Zero(t, router.AreaTooFar())
}

func TestBerthsAreApartAndClearOfTheShore(t *testing.T) {
	chart := hairpin(t)
	router, slip := routerOn(chart), at(chart, 300, 98)
	berths := router.Berths(slip, 5)
	require.Len(t, berths, 5)
	for i, berth := range berths {
		assert.True(t, router.Map().Navigable(berth, 0))
		assert.Less(t, berth.Dist(slip), 30.0)
		for _, other := range berths[:i] {
			assert.GreaterOrEqual(t, berth.Dist(other), 10.0)
		}
	}
}
