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

// wedge returns a router for a lake that narrows to a point in the east, and a function that places metres on it.
func wedge(t *testing.T) (*coverage.Router, func(x, y float64) geo.Vec) {
	water := lakes.Region(lakes.Ring(geo.Vec{}, geo.Vec{X: 300, Y: 80}, geo.Vec{Y: 160}))
	chart, err := geo.NewChart(lakes.Area("", water, nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	place := func(x, y float64) geo.Vec { return chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: x, Y: y})[0]) }
	return coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 1), 12), place
}

func TestRunsPastATargetHaveItAbeamAndKeepTheStandOff(t *testing.T) {
	router, place := wedge(t)
	count := func(target geo.Vec) (runs int) {
		for run := range router.RunsPast(target, 7, 10) {
			require.InDelta(t, 20, run.Len(), 1e-9)
			require.InDelta(t, 0, run.Nearest(target).Dist(run.A.Lerp(run.B, 0.5)), 1e-9)
			require.InDelta(t, 7, run.Dist(target), 1e-9)
			require.True(t, router.Map().Clear(run, 0))
			runs++
		}
		return runs
	}
	require.Equal(t, 16, count(place(100, 80)))
	require.InDelta(t, 4, count(place(10, 80)), 3, "only those on the open side")
	require.Zero(t, count(place(266, 80)))
}

func TestTheLastSquareOfABlockIsWorkableOnlyIfThereIsRoomToPassIt(t *testing.T) {
	verdicts := map[bool]int{}
	for x := 240.0; x < 266; x += 2 {
		router, place := wedge(t)
		m := router.Map()
		cell, last := m.Chart.CellAt(place(x, 80)), geo.NewRaster(m.Chart.Tiling)
		at := place(x, 80).Sub(m.Chart.Corner(cell)).Scale(1 / m.Chart.SquareSize())
		var square geo.Bitmap
		square[int(at.Y)] = 1 << int(at.X)
		last.Set(cell, &square)
		north := place(0, 1).Sub(place(0, 0)).Unit()
		m.SweepFrom(coverage.Source{}, coverage.Pass{
			Path: []geo.Vec{place(100, 60), place(100, 100)}, Headings: []geo.Vec{north, north}, Footprint: coverage.Footprint{Radius: 200, Abeam: true},
		}, last)
		require.Equal(t, 1, m.Left(cell))

		room := false
		for _, distance := range coverage.PassingDistances(0, 12) {
			for range router.RunsPast(m.Chart.SquareCentre(cell, int(at.X), int(at.Y)), distance, 11) {
				room = true
			}
		}
		require.Equal(t, room, router.WorkableCount(cell, router.Basin(place(100, 80))) == 1, "at %g m", x)
		verdicts[room]++
	}
	require.Len(t, verdicts, 2)
}
