package sharing

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// halving is the state of one attempt to cut the water from scratch.
type halving struct {
	chosen map[group]sweep
}

// group is a set of vehicles, by id.
type group [256]bool

func groupOf(claimants []*claimant) (g group) {
	for _, c := range claimants {
		g[c.id] = true
	}
	return g
}

// attempt returns the work of some trials whose first cut is by one of the given sweeps. Each trial allows
// for what the tours of the one before took.
func (d *division) attempt(first []sweep, trials int) []piece {
	pieces := []piece{{do: func() {
		d.chosen = map[group]sweep{}
		for _, c := range d.claimants {
			_, c.overhead = nearestCell(d.request.Router.Map().Chart, d.cells, c.position)
		}
	}}}
	for range trials {
		pieces = append(pieces, piece{do: func() {
			sharers := d.setQuotas()
			d.then(d.measurements(sharers)...)
			d.halve(d.cells, sharers, first)
		}})
	}
	return pieces
}

// setQuotas fills the claimants up to a common level, and returns those that get anything.
func (d *division) setQuotas() []*claimant {
	sharers := slices.SortedStableFunc(slices.Values(d.claimants), func(a, b *claimant) int {
		return cmp.Compare(a.busy+a.overhead, b.busy+b.overhead)
	})
	for _, c := range sharers {
		c.cells, c.track = nil, 0
	}
	least := 2 * d.request.Router.Map().Chart.Size // less is not worth setting out for
	total, count := d.weightOf(d.cells), 0
	for _, c := range sharers {
		if start := c.busy + c.overhead; count == 0 || (total+start)/float64(count+1) > start+least {
			total, count = total+start, count+1
		}
	}
	for _, c := range sharers[:count] {
		c.quota = total/float64(count) - c.busy - c.overhead
	}
	return sharers[:count]
}

// halve queues the splitting of cells between two halves of the claimants, by whichever sweep cuts cleanest,
// and then of each half.
func (d *division) halve(cells []geo.Cell, claimants []*claimant, choices []sweep) {
	const cutsPerPlan = 8 // that take as long, for the same cells
	if len(claimants) == 1 || len(cells) < 2 {
		claimants[0].cells = cells
		return
	}
	// Later trials only move the cuts that the first chose, so that what it measured still applies.
	group := groupOf(claimants)
	if chosen, known := d.chosen[group]; known {
		choices = []sweep{chosen}
	}
	best := cut{cost: math.Inf(1)}
	var pieces []piece
	for _, choice := range choices {
		pieces = append(pieces, piece{len(cells) / cutsPerPlan, func() {
			if candidate := d.bestCut(cells, claimants, choice); candidate.cost < best.cost {
				best, d.chosen[group] = candidate, choice
			}
		}})
	}
	for side := range 2 {
		pieces = append(pieces, piece{do: func() { d.halve(best.cells[side], best.claimants[side], sweeps[:]) }})
	}
	d.then(pieces...)
}
