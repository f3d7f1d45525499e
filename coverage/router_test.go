package coverage_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func routerOn(chart *geo.Chart) *coverage.Router {
	return coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 1), 12)
}

func navigable(random *rand.Rand, m *coverage.Map) geo.Vec {
	for {
		if p := anywhere(random, m.Chart); m.Navigable(p, 0) {
			return p
		}
	}
}

// at returns a place given in metres from the lakes' origin.
func at(chart *geo.Chart, x, y float64) geo.Vec {
	return chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: x, Y: y})[0])
}

// toggleWall marks a line, or withdraws it if it is marked.
func toggleWall(m *coverage.Map, from, to geo.Vec) {
	for done := 0.0; done <= from.Dist(to); done += m.MarkSpacing() {
		m.SetMark(m.Toggled(from.Lerp(to, done/from.Dist(to))))
	}
}

func requireClear(t *testing.T, m *coverage.Map, route []geo.Vec) {
	t.Helper()
	require.NotNil(t, route)
	for i := 1; i < len(route); i++ {
		require.True(t, m.Clear(geo.Segment{A: route[i-1], B: route[i]}, -1e-3), "leg %d of %v", i, route)
	}
}

func TestRoutesKeepTheStandoffOnRandomShores(t *testing.T) {
	for seed := range uint64(8) {
		random, router := rand.New(rand.NewPCG(seed, 0)), routerOn(chartOf(t, lakes.Random(seed, 3e5)))
		for range 40 {
			from, to := navigable(random, router.Map()), navigable(random, router.Map())
			if route := router.Route(from, to); route != nil || router.Basin(from) == router.Basin(to) {
				requireClear(t, router.Map(), route)
				require.Equal(t, []geo.Vec{from, to}, []geo.Vec{route[0], route[len(route)-1]})
			}
		}
	}
}

func TestAChannelMustLeaveTwoMetresBetweenTheStandoffs(t *testing.T) {
	for width, open := range map[float64]bool{18: true, 25: true, 17: false, 10: false} {
		for _, angle := range []float64{0, 0.3, 0.7} {
			along := geo.Polar(1, angle)
			from, aside := geo.Vec{X: 70, Y: 45}, along.Left().Scale(width/2)
			to := from.Add(along.Scale(190))
			chart := chartOf(t, lakes.Area("", lakes.Region(
				lakes.Rectangle(0, 0, 100, 100), lakes.Rectangle(to.X-30, to.Y-50, to.X+70, to.Y+50),
				lakes.Ring(from.Sub(aside), to.Sub(aside), to.Add(aside), from.Add(aside)),
			), nil))
			route := routerOn(chart).Route(at(chart, 30, 50), at(chart, to.X+30, to.Y))
			require.Equal(t, open, route != nil, "%g m wide at %g", width, angle)
		}
	}
}

func TestMarksCloseWaterOffUntilTheyAreWithdrawn(t *testing.T) {
	chart := pond(t)
	router := routerOn(chart)
	m, west, east := router.Map(), at(chart, 40, 40), at(chart, 240, 40)

	toggleWall(m, at(chart, 150, 0), at(chart, 150, 156))
	requireClear(t, m, router.Route(west, east))
	require.Greater(t, geo.PathLength(router.Route(west, east)), 300.0, "through the 22 m gap at the far end")

	toggleWall(m, at(chart, 150, 160), at(chart, 150, 177))
	require.Nil(t, router.Route(west, east))
	require.Zero(t, router.WorkableCount(chart.CellAt(east), router.Basin(west)))
	require.Equal(t, geo.SquaresPerCell, router.WorkableCount(chart.CellAt(east), router.Basin(east)))

	toggleWall(m, at(chart, 150, 0), at(chart, 150, 156))
	require.Equal(t, []geo.Vec{west, east}, router.Route(west, east))
}

func TestEarlierRequestsDoNotSpoilARoute(t *testing.T) {
	chart := pond(t)
	router := routerOn(chart)
	m, west, east := router.Map(), at(chart, 40, 40), at(chart, 240, 40)
	toggleWall(m, at(chart, 150, 0), at(chart, 150, 156))

	require.Nil(t, router.RouteWithin(west, east, 200))
	route := router.Route(west, east)
	requireClear(t, m, route)

	original := slices.Clone(route)
	slices.Reverse(route)
	require.Equal(t, original, router.Route(west, east))
}

func TestTheInsideOfAnObstacleDoesNotHoldUpCompletion(t *testing.T) {
	chart := pond(t)
	router := routerOn(chart)
	m := router.Map()
	corners := []geo.Vec{at(chart, 100, 50), at(chart, 190, 50), at(chart, 190, 130), at(chart, 100, 130)}
	for i, corner := range corners {
		toggleWall(m, corner, corners[(i+1)%4].Lerp(corner, 0.01))
	}
	basin := router.Basin(at(chart, 20, 20))
	sweep := func(x0, y0, x1, y1, radius float64) {
		m.Sweep(coverage.Pass{Path: []geo.Vec{at(chart, x0, y0), at(chart, x1, y1)}, Footprint: coverage.Footprint{Radius: radius}})
	}
	sweep(0, 20, 286, 20, 30)
	sweep(0, 160, 286, 160, 30)
	sweep(45, 0, 45, 178, 55)
	before := router.Tally(basin)
	require.False(t, before.Complete())

	sweep(245, 0, 245, 178, 55)
	after := router.Tally(basin)
	require.True(t, after.Complete())
	require.Positive(t, m.Left(chart.CellAt(at(chart, 145, 90))))
}

func BenchmarkRoute(b *testing.B) {
	random, router := rand.New(rand.NewPCG(4, 4)), routerOn(chartOf(b, lakes.Random(7, 1e7)))
	for b.Loop() {
		router.Route(navigable(random, router.Map()), navigable(random, router.Map()))
	}
}
