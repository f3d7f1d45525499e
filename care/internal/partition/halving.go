package partition

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// layout is one way to cut the water: a tree of cuts, each of which splits a group of vehicles in two.
//
// Its first trial chooses the cuts. Later trials only move them, so each vehicle keeps its place, and the overhead
// that was measured for it still applies.
type layout struct {
	division   *Division
	first      []ordering               // those that the first cut may follow
	reversed   bool                     // see bestCut
	approaches bool                     // far shares are given approaches
	chosen     map[vehicleSet]chosenCut // by the vehicles that the cut splits

	overheads []float64 // of the division's shares, as the trials so far have measured them
	score     float64   // of the last trial: when the vehicles would finish if the shares were even
}

type vehicleSet [256]bool

func vehiclesOf(shares []*Share) (set vehicleSet) {
	for _, s := range shares {
		set[s.Vehicle] = true
	}
	return set
}

// chosenCut is what later trials keep of a cut.
type chosenCut struct {
	ordering ordering
	shares   [2][]*Share
}

// halving returns the stages of a contest between layouts, with one for each choice of first cuts. All get one trial,
// the best few get a second, and the winner gets so many more to even its shares out.
func halving(d *Division, firstCuts [][]ordering, refinements int) []stage {
	const finalists = 3
	// Which vehicle gets which part matters only if they differ.
	mixed := slices.ContainsFunc(d.shares, func(s *Share) bool { return s.Swath != d.shares[0].Swath || s.Speed != d.shares[0].Speed })
	var layouts []*layout
	for _, first := range firstCuts {
		for _, reversed := range []bool{false, true} {
			if mixed || !reversed {
				layouts = append(layouts, &layout{division: d, first: first, reversed: reversed, chosen: map[vehicleSet]chosenCut{}})
			}
		}
	}
	keepBest := func(count int) {
		slices.SortStableFunc(layouts, func(a, b *layout) int { return cmp.Compare(a.score, b.score) })
		layouts = layouts[:min(count, len(layouts))]
	}
	tryEach := func() {
		for _, l := range slices.Backward(layouts) {
			d.doNext(stage{do: l.try})
		}
	}
	final := func() {
		if keepBest(finalists); d.tripsAreLong() {
			keepBest(finalists - 1)
			entrants := []*layout{layouts[0]}
			for _, l := range layouts {
				entrants = append(entrants, l.withApproaches())
			}
			layouts, refinements = entrants, 2*refinements // approaches move too, so the shares settle more slowly
		}
		tryEach()
	}
	refine := func() {
		keepBest(1)
		d.doNext(slices.Repeat([]stage{{do: tryEach}}, refinements)...)
	}
	return []stage{{do: tryEach}, {do: final}, {do: refine}}
}

// withApproaches returns a copy of the layout in which far shares are given approaches.
func (l *layout) withApproaches() *layout {
	variant := *l
	variant.approaches, variant.chosen, variant.overheads = true, maps.Clone(l.chosen), slices.Clone(l.overheads)
	return &variant
}

// tripsAreLong tells whether the trips to the present shares take enough of the time for approaches to be worth a trial.
func (d *Division) tripsAreLong() bool {
	const enough = 0.04
	trips, tours := 0.0, 0.0
	for _, s := range d.shares {
		if tours += s.tour; d.water.wantsApproach(s) {
			_, trip := NearestCell(d.water.chart, s.Cells, s.Position)
			trips += trip / s.Speed
		}
	}
	return trips > enough*tours
}

// try queues one trial: it cuts the water so that the vehicles would finish together, and measures their tours.
func (l *layout) try() {
	// Much of the change in an overhead from one trial to the next is chance, so it is only partly believed.
	const belief = 0.6
	d, firstTrial := l.division, l.overheads == nil
	for i, s := range d.shares {
		if firstTrial {
			_, trip := NearestCell(d.water.chart, d.cells, s.Position)
			l.overheads = append(l.overheads, trip/s.Speed)
		}
		s.overhead = l.overheads[i]
	}
	shares := d.water.setQuotas(d.shares, d.water.weightOf(d.cells...))
	cutWeights := make([]float64, len(d.shares))
	afterCuts := func() {
		for i, s := range d.shares {
			cutWeights[i] = d.water.weightOf(s.Cells...)
		}
		if l.approaches {
			d.water.addApproaches(shares)
		}
	}
	learn := func() {
		l.score = d.meanFinish()
		for i, s := range d.shares {
			if len(s.Cells) == 0 {
				continue
			}
			// The next quota is for the cuts, so whatever approaches give or take counts as overhead.
			measured := s.tour - cutWeights[i]/d.water.pace(s)
			if l.overheads[i] += belief * (measured - l.overheads[i]); firstTrial {
				l.overheads[i] = measured
			}
		}
	}
	d.doNext(slices.Concat([]stage{{do: afterCuts}}, d.measureAll(shares), []stage{{do: learn}})...)
	l.halve(d.cells, shares, l.first)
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
func (l *layout) halve(cells []geo.Cell, shares []*Share, choices []ordering) {
	const cutsPerPlan = 8 // cuts that take as long as one plan of the same cells
	if len(shares) == 1 || len(cells) < 2 {
		shares[0].Cells = cells
		return
	}
	water, vehicles := l.division.water, vehiclesOf(shares)
	best := cut{cost: math.Inf(1)}
	var stages []stage
	if chosen, known := l.chosen[vehicles]; known {
		choices = nil
		stages = append(stages, stage{len(cells) / cutsPerPlan, func() { best = water.movedCut(cells, chosen.shares, chosen.ordering) }})
	}
	for _, choice := range choices {
		stages = append(stages, stage{len(cells) / cutsPerPlan, func() {
			if candidate := water.bestCut(cells, shares, choice, l.reversed); candidate.cost < best.cost {
				best, l.chosen[vehicles] = candidate, chosenCut{choice, candidate.shares}
			}
		}})
	}
	for side := range 2 {
		stages = append(stages, stage{do: func() { l.halve(best.cells[side], best.shares[side], orderings[:]) }})
	}
	l.division.doNext(stages...)
}
