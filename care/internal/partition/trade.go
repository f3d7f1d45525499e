package partition

import (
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
	weight := 2 * excess / (1/d.water.pace(&giver) + 1/d.water.pace(&taker)) // half of this would even them out
	moved := d.water.offer(&giver, &taker, weight, attempt)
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
	const mostFailures = 4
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
			lag -= 2 * history.gap / taker.Speed // there and back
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
