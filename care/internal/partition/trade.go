package partition

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// trader evens out a division by moving cells from slow shares to quicker ones near them.
type trader struct {
	division   *Division
	tradesLeft int
	history    map[pair]*pairHistory
}

// pair is a share that might give up some cells, and one that might take them.
type pair struct{ giver, taker *Share }

// pairHistory is what is known of a pair while neither share changes.
type pairHistory struct {
	gap      float64 // between the shares
	failures int
}

// trading returns a stage that goes back to the division most worth trading from, and tries some trades.
func trading(d *Division, mostTrades int) stage {
	const cellsPerTrade, limit = 10, 200
	return stage{do: func() {
		for i, s := range d.shares {
			*s = d.tradeFrom[i]
		}
		t := &trader{d, min(mostTrades, len(d.cells)/cellsPerTrade, limit), map[pair]*pairHistory{}}
		t.trade()
	}}
}

// trade moves some cells, plans both tours, and keeps the change if they come out better. It then queues the
// next trade, while any is left and worth trying.
func (t *trader) trade() {
	d := t.division
	p, excess := t.likeliestPair()
	if t.tradesLeft--; t.tradesLeft < 0 || excess <= 0 {
		return
	}
	attempt := t.history[p].failures
	t.history[p].failures++
	giver, taker := *p.giver, *p.taker
	// A tour's length changes in jumps, so a trade that fails may succeed at another size or from another side.
	sizes := [...]float64{0.5, 0.3, 0.7, 0.15, 0.42}
	weight := 2 * excess / (1/d.water.pace(&giver) + 1/d.water.pace(&taker)) // half of this would even them out
	moved := d.water.border(&giver, &taker, weight*sizes[attempt%len(sizes)], orderings[attempt%len(orderings)].from)
	giver.Cells = slices.DeleteFunc(slices.Clone(giver.Cells), func(c geo.Cell) bool {
		_, found := slices.BinarySearch(moved, c)
		return found
	})
	taker.Cells = slices.Concat(taker.Cells, moved)

	keepIfBetter := func() {
		if penalty(&giver)+penalty(&taker) < penalty(p.giver)+penalty(p.taker) {
			*p.giver, *p.taker = giver, taker
			maps.DeleteFunc(t.history, func(other pair, _ *pairHistory) bool {
				return other.giver == p.giver || other.giver == p.taker || other.taker == p.giver || other.taker == p.taker
			})
			d.keepIfBest()
		}
	}
	d.doNext(d.measure(&taker), stage{do: func() {
		if taker.finish() < p.giver.finish() {
			d.doNext(d.measure(&giver), stage{do: keepIfBetter})
		}
	}}, stage{do: t.trade})
}

// penalty rises so steeply with a share's time that the least total nearly always means the earliest finish.
// Unlike that finish, it also rewards making room for the slowest share's neighbours to take more.
func penalty(s *Share) float64 { return math.Pow(s.finish(), 10) }

// likeliestPair returns the most promising pair, and how much later its giver finishes than its taker would
// after the trip between them.
func (t *trader) likeliestPair() (best pair, excess float64) {
	const mostFailures = 5
	most := 0.0
	for _, giver := range t.division.shares {
		for _, taker := range t.division.shares {
			p, lag, least := pair{giver, taker}, giver.finish()-taker.finish(), t.division.water.chart.Size/taker.Speed
			if lag < 2*least || len(giver.Cells) == 0 {
				continue
			}
			if t.history[p] == nil {
				t.history[p] = &pairHistory{gap: t.division.water.gap(giver, taker)}
			}
			history := t.history[p]
			lag -= history.gap / taker.Speed
			promise := lag * lag * penalty(giver) / float64(int(1)<<history.failures)
			if lag > least && history.failures < mostFailures && promise > most {
				best, excess, most = p, lag, promise
			}
		}
	}
	return best, excess
}

// gap returns about how far the taker would have to go out of its way to reach the giver's cells.
func (w water) gap(giver, taker *Share) float64 {
	// Going to and fro between the shares soon settles on a nearest pair of cells.
	at, gap := NearestCell(w.chart, giver.Cells, taker.Position)
	for round := 0; round < 2 && len(taker.Cells) > 0; round++ {
		own, _ := NearestCell(w.chart, taker.Cells, w.chart.Centre(giver.Cells[at]))
		at, gap = NearestCell(w.chart, giver.Cells, w.chart.Centre(taker.Cells[own]))
	}
	return max(0, gap-1.5*w.chart.Size)
}

// border returns, sorted, a given weight of the giver's cells: those that the taker's share would reach first if
// it grew ring by ring through the water. Of the last ring it takes the end that lies towards side.
func (w water) border(giver, taker *Share, weight float64, side geo.Vec) (border []geo.Cell) {
	const unseen, offered, seen = 0, 1, 2
	marks := slices.Repeat([]uint8{unseen}, w.chart.Len())
	for _, c := range giver.Cells {
		marks[c] = offered
	}
	ring := taker.Cells
	if len(ring) == 0 {
		at, _ := NearestCell(w.chart, giver.Cells, taker.Position)
		ring, border, weight = giver.Cells[at:at+1], []geo.Cell{giver.Cells[at]}, weight-w.weightOf(giver.Cells[at])
	}
	for _, c := range ring {
		marks[c] = seen
	}
	for len(ring) > 0 && weight > 0 {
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
			if weight > 0 {
				border, weight = append(border, c), weight-w.weightOf(c)
			}
		}
		ring = next
	}
	slices.Sort(border)
	return border
}
