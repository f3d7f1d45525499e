package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// halver cuts the water from scratch, several times over. Later trials only move the cuts that the first one
// chose, so that the overheads measured in one trial still apply in the next.
type halver struct {
	division *Division
	chosen   map[[256]bool]ordering // by the set of vehicles that the cut splits
}

// halving returns the stages of some trials whose first cut follows one of the given orderings.
func halving(d *Division, first []ordering, trials int) []stage {
	h := halver{d, map[[256]bool]ordering{}}
	stages := []stage{{do: func() {
		for _, s := range d.shares {
			_, trip := NearestCell(d.water.chart, d.cells, s.Position)
			s.overhead = trip / s.Speed
		}
	}}}
	for range trials {
		stages = append(stages, stage{do: func() {
			shares := d.water.setQuotas(d.shares, d.water.weightOf(d.cells...))
			d.doNext(d.measureAll(shares)...)
			h.halve(d.cells, shares, first)
		}})
	}
	return stages
}

// setQuotas empties the shares, and spreads a weight over them so that they would finish together. It returns
// those that get at least the least weight that is worth setting out for.
func (w water) setQuotas(shares []*Share, total float64) []*Share {
	least := 2 * w.chart.Size
	shares = slices.SortedStableFunc(slices.Values(shares), func(a, b *Share) int {
		return cmp.Compare(a.Busy+a.overhead, b.Busy+b.overhead)
	})
	count, paces := 0, 0.0
	for _, s := range shares {
		s.Cells, s.tour = nil, 0
		start, pace := s.Busy+s.overhead, w.pace(s)
		if finish := (total + start*pace) / (paces + pace); count == 0 || (finish-start)*pace > least {
			shares[count], total, paces, count = s, total+start*pace, paces+pace, count+1
		}
	}
	for _, s := range shares[:count] {
		s.quota = max(least/2, (total/paces-s.Busy-s.overhead)*w.pace(s))
	}
	return shares[:count]
}

// halve queues the cheapest cut of cells between two groups of the shares, and then the halving of each side.
func (h halver) halve(cells []geo.Cell, shares []*Share, choices []ordering) {
	const cutsPerPlan = 8 // cuts that take as long as one plan of the same cells
	if len(shares) == 1 || len(cells) < 2 {
		shares[0].Cells = cells
		return
	}
	var vehicles [256]bool
	for _, s := range shares {
		vehicles[s.Vehicle] = true
	}
	if chosen, known := h.chosen[vehicles]; known {
		choices = []ordering{chosen}
	}
	best := cut{cost: math.Inf(1)}
	var stages []stage
	for _, choice := range choices {
		stages = append(stages, stage{len(cells) / cutsPerPlan, func() {
			if candidate := h.division.water.bestCut(cells, shares, choice); candidate.cost < best.cost {
				best, h.chosen[vehicles] = candidate, choice
			}
		}})
	}
	for side := range 2 {
		stages = append(stages, stage{do: func() { h.halve(best.cells[side], best.shares[side], orderings[:]) }})
	}
	h.division.doNext(stages...)
}
