package tour_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// wholeArea returns the request to search all of an area, from its first cell that is open water.
func wholeArea(tb testing.TB, area geo.Area, footprint coverage.Footprint) tour.Request {
	tb.Helper()
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(tb, err)
	request := tour.Request{
		Router:    coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 1), 12),
		Footprint: coverage.Recorded(chart, footprint), Threshold: 80, Effort: tour.Thorough,
	}
	for c := range geo.Cell(chart.Len()) {
		if !chart.Water.Empty(c) {
			request.Cells = append(request.Cells, c)
		}
	}
	request.From = chart.Centre(request.Cells[slices.IndexFunc(request.Cells, chart.Water.Full)])
	return request
}

// run follows a tour exactly, and returns its legs, and its length over the least possible.
func run(t *testing.T, request tour.Request) (legs []geo.Segment, overIdeal float64) {
	t.Helper()
	m := request.Router.Map()
	for leg := range tour.Plan(request).Next(math.Inf(1)) {
		require.True(t, m.Clear(leg.Segment, -1e-3), "a leg is within the stand-off")
		legs = append(legs, leg.Segment)
		overIdeal += leg.Len() * m.Chart.Size / m.Chart.Water.Area()
	}
	for _, leg := range legs {
		m.Sweep(coverage.Pass{Path: []geo.Vec{leg.A, leg.B}, Footprint: request.Footprint})
	}
	return legs, overIdeal
}

func unsweptShare(request tour.Request) float64 {
	m := request.Router.Map()
	return m.Unswept().Area() / m.Chart.Water.Area()
}

func TestOneTourLeavesOnlySliversAndIsShort(t *testing.T) {
	for seed := range uint64(4) {
		request := wholeArea(t, lakes.Random(seed, 4e5), coverage.Footprint{Radius: 15})
		_, overIdeal := run(t, request)
		require.Less(t, unsweptShare(request), coverage.SliverShare, "seed %d", seed)
		require.Less(t, overIdeal, 1.2, "seed %d", seed)
	}
}

func rectangle() geo.Area {
	return lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 16+27*20, 16+27*8)), nil)
}

func TestLanesAreStraightAndACellApart(t *testing.T) {
	legs, _ := run(t, wholeArea(t, rectangle(), coverage.Footprint{Radius: 15}))
	var lanes []float64
	for _, leg := range legs {
		if leg.Len() > 300 {
			require.InDelta(t, leg.A.Y, leg.B.Y, 0.1)
			lanes = append(lanes, leg.A.Y)
		}
	}
	slices.Sort(lanes)
	require.Len(t, lanes, 8)
	for i := 2; i < len(lanes)-1; i++ {
		require.InDelta(t, 27, lanes[i]-lanes[i-1], 0.1)
	}
}

func TestLanesCloseUpWhenPositionErrorEatsTheOverlap(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15}.Narrowed(3))
	_, overIdeal := run(t, request)
	require.Less(t, unsweptShare(request), coverage.SliverShare)
	require.Less(t, overIdeal, 1.45, "one pass, not two")
}

func TestLanesFillASideScansBlindStrip(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15, Blind: 2, Abeam: true})
	_, overIdeal := run(t, request)
	require.Less(t, unsweptShare(request), 0.01)
	require.Less(t, overIdeal, 2.0)
}

func TestWaterThatWasPassedUnsensedIsMissed(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15})
	planned, m := tour.Plan(request), request.Router.Map()
	sensed, missed := 0.0, 0.0
	for leg := range planned.Next(1500) {
		m.Sweep(coverage.Pass{Path: []geo.Vec{leg.A, leg.B}, Footprint: request.Footprint})
		sensed += leg.Len()
	}
	require.Empty(t, planned.MissedCells(0), "after %g m", sensed)
	for leg := range planned.Next(900) {
		missed += leg.Len()
	}
	require.Greater(t, float64(len(planned.MissedCells(0))), missed/27/2)
}

func BenchmarkPlan(b *testing.B) {
	request := wholeArea(b, lakes.Random(3, 2e5), coverage.Footprint{Radius: 15, Blind: 2, Abeam: true})
	for b.Loop() {
		for range tour.Plan(request).Next(math.Inf(1)) {
		}
	}
}
