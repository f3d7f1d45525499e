package sharing

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestABacklogHandsOutEveryCellThatIsNotDoneFromEitherEnd(t *testing.T) {
	m, cells := waterOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 5000, 5000)), nil), 27)
	for _, end := range []geo.Cell{cells[0], cells[len(cells)-1]} {
		b, place := backlog{cells: slices.Clone(cells), perCell: 2, otherTiers: 7}, m.Chart.Centre(end)
		done := map[geo.Cell]bool{}
		for b.vast() {
			next := b.nextRows(m.Chart, place)
			require.Less(t, len(next.now), rowsCells+m.Chart.Cols)
			require.InDelta(t, 7+2*float64(len(cells)-len(done)-len(next.now)), next.later, 1e-6)
			for i, c := range next.now {
				require.False(t, done[c])
				if i%50 > 0 { // the rest are missed, and must come again
					done[c] = true
				}
			}
			b.prune(m.Chart, place, func(c geo.Cell) bool { return done[c] })
		}
		require.Equal(t, slices.DeleteFunc(slices.Clone(cells), func(c geo.Cell) bool { return done[c] }), b.cells)
	}
}
