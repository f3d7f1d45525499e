package partition

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// waterOf returns a map of an area, and its wet cells.
func waterOf(tb testing.TB, area geo.Area, cellSize float64) (*coverage.Map, []geo.Cell) {
	tb.Helper()
	chart, err := geo.NewChart(area, geo.Spec{CellSize: cellSize, Standoff: 8, Channel: 2})
	require.NoError(tb, err)
	var cells []geo.Cell
	for c := range geo.Cell(chart.Len()) {
		if !chart.Water.Empty(c) {
			cells = append(cells, c)
		}
	}
	return coverage.NewMap(chart, 1), cells
}

func boat(swath, speed float64) workload.Searcher {
	return workload.Searcher{Abilities: care.Abilities{Swath: swath, Overlap: 0.1, Speed: speed}, Footprint: coverage.Footprint{Radius: swath / 2}}
}

// requireFairDivision divides an area among four boats that are launched within 5 m of each other.
func requireFairDivision(t *testing.T, area geo.Area, cellSize float64) {
	t.Helper()
	m, cells := waterOf(t, area, cellSize)
	chart := m.Chart
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, cellSize/2)
	launch := chart.Centre(cells[slices.IndexFunc(cells, chart.Water.Full)])
	cells = slices.DeleteFunc(cells, func(c geo.Cell) bool { return router.WorkableCount(c, router.Basin(launch)) == 0 })
	var shares []*Share
	for id := uint8(1); id <= 4; id++ {
		shares = append(shares, &Share{Vehicle: id, Searcher: boat(cellSize/0.9, 1), Position: launch.Add(geo.Vec{X: float64(id)})})
	}
	request := tour.Request{Router: router, From: launch, Threshold: workload.BulkThreshold}
	d := Begin(request, cells, shares)
	for steps := 0; !d.Step(StepBudget); steps++ {
		require.Less(t, steps, 400, "division must end")
	}

	var given []geo.Cell
	for _, c := range d.Best {
		given = append(given, c.Cells...)
		require.Greater(t, c.finish(), 0.85*d.Makespan, "vehicle %d would finish early", c.Vehicle)

		regions, largest := newRegions(chart), 0.0
		for _, cell := range c.Cells {
			_, joined := regions.add(cell, d.water.weightOf(cell))
			largest = max(largest, joined)
		}
		require.Greater(t, largest, 0.97*d.water.weightOf(c.Cells...), "vehicle %d's share is not connected", c.Vehicle)
		landing, _ := router.PlaceNear(c.Cells[len(c.Cells)/2], router.Basin(launch))
		require.NotNil(t, router.Route(c.Position, landing))
	}
	slices.Sort(given)
	require.Equal(t, cells, given, "every cell is in just one share")
}

func TestTwoBasinsJoinedByOneLaneAreDividedFairly(t *testing.T) {
	water := lakes.Region(lakes.Rectangle(0, 0, 400, 400), lakes.Rectangle(390, 180, 510, 215), lakes.Rectangle(500, 0, 900, 400))
	requireFairDivision(t, lakes.Area("", water, nil), 27)
}

func TestABayWithAnIslandIsDividedFairly(t *testing.T) { requireFairDivision(t, lakes.Bay(), 27) }

func TestARealLakeWithIslandsIsDividedFairly(t *testing.T) {
	area, _, err := areafile.Read(testkit.ReferenceFile(t, "areas/lake-silach-56n.geojson"), areafile.Options{})
	require.NoError(t, err)
	requireFairDivision(t, area, 90)
}

func TestTradingEvensOutSharesAndLosesNoCell(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 700, 600)), nil), 27)
	router := coverage.NewRouter(coverage.NewWaterways(m.Chart), m, 13)
	var shares []*Share
	for i, share := range [][]geo.Cell{cells[:len(cells)/2], cells[len(cells)/2 : len(cells)*4/5], cells[len(cells)*4/5:]} {
		inside := share[slices.IndexFunc(share, m.Chart.Water.Full)]
		shares = append(shares, &Share{Vehicle: uint8(i + 1), Searcher: boat(30, 1), Position: m.Chart.Centre(inside), Cells: share})
	}
	request := tour.Request{Router: router, From: shares[0].Position, Threshold: workload.BulkThreshold}
	d := Begin(request, cells, shares)
	d.stages = nil
	d.doNext(append(d.measureAll(shares), trading(d, 40))...)
	for !d.Step(StepBudget) {
	}

	var given []geo.Cell
	for _, c := range d.Best {
		given = append(given, c.Cells...)
		require.Greater(t, c.finish(), 0.95*d.Makespan, "vehicle %d would finish early", c.Vehicle)
	}
	require.ElementsMatch(t, cells, given)
}

func TestQuotasMakeSharesFinishTogetherAndLeaveOutTheBusy(t *testing.T) {
	w := water{chart: &geo.Chart{Tiling: geo.Tiling{Size: 9}}}
	slow, quick := boat(10, 1), boat(10, 2)
	shares := w.setQuotas([]*Share{{Vehicle: 1, Searcher: slow, Busy: 900}, {Vehicle: 2, Searcher: quick, Busy: 100}, {Vehicle: 3, Searcher: slow}}, 700)
	require.Len(t, shares, 2)
	require.Equal(t, []uint8{3, 2}, []uint8{shares[0].Vehicle, shares[1].Vehicle})
	require.InDeltaSlice(t, []float64{300, 400}, []float64{shares[0].quota, shares[1].quota}, 1e-6)
}

// partsOfEach divides a rectangle among vehicles that start in its middle, and returns the part that each gets.
func partsOfEach(m *coverage.Map, cells []geo.Cell, searchers ...workload.Searcher) (parts []float64) {
	launch := m.Chart.Centre(cells[0]).Lerp(m.Chart.Centre(cells[len(cells)-1]), 0.5)
	var shares []*Share
	for i, searcher := range searchers {
		shares = append(shares, &Share{Vehicle: uint8(i + 1), Searcher: searcher, Position: launch})
	}
	router := coverage.NewRouter(coverage.NewWaterways(m.Chart), m, 13)
	d := Begin(tour.Request{Router: router, From: launch, Threshold: workload.BulkThreshold}, cells, shares)
	for !d.Step(StepBudget) {
	}
	for _, share := range d.Best {
		parts = append(parts, float64(len(share.Cells))/float64(len(cells)))
	}
	return parts
}

func TestSharesFollowEachVehiclesRate(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 500, 400)), nil), 27)
	require.InDeltaSlice(t, []float64{0.5, 0.33, 0.17}, partsOfEach(m, cells, boat(30, 3), boat(30, 2), boat(30, 1)), 0.1)
}

func TestShallowWaterWeighsMoreForASideScan(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 700, 600)), nil), 27)
	whole := slices.DeleteFunc(slices.Clone(cells), func(c geo.Cell) bool { return !m.Chart.Water.Full(c) })
	shallow, unsounded, deep := whole[0], whole[len(whole)/2], whole[len(whole)-1]
	m.AddSounding(coverage.Sounding{Bin: coverage.BinAt(m.Chart.Centre(shallow)), Depth: 1.5})
	m.AddSounding(coverage.Sounding{Bin: coverage.BinAt(m.Chart.Centre(deep)), Depth: 8})
	request := tour.Request{Router: coverage.NewRouter(coverage.NewWaterways(m.Chart), m, 13)}
	sideScan := workload.Declared(m.Chart, care.Abilities{Swath: 80, Blind: 4, Speed: 2}, 0)

	w := newWater(request, cells, []*Share{{Searcher: sideScan}})
	require.InDelta(t, 27, w.weightOf(deep), 0.01)
	require.InDelta(t, 27*59/27.125, w.weightOf(shallow), 0.01, "its swath there is 37.5 m")
	require.InDelta(t, 27, w.weightOf(unsounded), 5, "one shallow sounding says little of water far from it")
	require.InDelta(t, 27, newWater(request, cells, []*Share{{Searcher: boat(80, 2)}}).weightOf(shallow), 0.01, "the ideal sonar sees as far at any depth")
}

func TestApproachesLieSideBySideAndLoseNoCell(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 900, 400)), nil), 27)
	chart := m.Chart
	whole := slices.DeleteFunc(cells, func(c geo.Cell) bool { return !chart.Water.Full(c) })
	launch := chart.Centre(whole[0])
	shares := []*Share{{Vehicle: 1}, {Vehicle: 2}, {Vehicle: 3}}
	for _, c := range whole { // three blocks in a row, with the launch at a corner of the first
		s := shares[min(int((chart.Centre(c).X-launch.X)/300), 2)]
		s.Searcher, s.Position, s.Cells = boat(30, 2), launch, append(s.Cells, c)
	}
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, 13)
	newWater(tour.Request{Router: router}, whole, shares).addApproaches(shares)

	var given []geo.Cell
	for _, s := range shares {
		_, trip := NearestCell(chart, s.Cells, launch)
		require.Less(t, trip, 3*chart.Size, "vehicle %d", s.Vehicle)
		given = append(given, s.Cells...)
	}
	require.ElementsMatch(t, whole, given)
}
