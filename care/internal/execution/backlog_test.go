package execution

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

func allCells(chart *geo.Chart) (cells []geo.Cell) {
	for c := range geo.Cell(chart.Len()) {
		cells = append(cells, c)
	}
	return cells
}

func TestABacklogHandsOutEveryCellThatIsNotDoneFromEitherEnd(t *testing.T) {
	chart := caretest.Pond(160, 0).Chart()
	cells := allCells(chart)
	for _, end := range []geo.Cell{cells[0], cells[len(cells)-1]} {
		b, place := newBacklog(workload.Share{Cells: slices.Clone(cells), Bulk: 2 * float64(len(cells)), Later: 7}), chart.Centre(end)
		done := map[geo.Cell]bool{}
		for b.large() {
			next, later := b.next(chart, place)
			require.Less(t, len(next), rowsCells+chart.Cols)
			require.InDelta(t, 7+2*float64(len(cells)-len(done)-len(next)), later, 1e-6)
			for i, c := range next {
				require.False(t, done[c])
				if i%50 > 0 { // the rest are missed, and must come again
					done[c] = true
				}
			}
			b.prune(chart, place, func(c geo.Cell) bool { return !done[c] })
		}
		require.Equal(t, slices.DeleteFunc(slices.Clone(cells), func(c geo.Cell) bool { return done[c] }), b.Cells)
	}
}
