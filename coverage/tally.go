package coverage

import "github.com/shoal-fleet/shoal/geo"

// A survey is complete when no cell has more than a sliver (SliverSquares) left, and the slivers together
// are under SliverShare of the reachable water.
const (
	SliverSquares = geo.SquaresPerCell / 8
	SliverShare   = 0.005
)

// Tally sums up what is left of a survey, in squares.
type Tally struct {
	Swept    int64 // to the standard, if there is one
	Workable int64
	bySize   [SliverSquares + 1]int64 // workable squares in cells that have just so many
}

// Tally counts what has been swept, and what vehicles in the basins could still search.
func (r *Router) Tally(basins ...Basin) Tally {
	var tally Tally
	water := r.m.Chart.Water
	for c := range geo.Cell(water.Len()) {
		if water.Empty(c) {
			continue
		}
		tally.Swept += int64(water.Count(c) - r.m.Wanting(0).Count(c))
		left := r.WorkableCount(c, basins...)
		tally.Workable += int64(left)
		if left <= SliverSquares {
			tally.bySize[left] += int64(left)
		}
	}
	return tally
}

// Complete tells whether only slivers remain.
func (t *Tally) Complete() bool {
	_, ignored := t.ignorable(SliverShare)
	return ignored == t.Workable
}

// Threshold returns the most squares that a cell may be left with, if all that is left so is to stay under
// a share of the reachable water.
func (t *Tally) Threshold(share float64) int {
	threshold, _ := t.ignorable(share)
	return threshold
}

func (t *Tally) ignorable(share float64) (threshold int, squares int64) {
	budget := share * float64(t.Swept+t.Workable)
	for threshold < SliverSquares && float64(squares+t.bySize[threshold+1]) < budget {
		threshold++
		squares += t.bySize[threshold]
	}
	return threshold, squares
}
