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
		Footprint: coverage.Recorded(chart, footprint), Threshold: 80, Effort: tour.Thorough, Speed: 2, Allowance: 0.003,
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
	for i, leg := range legs {
		pass := coverage.Pass{Path: []geo.Vec{leg.A, leg.B}, Footprint: request.Footprint}
		if course := leg.B.Sub(leg.A).Unit(); pass.Abeam {
			pass.Headings = []geo.Vec{course, course}
			if before := legs[max(0, i-1)]; before.B.Sub(before.A).Unit().Dot(course) > 0.95 { // it sees in a gentle turn
				pass.Path, pass.Headings = []geo.Vec{leg.A, leg.A, leg.B}, []geo.Vec{before.B.Sub(before.A).Unit(), course, course}
			}
		}
		m.Sweep(pass)
	}
	return legs, overIdeal
}

func unsweptShare(request tour.Request) float64 {
	m := request.Router.Map()
	return m.Unswept().Area() / m.Chart.Water.Area()
}

func TestOneTourLeavesOnlySliversAndIsShort(t *testing.T) {
	for seed := range uint64(3) {
		request := wholeArea(t, lakes.Random(seed, 2e5), coverage.Footprint{Radius: 15})
		_, overIdeal := run(t, request)
		require.Less(t, unsweptShare(request), coverage.SliverShare, "seed %d", seed)
		require.Less(t, overIdeal, 1.25, "seed %d", seed)
	}
}

func rectangle() geo.Area {
	return lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 16+27*20, 16+27*8)), nil)
}

func TestLanesAreACellApart(t *testing.T) {
	legs, _ := run(t, wholeArea(t, rectangle(), coverage.Footprint{Radius: 15}))
	lanes := crossings(legs, 280)
	require.Len(t, lanes, 8)
	for i := 2; i < len(lanes)-1; i++ {
		require.InDelta(t, 27, lanes[i]-lanes[i-1], 1)
	}
}

// crossings returns where some legs cross the line at an X, in order of Y.
func crossings(legs []geo.Segment, x float64) (ys []float64) {
	for _, leg := range legs {
		if (leg.A.X > x) != (leg.B.X > x) {
			ys = append(ys, leg.A.Lerp(leg.B, (x-leg.A.X)/(leg.B.X-leg.A.X)).Y)
		}
	}
	slices.Sort(ys)
	return ys
}

func TestLanesCloseUpWhenPositionErrorEatsTheOverlap(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15}.Narrowed(3))
	_, overIdeal := run(t, request)
	require.Less(t, unsweptShare(request), coverage.SliverShare)
	require.Less(t, overIdeal, 1.45, "one pass, not two")
}

func sideScan(t *testing.T) tour.Request {
	t.Helper()
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15, Blind: 2, Abeam: true})
	request.Sonar, request.TurnRadius, request.Effort = tour.Sonar{Swath: 30, Blind: 4, Overlap: 0.1}, 3, tour.Careful
	return request
}

func TestASideScansLanesRunInPairsThatFillEachOthersBlindStrips(t *testing.T) {
	request := sideScan(t)
	legs, overIdeal := run(t, request)
	require.Less(t, unsweptShare(request), coverage.SliverShare)
	require.Less(t, overIdeal, 1.2*27/19.35)
	lanes := crossings(legs, 280)
	require.LessOrEqual(t, len(lanes), 12, "lanes that were evenly spaced would be 19")
}

func TestASideScanIsSeldomTurnedTooFastToSee(t *testing.T) {
	legs := slices.Collect(tour.Plan(sideScan(t)).Next(math.Inf(1)))
	turned, tooFast := 0.0, 0.0
	for i := 1; i < len(legs); i++ {
		angle := math.Abs(legs[i-1].B.Sub(legs[i-1].A).AngleTo(legs[i].B.Sub(legs[i].A)))
		if turned += angle; angle/((legs[i-1].Len()/legs[i-1].Speed+legs[i].Len()/legs[i].Speed)/2) > 17*math.Pi/180 {
			tooFast += angle
		}
	}
	require.Less(t, tooFast, 0.2*turned, "only the odd corner is left to the steering")
}

func TestLanesCloseUpInShallowWater(t *testing.T) {
	request := sideScan(t)
	request.Router.Map().SetChartedDepths(func(p geo.Vec) (float64, bool) {
		if p.Y < 130 {
			return 0.9, true // 11 m of range
		}
		return 5, true
	})
	legs, _ := run(t, request)
	lanes := crossings(legs, 280)
	require.Less(t, lanes[4]-lanes[2], 27.0)
	require.Greater(t, lanes[len(lanes)-2]-lanes[len(lanes)-4], 34.0)
}

func TestLanesCrossACurrentThatCannotBeStemmedAtSpeed(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15})
	request.Current, request.TopSpeed = geo.Vec{X: 1.5}, 2.5
	legs, _ := run(t, request)
	require.Less(t, len(crossings(legs, 280)), 5)
}

func TestATransitOverSearchedWaterIsHurried(t *testing.T) {
	request := wholeArea(t, rectangle(), coverage.Footprint{Radius: 15})
	chart := request.Router.Map().Chart
	request.Cells, request.TransitSpeed = slices.DeleteFunc(request.Cells, func(c geo.Cell) bool { return chart.Centre(c).X < 450 }), 3
	hurried := 0.0
	for leg := range tour.Plan(request).Next(math.Inf(1)) {
		if leg.Speed == 3 {
			hurried += leg.Len()
			require.Less(t, leg.A.X, 450.0)
		}
	}
	require.Greater(t, hurried, 300.0)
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
