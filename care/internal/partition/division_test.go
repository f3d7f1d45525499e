package partition

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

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
		shares = append(shares, &Share{Vehicle: id, Position: launch.Add(geo.Vec{X: float64(id)})})
	}
	request := tour.Request{Router: router, From: launch, Footprint: coverage.Footprint{Radius: cellSize / 1.8}, Threshold: workload.BulkThreshold}
	d := Begin(request, cells, shares)
	for steps := 0; !d.Step(StepBudget); steps++ {
		require.Less(t, steps, 400, "division must end")
	}

	var given []geo.Cell
	for _, c := range d.Best {
		given = append(given, c.Cells...)
		require.Greater(t, d.water.weightOf(c.Cells...)+c.overhead, 0.85*d.Makespan, "vehicle %d would finish early", c.Vehicle)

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
		shares = append(shares, &Share{Vehicle: uint8(i + 1), Position: m.Chart.Centre(inside), Cells: share})
	}
	request := tour.Request{Router: router, From: shares[0].Position, Footprint: coverage.Footprint{Radius: 15}, Threshold: workload.BulkThreshold}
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
	shares := setQuotas([]*Share{{Vehicle: 1, Busy: 900}, {Vehicle: 2, Busy: 100}, {Vehicle: 3}}, 500, 20)
	require.Equal(t, []*Share{{Vehicle: 3, quota: 300}, {Vehicle: 2, Busy: 100, quota: 200}}, shares)
}
