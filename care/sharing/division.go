package sharing

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// claimant is a vehicle that is to have part of some water. Work is counted in metres of track.
type claimant struct {
	id       uint8
	position geo.Vec
	busy     float64 // other work that it has to do
	overhead float64 // what the last trial's tour took beyond its cells' weight: the trip, turns, the shore
	quota    float64
	cells    []geo.Cell
	track    float64 // of a tour of the cells
}

func claimantOf(peer care.Peer, busy float64) *claimant {
	return &claimant{id: peer.ID, position: peer.Position, busy: busy}
}

// finish returns when the claimant will be done.
func (c *claimant) finish() float64 { return c.busy + c.track }

// division cuts water into connected shares that their vehicles will finish together. It halves the water
// again and again, plans a tour of each share, and tries again with what the tours really took. Last it
// trades cells between neighbours.
//
// It is done in short pieces, so that steering never waits long for it.
type division struct {
	cells     []geo.Cell
	claimants []*claimant
	request   tour.Request
	work      []piece // last first

	halving
	market

	best     []claimant
	makespan float64
	before   float64 // the makespan of the shares that the claimants came with, if they did

	fittest []claimant // to trade from: short in total, if not yet even
	fitness float64
}

// piece is some work, and about how many cells could be planned for in the time that it takes.
type piece struct {
	cost int
	do   func()
}

// stepCells is the budget of a step, for a vehicle that is under way.
const stepCells = 1000

// newDivision begins a division. Claimants that already have cells are measured with those first.
func newDivision(request tour.Request, cells []geo.Cell, claimants []*claimant) *division {
	d := &division{cells: cells, claimants: claimants, request: request, makespan: math.Inf(1), fitness: math.Inf(1)}
	if len(claimants) == 1 {
		claimants[0].cells, claimants[0].track = cells, d.weightOf(cells)
		d.judge()
		return d
	}
	var pieces []piece
	if slices.ContainsFunc(claimants, func(c *claimant) bool { return len(c.cells) > 0 }) {
		pieces = slices.Insert(d.measurements(claimants), len(claimants), piece{do: func() { d.before = d.latestFinish() }})
	}
	// A few cells leave no choice of layout, and very many take too long to try more than one.
	const fewCells, manyCells, tradesEach = 100, 6000, 6
	switch {
	case !d.exact():
		pieces = append(pieces, d.attempt(sweeps[:], 2)...)
	case len(cells) < fewCells:
		pieces = append(pieces, d.attempt(sweeps[:], 3)...)
	case len(cells) > manyCells:
		pieces = append(append(pieces, d.attempt(sweeps[:], 3)...), d.trading(len(claimants)))
	default:
		for first := range sweeps {
			pieces = append(pieces, d.attempt(sweeps[first:first+1], 2)...)
		}
		pieces = append(pieces, d.trading(tradesEach*len(claimants)))
	}
	d.then(pieces...)
	return d
}

// exact tells whether shares are few and small enough to be planned as carefully as their vehicles will. If
// not, later games even out what quick plans get wrong.
func (d *division) exact() bool {
	const mostClaimants = 12
	return len(d.claimants) <= mostClaimants && len(d.cells) <= len(d.claimants)*wholeShare*9/10
}

// then queues pieces to be done next, in order.
func (d *division) then(pieces ...piece) {
	for _, p := range slices.Backward(pieces) {
		d.work = append(d.work, p)
	}
}

// step does the next piece, or several if they fit the budget, and tells whether the division is done.
func (d *division) step(budget int) bool {
	for len(d.work) > 0 && budget > 0 {
		next := d.work[len(d.work)-1]
		d.work, budget = d.work[:len(d.work)-1], budget-next.cost
		next.do()
	}
	return len(d.work) == 0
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

// measurements returns the work of measuring some claimants' shares and judging the result.
func (d *division) measurements(claimants []*claimant) (pieces []piece) {
	for _, c := range claimants {
		pieces = append(pieces, piece{do: func() { d.measure(c) }})
	}
	return append(pieces, piece{do: d.judge})
}

// measure queues the planning of a claimant's tour, to find how long it is.
func (d *division) measure(c *claimant) {
	if c.track = 0; len(c.cells) == 0 {
		return
	}
	c.cells = slices.Sorted(slices.Values(c.cells))
	request := d.request
	request.Cells, request.From, request.Heading = nearestRows(request.Router.Map().Chart, c.cells, c.position), c.position, geo.Vec{}
	if d.exact() {
		request.Effort = tour.Careful
	}
	rehearsal := tour.BeginEstimate(request)
	var next piece
	next = piece{min(len(request.Cells), stepCells), func() {
		if !rehearsal.Step() {
			d.then(next)
			return
		}
		c.overhead = rehearsal.Length() - d.weightOf(request.Cells)
		c.track = c.overhead + d.weightOf(c.cells)
	}}
	d.then(next)
}

// judge keeps the present shares if they are the best so far, and ends the search if none could be much better.
func (d *division) judge() {
	const (
		lastingSpread = 0.3 // of the lead of the slowest over the mean, after trading
		nearlyIdeal   = 1.02
	)
	makespan, mean, ideal := d.latestFinish(), 0.0, d.weightOf(d.cells)
	for _, c := range d.claimants {
		mean, ideal = mean+c.finish(), ideal+c.busy
	}
	mean, ideal = mean/float64(len(d.claimants)), ideal/float64(len(d.claimants))
	if fitness := mean + lastingSpread*(makespan-mean); fitness < d.fitness {
		d.fitness, d.fittest = fitness, d.snapshot()
	}
	if makespan < d.makespan {
		d.makespan, d.best = makespan, d.snapshot()
	}
	if makespan < nearlyIdeal*ideal && mean < nearlyIdeal*ideal {
		d.work = nil
	}
}

func (d *division) latestFinish() (latest float64) {
	for _, c := range d.claimants {
		if len(c.cells) > 0 {
			latest = max(latest, c.finish())
		}
	}
	return latest
}

func (d *division) snapshot() (claimants []claimant) {
	for _, c := range d.claimants {
		claimants = append(claimants, *c)
	}
	return claimants
}
