package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// offer returns, sorted, some of the giver's cells for the taker to try. A tour's length changes in jumps, so a
// trade that fails may succeed in another shape, at another size or from another side. Each attempt differs from the
// one before. The weight is as much as the taker has time for.
//
// Cells that lie apart from the rest of a share cost their holder a trip, so they go first. A band along the border
// moves whole lanes. A block at one end of the border shortens a few lanes, which is the only way to take a little
// from a share that is only two or three lanes wide.
func (w water) offer(giver, taker *Share, weight float64, attempt int) []geo.Cell {
	if attempt == 0 {
		if outliers := w.outliersBeside(giver, taker, weight); len(outliers) > 0 {
			return outliers
		}
	}
	sizes := [...]float64{0.5, 0.4, 0.3, 0.4}
	side := orderings[(attempt+int(giver.Vehicle))%len(orderings)].from
	if attempt%2 == 0 {
		return w.band(giver, taker, weight*sizes[attempt%len(sizes)], side)
	}
	return w.block(giver, taker, weight*sizes[attempt%len(sizes)], attempt/2%2 == 0)
}

// outliersBeside returns the small groups of the giver's cells that do not touch its largest group, and are nearer to
// the taker's share than to that.
func (w water) outliersBeside(giver, taker *Share, weight float64) (outliers []geo.Cell) {
	if len(taker.Cells) == 0 {
		return nil
	}
	ungrouped := make([]bool, w.chart.Len())
	for _, c := range giver.Cells {
		ungrouped[c] = true
	}
	groups := w.chart.Groups(giver.Cells, func(c geo.Cell) (claimed bool) {
		claimed, ungrouped[c] = ungrouped[c], false
		return claimed
	})
	slices.SortStableFunc(groups, func(a, b []geo.Cell) int { return cmp.Compare(len(b), len(a)) })
	for _, group := range groups[1:] {
		middle := w.chart.Centre(group[len(group)/2])
		_, toGiver := NearestCell(w.chart, groups[0], middle)
		_, toTaker := NearestCell(w.chart, taker.Cells, middle)
		if own := w.weightOf(group...); toTaker < toGiver && own < weight {
			outliers, weight = append(outliers, group...), weight-own
		}
	}
	slices.Sort(outliers)
	return outliers
}

// block returns a given weight of the giver's cells round one end of its border with the taker: the end that is
// further from the giver's vehicle, or the other.
func (w water) block(giver, taker *Share, weight float64, further bool) []geo.Cell {
	border := w.band(giver, taker, 0, geo.Vec{})
	if len(border) == 0 {
		return nil
	}
	furthestFrom := func(p geo.Vec) geo.Vec {
		return w.chart.Centre(slices.MaxFunc(border, func(a, b geo.Cell) int { return cmp.Compare(w.chart.Centre(a).Dist(p), w.chart.Centre(b).Dist(p)) }))
	}
	end := furthestFrom(giver.Position)
	if !further {
		end = furthestFrom(end)
	}
	cellsAway := func(c geo.Cell) float64 { // the block is square
		offset := w.chart.Centre(c).Sub(end)
		return math.Round(max(math.Abs(offset.X), math.Abs(offset.Y)) / w.chart.Size)
	}
	nearest := slices.SortedStableFunc(slices.Values(giver.Cells), func(a, b geo.Cell) int { return cmp.Compare(cellsAway(a), cellsAway(b)) })
	count := 0
	for ; count < len(nearest) && weight > 0; count++ {
		weight -= w.weightOf(nearest[count])
	}
	return slices.Sorted(slices.Values(nearest[:count]))
}

// band returns, sorted, a given weight of the giver's cells: those that the taker's share would reach first if
// it grew ring by ring through the water. Of the last ring it takes the end that lies towards side.
// With no weight, it returns all of the first ring.
func (w water) band(giver, taker *Share, weight float64, side geo.Vec) (border []geo.Cell) {
	const unseen, offered, seen = 0, 1, 2
	marks := slices.Repeat([]uint8{unseen}, w.chart.Len())
	for _, c := range giver.Cells {
		marks[c] = offered
	}
	ring, firstRing := taker.Cells, weight == 0
	if len(ring) == 0 {
		at, _ := NearestCell(w.chart, giver.Cells, taker.Position)
		ring, border, weight = giver.Cells[at:at+1], []geo.Cell{giver.Cells[at]}, weight-w.weightOf(giver.Cells[at])
	}
	for _, c := range ring {
		marks[c] = seen
	}
	for len(ring) > 0 && (weight > 0 || firstRing && len(border) == 0) {
		var next, reached []geo.Cell
		for _, c := range ring {
			for beside := range w.chart.Around(c, 1) {
				if marks[beside] == offered {
					reached = append(reached, beside)
				}
				if marks[beside] != seen && !w.chart.Water.Empty(beside) {
					marks[beside], next = seen, append(next, beside)
				}
			}
		}
		slices.SortFunc(reached, func(a, b geo.Cell) int {
			return cmp.Or(cmp.Compare(w.chart.Centre(b).Dot(side), w.chart.Centre(a).Dot(side)), cmp.Compare(a, b))
		})
		for _, c := range reached {
			if weight > 0 || firstRing {
				border, weight = append(border, c), weight-w.weightOf(c)
			}
		}
		ring = next
	}
	slices.Sort(border)
	return border
}
