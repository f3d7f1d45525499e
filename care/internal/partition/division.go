// Package partition divides water into connected shares that their vehicles will finish at the same time.
//
// It halves the water again and again, plans a trial tour of each share, and cuts again with allowance for what
// the tours really took. Last it trades cells between neighbouring shares. Work is counted in metres of track.
package partition

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care/internal/execution"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// StepBudget is how much work, in cells planned for, fits between two set-points of a vehicle under way.
const StepBudget = 1000

// Share is a vehicle and its part of the water.
type Share struct {
	Vehicle  uint8
	Position geo.Vec
	Busy     float64 // other work that the vehicle has to do
	Cells    []geo.Cell

	track    float64 // the length of a tour of the cells
	overhead float64 // how much of that is beyond the cells' weight: the trip there, turns, following the shore
	quota    float64 // the weight of cells that the next cut should give it
}

// finish returns when the vehicle will be done.
func (s *Share) finish() float64 { return s.Busy + s.track }

// Division is a division in progress. It is done in short stages, so that steering never waits long for it.
type Division struct {
	// Best is the best division found, and Makespan is when its last vehicle finishes.
	Best     []Share
	Makespan float64
	// Before is the makespan of the cells that the shares came with, or 0 if they came with none.
	Before float64

	water   water
	request tour.Request
	cells   []geo.Cell
	shares  []*Share
	stages  []stage // a stack: the last is done next

	tradeFrom  []Share // the division that is likeliest to be best after trading
	tradeScore float64
}

// stage is a piece of work, and its cost in the units of StepBudget.
type stage struct {
	cost int
	do   func()
}

// Begin starts to divide cells among shares. The request describes the vehicles, for planning trial tours.
func Begin(request tour.Request, cells []geo.Cell, shares []*Share) *Division {
	d := &Division{
		water: water{request.Router, request.Router.Map().Chart, request.From}, request: request, cells: cells, shares: shares,
		Makespan: math.Inf(1), tradeScore: math.Inf(1),
	}
	if len(shares) == 1 {
		shares[0].Cells, shares[0].track = cells, d.water.weightOf(cells...)
		d.keepIfBest()
		return d
	}
	var stages []stage
	if slices.ContainsFunc(shares, func(s *Share) bool { return len(s.Cells) > 0 }) {
		stages = slices.Insert(d.measureAll(shares), len(shares), stage{do: func() { d.Before = d.latestFinish() }})
	}
	// A few cells leave no choice of layout, and very many take too long to try more than one.
	const fewCells, manyCells, tradesEach = 100, 6000, 6
	switch {
	case !d.careful():
		stages = append(stages, halving(d, orderings[:], 2)...)
	case len(cells) < fewCells:
		stages = append(stages, halving(d, orderings[:], 3)...)
	case len(cells) > manyCells:
		stages = append(append(stages, halving(d, orderings[:], 3)...), trading(d, len(shares)))
	default:
		for first := range orderings {
			stages = append(stages, halving(d, orderings[first:first+1], 2)...)
		}
		stages = append(stages, trading(d, tradesEach*len(shares)))
	}
	d.doNext(stages...)
	return d
}

// Step does the next stage, or several if they fit the budget, and tells whether the division is done.
func (d *Division) Step(budget int) bool {
	for len(d.stages) > 0 && budget > 0 {
		next := d.stages[len(d.stages)-1]
		d.stages, budget = d.stages[:len(d.stages)-1], budget-next.cost
		next.do()
	}
	return len(d.stages) == 0
}

// careful tells whether the shares are few and small enough to plan as carefully as their vehicles will. If
// they are not, later games even out the errors of quick plans.
func (d *Division) careful() bool {
	const mostShares = 12
	return len(d.shares) <= mostShares && len(d.cells) <= len(d.shares)*execution.MostCells*9/10
}

// doNext puts stages ahead of those that are waiting.
func (d *Division) doNext(stages ...stage) {
	for _, s := range slices.Backward(stages) {
		d.stages = append(d.stages, s)
	}
}

// measureAll returns the stages that measure some shares, and then keep the division if it is the best.
func (d *Division) measureAll(shares []*Share) (stages []stage) {
	for _, s := range shares {
		stages = append(stages, d.measure(s))
	}
	return append(stages, stage{do: d.keepIfBest})
}

// measure returns a stage that plans a trial tour of a share, to find its track and overhead.
func (d *Division) measure(s *Share) stage {
	return stage{do: func() {
		if s.track = 0; len(s.Cells) == 0 {
			return
		}
		s.Cells = slices.Sorted(slices.Values(s.Cells))
		request := d.request
		request.Cells, request.From, request.Heading = execution.NearestRows(d.water.chart, s.Cells, s.Position), s.Position, geo.Vec{}
		if d.careful() {
			request.Effort = tour.Careful
		}
		trial := tour.BeginEstimate(request)
		var next stage
		next = stage{min(len(request.Cells), StepBudget), func() {
			if !trial.Step() {
				d.doNext(next)
				return
			}
			s.overhead = trial.Length() - d.water.weightOf(request.Cells...)
			s.track = s.overhead + d.water.weightOf(s.Cells...)
		}}
		d.doNext(next)
	}}
}

// keepIfBest keeps the present shares if they are the best so far, and ends the search if none could be much better.
func (d *Division) keepIfBest() {
	const (
		spreadAfterTrading = 0.3 // how much remains of the slowest vehicle's lag behind the mean
		nearlyIdeal        = 1.02
	)
	makespan, mean, ideal := d.latestFinish(), 0.0, d.water.weightOf(d.cells...)
	var present []Share
	for _, s := range d.shares {
		mean, ideal, present = mean+s.finish(), ideal+s.Busy, append(present, *s)
	}
	mean, ideal = mean/float64(len(d.shares)), ideal/float64(len(d.shares))
	if score := mean + spreadAfterTrading*(makespan-mean); score < d.tradeScore {
		d.tradeScore, d.tradeFrom = score, present
	}
	if makespan < d.Makespan {
		d.Makespan, d.Best = makespan, present
	}
	if makespan < nearlyIdeal*ideal && mean < nearlyIdeal*ideal {
		d.stages = nil
	}
}

func (d *Division) latestFinish() (latest float64) {
	for _, s := range d.shares {
		if len(s.Cells) > 0 {
			latest = max(latest, s.finish())
		}
	}
	return latest
}
