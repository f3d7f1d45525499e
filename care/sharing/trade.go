package sharing

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// market is the state of trading cells between shares.
type market struct {
	tradesLeft int
	prospects  map[pairing]*prospect
}

// trading returns the work of going back to the shares that are most worth trading from, and trying some trades.
func (d *division) trading(most int) piece {
	const cellsPerTrade = 10
	return piece{do: func() {
		for i, c := range d.claimants {
			*c = d.fittest[i]
		}
		d.market = market{min(most, len(d.cells)/cellsPerTrade), map[pairing]*prospect{}}
		d.trade()
	}}
}

// pairing is a claimant that might give up some water, and one that might take it.
type pairing struct{ giver, taker *claimant }

// prospect is what is known of a pairing while neither share changes.
type prospect struct {
	gap      float64 // between the shares
	failures int
}

// trade moves some water from a slow claimant to a quicker one near it, plans both tours, and keeps the
// change if they come out better. It goes on while there are trades left to spend and worth trying.
func (d *division) trade() {
	pair, excess := d.likeliestTrade()
	if d.tradesLeft--; d.tradesLeft < 0 || excess <= 0 {
		return
	}
	attempt := d.prospects[pair].failures
	d.prospects[pair].failures++
	giver, taker := *pair.giver, *pair.taker
	// Tours are lumpy, so a trade that fails may well succeed at another size or from another side.
	sizes := [...]float64{0.5, 0.3, 0.7, 0.15, 0.42}
	moved := d.fringe(&giver, &taker, excess*sizes[attempt%len(sizes)], sweeps[attempt%len(sweeps)].from)
	giver.cells = slices.DeleteFunc(slices.Clone(giver.cells), func(c geo.Cell) bool {
		_, found := slices.BinarySearch(moved, c)
		return found
	})
	taker.cells = slices.Concat(taker.cells, moved)

	settle := func() {
		if strain(&giver)+strain(&taker) < strain(pair.giver)+strain(pair.taker) {
			*pair.giver, *pair.taker = giver, taker
			d.forget(pair)
			d.judge()
		}
	}
	d.then(piece{do: func() { d.measure(&taker) }}, piece{do: func() {
		if taker.finish() < pair.giver.finish() {
			d.then(piece{do: func() { d.measure(&giver) }}, piece{do: settle})
		}
	}}, piece{do: d.trade})
}

// strain rises so steeply with a share's time that the least total all but means the earliest finish. Unlike
// that finish, it also rewards making room for the slowest's neighbours to take more.
func strain(c *claimant) float64 { return math.Pow(c.finish(), 10) }

// likeliestTrade returns the most promising pairing, and how much longer its giver takes than its taker would
// with the trip between them.
func (d *division) likeliestTrade() (best pairing, excess float64) {
	const mostFailures = 5
	least, most := d.request.Router.Map().Chart.Size, 0.0
	for _, giver := range d.claimants {
		for _, taker := range d.claimants {
			pair, lead := pairing{giver, taker}, giver.finish()-taker.finish()
			if lead < 2*least || len(giver.cells) == 0 {
				continue
			}
			if d.prospects[pair] == nil {
				d.prospects[pair] = &prospect{gap: d.gap(pair)}
			}
			p := d.prospects[pair]
			lead -= p.gap
			promise := lead * lead * strain(giver) / float64(int(1)<<p.failures)
			if lead > least && p.failures < mostFailures && promise > most {
				best, excess, most = pair, lead, promise
			}
		}
	}
	return best, excess
}

func (d *division) forget(changed pairing) {
	for pair := range d.prospects {
		if pair.giver == changed.giver || pair.giver == changed.taker || pair.taker == changed.giver || pair.taker == changed.taker {
			delete(d.prospects, pair)
		}
	}
}

// gap returns about how far the taker would have to go out of its way to reach the giver's water.
func (d *division) gap(pair pairing) float64 {
	chart := d.request.Router.Map().Chart
	from := pair.taker.position
	// Going to and fro between the shares soon settles on a nearest pair of cells.
	at, gap := nearestCell(chart, pair.giver.cells, from)
	for round := 0; round < 2 && len(pair.taker.cells) > 0; round++ {
		own, _ := nearestCell(chart, pair.taker.cells, chart.Centre(pair.giver.cells[at]))
		at, gap = nearestCell(chart, pair.giver.cells, chart.Centre(pair.taker.cells[own]))
	}
	return max(0, gap-1.5*chart.Size)
}

// fringe returns, sorted, a weight of the giver's cells that the taker's share would reach first if it spread
// through the water. Of the last ring it takes the end that lies towards side.
func (d *division) fringe(giver, taker *claimant, weight float64, side geo.Vec) (fringe []geo.Cell) {
	const (
		unseen = iota
		offered
		seen
	)
	chart := d.request.Router.Map().Chart
	marks := make([]uint8, chart.Len())
	for _, c := range giver.cells {
		marks[c] = offered
	}
	ring := taker.cells
	if len(ring) == 0 {
		at, _ := nearestCell(chart, giver.cells, taker.position)
		ring, fringe, weight = giver.cells[at:at+1], []geo.Cell{giver.cells[at]}, weight-d.weight(giver.cells[at])
	}
	for _, c := range ring {
		marks[c] = seen
	}
	for len(ring) > 0 && weight > 0 {
		var next, reached []geo.Cell
		for _, c := range ring {
			for beside := range chart.Around(c, 1) {
				if marks[beside] == offered {
					reached = append(reached, beside)
				}
				if marks[beside] != seen && !chart.Water.Empty(beside) {
					marks[beside], next = seen, append(next, beside)
				}
			}
		}
		slices.SortFunc(reached, func(a, b geo.Cell) int {
			return cmp.Or(cmp.Compare(chart.Centre(b).Dot(side), chart.Centre(a).Dot(side)), cmp.Compare(a, b))
		})
		for _, c := range reached {
			if weight > 0 {
				fringe, weight = append(fringe, c), weight-d.weight(c)
			}
		}
		ring = next
	}
	slices.Sort(fringe)
	return fringe
}
