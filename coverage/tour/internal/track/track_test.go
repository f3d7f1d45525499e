package track

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// pond returns all of a small pond for a side-scan to search.
func pond(t *testing.T) Config {
	t.Helper()
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 230, 150)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	config := Config{
		Map: coverage.NewMap(chart, 1), Water: chart.Water, Threshold: geo.SquaresPerCell, Reach: 15, Abeam: true,
		Hull:      Hull{Speed: 2, Radius: 8, Tightest: 3, Unseen: 8, SharpPace: 1},
		Footprint: func(geo.Vec) coverage.Footprint { return coverage.Footprint{Radius: 15, Blind: 2, Abeam: true} },
	}
	for c := range geo.Cell(chart.Len()) {
		config.Cells = append(config.Cells, c)
	}
	return config
}

var zigzag = []geo.Vec{{X: 40, Y: 40}, {X: 200, Y: 45}, {X: 195, Y: 70}, {X: 45, Y: 80}, {X: 50, Y: 110}, {X: 120, Y: 100}, {X: 190, Y: 125}}

func TestATurnIsAnArcThatIsSlowedUntilNoneFits(t *testing.T) {
	hull := pond(t).Hull
	roomy, tight, sharp := hull.turnBetween(geo.Vec{X: 50}, geo.Vec{Y: 50}), hull.turnBetween(geo.Vec{X: 50}, geo.Vec{Y: -8}), hull.turnBetween(geo.Vec{X: 50}, geo.Vec{Y: 4})
	require.InDelta(t, 1, hull.pace(roomy), 1e-9)
	require.InDelta(t, 0.5, hull.pace(tight), 1e-9)
	require.True(t, sharp.sharp)
	end, course := tight.arcAt(geo.Vec{}, geo.Vec{X: 1}).at(1)
	require.InDelta(t, 0, end.Dist(geo.Vec{Y: -4})+course.Dist(geo.Vec{Y: -1}), 1e-9)
}

func TestATrackExpectsAboutWhatTheMapCreditsForItsWaypoints(t *testing.T) {
	config := pond(t)
	track, pass := New(config, zigzag), coverage.Pass{Path: zigzag[:1:1], Footprint: config.Footprint(geo.Vec{})}
	for i := range track.Len() - 1 {
		for _, to := range track.AppendWaypoints(nil, i) {
			last := pass.Path[len(pass.Path)-1]
			pass.Path, pass.Headings = append(pass.Path, to.At, to.At), append(pass.Headings, to.At.Sub(last).Unit(), to.At.Sub(last).Unit())
		}
	}
	pass.Path = pass.Path[:len(pass.Path)-1]
	config.Map.Sweep(pass)
	left := config.Map.Unswept().Area()
	require.LessOrEqual(t, left, track.Missed())
	require.InDelta(t, left, track.Missed(), 0.05*(config.Water.Area()-left))
}

func TestImprovingLowersTheCostKeepsClearAndKeepsTheTallyTrue(t *testing.T) {
	const price = 3
	config := pond(t)
	track := New(config, zigzag)
	before := track.Length() + track.Missed()/price
	improver := NewImprover(track, Budget{Price: price})
	improver.Begin(1, math.MaxInt, 300)
	for !improver.Done() {
		improver.Step(100)
	}
	require.Less(t, track.Length()+track.Missed()/price, 0.7*before)

	path := track.Path()
	require.Equal(t, zigzag[0], path[0])
	for i := range path[1:] {
		require.True(t, config.Map.Clear(geo.Segment{A: path[i], B: path[i+1]}, 0))
	}
	recounted := newTally(config.Water, config.Cells, config.Threshold)
	for i := range track.points {
		recounted.count(track.fillsOf(&track.points[i].fan), (*counts).add)
		recounted.count(track.fillsOf(&track.points[i].leg), (*counts).add)
	}
	require.Equal(t, recounted.missed, track.tally.missed)
}

func TestASmallerBudgetMissesLess(t *testing.T) {
	missed := func(area float64) float64 {
		track := New(pond(t), zigzag)
		improver := NewImprover(track, Budget{Price: 12, Area: area})
		improver.Begin(1, math.MaxInt, 300)
		for !improver.Done() {
			improver.Step(50)
		}
		return track.Missed()
	}
	require.Less(t, missed(1000), 0.7*missed(20_000))
}

func TestRetiringAPointThatWasNotRunReportsItsCells(t *testing.T) {
	config := pond(t)
	track := New(config, zigzag)
	require.NotEmpty(t, track.Retire(1, coverage.SliverSquares, nil))
	config.Map.Sweep(coverage.Pass{Path: zigzag, Footprint: coverage.Footprint{Radius: 16}})
	require.Empty(t, track.Retire(2, coverage.SliverSquares, nil))
}
