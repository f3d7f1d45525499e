package sharing

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/internal/care"
	"github.com/shoal-fleet/shoal/internal/coverage/tour"
	"github.com/shoal-fleet/shoal/internal/geo"
)

// claimant is a vehicle that is to have part of some water. Work is counted in metres of track.
type claimant struct {
	id       uint8
	position geo.Vec
	busy     float64 // other work that it has to do
	overhead float64 // what the last trial's tour took beyond its cells' weight: the trip, turns, the shore
	quota    float64
	cells    []geo.Cell
}

// division cuts water into connected shares that their vehicles will finish together. It halves the water
// again and again, plans a tour of each share, and tries again with what the tours really took.
//
// It is done in short pieces, so that steering never waits long for it.
type division struct {
	cells     []geo.Cell
	claimants []*claimant
	request   tour.Request
	chosen    map[group]sweep
	work      []func() // pieces to do, last first

	best     []claimant
	makespan float64
}

func newDivision(request tour.Request, cells []geo.Cell, claimants []*claimant, trials int) *division {
	d := &division{cells: cells, claimants: claimants, request: request, chosen: map[group]sweep{}, makespan: math.Inf(1)}
	for _, c := range claimants {
		_, c.overhead = nearestCell(request.Router.Map().Chart, cells, c.position)
	}
	for range trials {
		d.work = append(d.work, d.try)
	}
	return d
}

// step does the next piece, or several if the shares are small, and tells whether the division is done.
func (d *division) step() bool {
	const cellsPerStep = 1000
	for done := 0; len(d.work) > 0 && done < cellsPerStep; done += len(d.cells)/len(d.claimants) + 1 {
		piece := d.work[len(d.work)-1]
		d.work = d.work[:len(d.work)-1]
		piece()
	}
	return len(d.work) == 0
}

func (d *division) try() {
	sharers := d.setQuotas()
	d.work = append(d.work, d.judge)
	for _, c := range sharers {
		if len(d.claimants) > 1 {
			d.work = append(d.work, func() { d.measure(c) })
		}
	}
	d.work = append(d.work, func() { d.halve(d.cells, sharers) })
}

// weight is the track that a cell needs at best.
func (d *division) weight(c geo.Cell) float64 {
	m := d.request.Router.Map()
	return float64(m.Left(c)) / geo.SquaresPerCell * m.Chart.Size
}

func (d *division) weightOf(cells []geo.Cell) (total float64) {
	for _, c := range cells {
		total += d.weight(c)
	}
	return total
}

// setQuotas fills the claimants up to a common level, and returns those that get anything.
func (d *division) setQuotas() []*claimant {
	sharers := slices.SortedStableFunc(slices.Values(d.claimants), func(a, b *claimant) int {
		return cmp.Compare(a.busy+a.overhead, b.busy+b.overhead)
	})
	for _, c := range sharers {
		c.cells = nil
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

// smallShare is the most cells for which a trial plans as carefully as the vehicle will. On a larger share
// that takes long, and a later game can still even out what a quick plan gets wrong.
const smallShare = 800

func (d *division) measure(c *claimant) {
	if len(c.cells) == 0 {
		return
	}
	request := d.request
	request.Cells, request.From, request.Heading = nearestRows(request.Router.Map().Chart, c.cells, c.position), c.position, geo.Vec{}
	if len(request.Cells) <= smallShare {
		request.Effort = tour.Careful
	}
	c.overhead = tour.Plan(request).Left() - d.weightOf(request.Cells)
}

func (d *division) judge() {
	makespan := 0.0
	for _, c := range d.claimants {
		if len(c.cells) > 0 {
			makespan = max(makespan, c.busy+c.overhead+d.weightOf(c.cells))
		}
	}
	if makespan < d.makespan {
		d.makespan, d.best = makespan, d.best[:0]
		for _, c := range d.claimants {
			d.best = append(d.best, *c)
		}
	}
}

// halve splits cells between two halves of the claimants, by whichever of a few cuts is cleanest.
func (d *division) halve(cells []geo.Cell, claimants []*claimant) {
	if len(claimants) == 1 || len(cells) < 2 {
		claimants[0].cells = cells
		return
	}
	// Later trials only move the cuts that the first chose, so that what it measured still applies.
	group := groupOf(claimants)
	choices := sweeps[:]
	if chosen, known := d.chosen[group]; known {
		choices = []sweep{chosen}
	}
	best := cut{cost: math.Inf(1)}
	for _, choice := range choices {
		if candidate := d.bestCut(cells, claimants, choice); candidate.cost < best.cost {
			best, d.chosen[group] = candidate, choice
		}
	}
	for side := range 2 {
		d.work = append(d.work, func() { d.halve(best.cells[side], best.claimants[side]) })
	}
}

// group is a set of vehicles, by id.
type group [256]bool

func groupOf(claimants []*claimant) (g group) {
	for _, c := range claimants {
		g[c.id] = true
	}
	return g
}

func claimantOf(peer care.Peer, busy float64) *claimant {
	return &claimant{id: peer.ID, position: peer.Position, busy: busy}
}
