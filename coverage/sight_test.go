package coverage_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestASideScanCannotReachAChannelThatIsAllWithinItsBlindStrip(t *testing.T) {
	water := lakes.Region(lakes.Rectangle(0, 0, 200, 200), lakes.Rectangle(150, 90, 500, 111))
	chart, err := geo.NewChart(lakes.Area("", water, nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	place := func(x, y float64) geo.Vec { return chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: x, Y: y})[0]) }
	m := coverage.NewMap(chart, 1)
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, 12)
	workable := func(x, y float64) int {
		return router.WorkableCount(chart.CellAt(place(x, y)), router.Basin(place(100, 100)))
	}

	pass := coverage.Pass{Path: []geo.Vec{place(90, 100), place(100, 100)}, Footprint: coverage.Footprint{Radius: 15, Blind: 3, Abeam: true}}
	pass.Headings = []geo.Vec{{X: 1}, {X: 1}}
	m.Sweep(pass)
	require.Zero(t, workable(350, 100))
	require.Positive(t, workable(100, 12))

	m.Sweep(coverage.Pass{Path: pass.Path, Footprint: coverage.Footprint{Radius: 15}})
	require.Positive(t, workable(350, 100), "a sonar that sees a disc has joined the fleet")
}
