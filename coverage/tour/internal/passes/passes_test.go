package passes_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/passes"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// fixed is a sonar that sees the same everywhere.
type fixed coverage.Footprint

func (f fixed) Widest(geo.Vec) coverage.Footprint  { return coverage.Footprint(f) }
func (f fixed) At(_, _ geo.Vec) coverage.Footprint { return coverage.Footprint(f) }
func (fixed) Varies() bool                         { return false }

// pond returns a maker for water that is twenty cells long and four wide, and all of that water.
func pond(t *testing.T) (*passes.Maker, *passes.Remaining, *geo.Chart) {
	t.Helper()
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 16+27*20, 16+27*4)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	var cells []geo.Cell
	for c := range geo.Cell(chart.Len()) {
		if !chart.Water.Empty(c) {
			cells = append(cells, c)
		}
	}
	router := coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 1), 12)
	maker, usable := passes.NewMaker(passes.Config{
		Router: router, Basin: router.Basin(chart.Centre(cells[len(cells)/2])),
		Sonar: fixed{Radius: 14.2}, WideGap: 27, Threshold: 80, Price: 2.7,
	})
	require.True(t, usable)
	return maker, maker.Workable(cells), chart
}

func TestLanesRunTheLongWay(t *testing.T) {
	maker, left, chart := pond(t)
	lanes := maker.Lanes(left)
	require.Len(t, lanes, 4)
	for _, lane := range lanes {
		require.Greater(t, geo.PathLength(lane), 500.0)
	}
	require.Less(t, left.Area(), 0.01*chart.Water.Area())
}

func TestEachRoundOfTheShoreIsAStripFurtherOut(t *testing.T) {
	maker, left, chart := pond(t)
	for strips, offset := range []float64{21.4, 48} {
		atOffset := 0.0 // the rest leads into the corners
		for _, line := range maker.AlongShore(left, strips) {
			for i := range line[1:] {
				if math.Abs(chart.Shore.Clearance(line[i].Lerp(line[i+1], 0.5), 100)-offset) < 0.5 {
					atOffset += line[i].Dist(line[i+1])
				}
			}
		}
		require.Greater(t, atOffset, 800.0)
	}
}

func TestStopsLeaveNoCellWithMoreThanTheThreshold(t *testing.T) {
	maker, left, chart := pond(t)
	maker.AlongShore(left, 0)
	require.NotEmpty(t, maker.Stops(left))
	for c := range geo.Cell(chart.Len()) {
		require.LessOrEqual(t, left.Count(c), 80)
	}
}

func TestAFootprintOfNoWidthIsRefused(t *testing.T) {
	maker, _, _ := pond(t)
	_, usable := passes.NewMaker(passes.Config{Router: maker.Router, Sonar: fixed{Radius: 0.5}, WideGap: 27})
	require.False(t, usable)
}
