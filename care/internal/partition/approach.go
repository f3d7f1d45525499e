package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// An approach is a lane, one cell wide, that leads from near a vehicle to its share, and is made part of that share.
//
// A large fleet that sets out from one place spends much of its time on the trips to its shares, and the trips lie on
// top of one another. Approaches lay them side by side, so that each searches water on the way. They follow the
// borders between shares, where they shorten the other vehicles' lanes and do not cut them.

// What a cell's length of a trip wastes, as a fraction of that length.
const (
	wasteOnBorder = 0.2
	wasteInside   = 0.7
	wasteInTurn   = 2.0
)

// shortestApproach is the least trip, in cells, for which a vehicle is given an approach.
const shortestApproach = 5

// approacher lays out the approaches of one division.
type approacher struct {
	water
	holders []*Share   // by cell
	free    []geo.Cell // the whole cells that no approach has taken
}

// wantsApproach tells whether one lane of a share's vehicle finishes a row of cells, and its trip is long enough.
func (w water) wantsApproach(s *Share) bool {
	_, trip := NearestCell(w.chart, s.Cells, s.Position)
	return s.Footprint.Blind == 0 && s.Spacing() > 0.99*w.chart.Size && trip > shortestApproach*w.chart.Size
}

// addApproaches moves cells into the shares that are far from their vehicles. The furthest go first, so that each
// later approach lies beside the earlier ones and crosses none.
func (w water) addApproaches(shares []*Share) {
	a := approacher{water: w, holders: make([]*Share, w.chart.Len())}
	trips := map[*Share]float64{}
	var all []geo.Cell
	for _, s := range shares {
		_, trips[s] = NearestCell(w.chart, s.Cells, s.Position)
		all = append(all, s.Cells...)
		for _, c := range s.Cells {
			if a.holders[c] = s; w.router.Map().Left(c) == geo.SquaresPerCell {
				a.free = append(a.free, c)
			}
		}
	}
	for _, s := range slices.SortedStableFunc(slices.Values(shares), func(a, b *Share) int { return cmp.Compare(trips[b], trips[a]) }) {
		if w.wantsApproach(s) {
			a.take(s, a.cheapestWay(s))
		}
	}
	for _, s := range shares {
		s.Cells = nil
	}
	for _, c := range all {
		a.holders[c].Cells = append(a.holders[c].Cells, c)
	}
}

// step is the last step of the cheapest way from a share to a cell, along one axis.
type step struct {
	cell   geo.Cell
	axis   int     // 0 along a row, 1 along a column
	waste  float64 // in cells
	before *step   // nil in the share itself
}

// cheapestWay returns the end, at the vehicle's side, of the approach that wastes least. The vehicle's trip to that
// end counts as all waste. Every step leads nearer to the vehicle, so one sweep from the furthest cell finds it.
func (a *approacher) cheapestWay(s *Share) (best *step) {
	cellsAway := func(c geo.Cell) float64 { return a.chart.Centre(c).Dist(s.Position) / a.chart.Size }
	slices.SortFunc(a.free, func(x, y geo.Cell) int { return cmp.Or(cmp.Compare(cellsAway(y), cellsAway(x)), cmp.Compare(x, y)) })
	ways, least := map[geo.Cell][2]*step{}, math.Inf(1)
	for _, c := range a.free {
		var here [2]*step
		for axis := range here {
			if here[axis] = a.stepTo(c, axis, s, ways); here[axis] != nil && here[axis].waste+cellsAway(c) < least {
				best, least = here[axis], here[axis].waste+cellsAway(c)
			}
		}
		ways[c] = here
	}
	return best
}

// stepTo returns the cheapest step into a cell along an axis from one of the ways so far, or nil if there is none.
func (a *approacher) stepTo(c geo.Cell, axis int, s *Share, ways map[geo.Cell][2]*step) (best *step) {
	if a.holders[c] == s {
		return &step{cell: c, axis: axis}
	}
	own := wasteInside
	for _, side := range a.beside(c, 1-axis) {
		if side != geo.NoCell && a.holders[side] != nil && a.holders[side] != a.holders[c] {
			own = wasteOnBorder
		}
	}
	for _, from := range a.beside(c, axis) {
		for _, before := range ways[from] {
			if before == nil {
				continue
			}
			waste := before.waste + own
			if before.axis != axis {
				waste += wasteInTurn
			}
			if best == nil || waste < best.waste {
				best = &step{c, axis, waste, before}
			}
		}
	}
	return best
}

// beside returns the two cells next to one along an axis.
func (a *approacher) beside(c geo.Cell, axis int) [2]geo.Cell {
	col, row := a.chart.ColRow(c)
	return [2]geo.Cell{a.chart.At(col-1+axis, row-axis), a.chart.At(col+1-axis, row+axis)}
}

// take gives a share the cells of an approach.
func (a *approacher) take(s *Share, end *step) {
	var taken []geo.Cell
	for at := end; at != nil && at.before != nil; at = at.before {
		a.holders[at.cell], taken = s, append(taken, at.cell)
	}
	a.free = slices.DeleteFunc(a.free, func(c geo.Cell) bool { return slices.Contains(taken, c) })
}
