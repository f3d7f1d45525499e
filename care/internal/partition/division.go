// Package partition divides water into connected shares that their vehicles will finish at the same time.
//
// It halves the water again and again, plans a trial tour of each share, and cuts again with allowance for what
// the tours really took. Last it trades cells between neighbouring shares. Vehicles may differ, so
// their work is counted in seconds.
package partition

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care/internal/execution"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// StepBudget is how much work, in cells planned for, fits between two set-points of a vehicle under way.
const StepBudget = 1000

// Share is a vehicle and its part of the water.
type Share struct {
	Vehicle uint8
	workload.Searcher
	Position geo.Vec
	Busy     float64 // seconds of other work that the vehicle has to do
	Cells    []geo.Cell
	Reported float64 // optional; the seconds that the vehicle itself says that the cells it came with will take

	from     float64 // when the tour was measured, on the division's clock
	tour     float64 // how long a tour of the cells takes
	overhead float64 // how much of that is beyond the cells' weight: the trip there, turns, following the shore
	quota    float64 // the weight of cells that the next cut should give it
}

// finish returns when the vehicle will be done.
func (s *Share) finish() float64 { return s.Busy + s.from + s.tour }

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
	now     float64 // see Follow
	scale   float64 // how long the vehicles take, for each second of a trial tour

	tradeFrom  []Share // the division that is likeliest to be best after trading
	tradeScore float64
}

// stage is a piece of work, and its cost in the units of StepBudget.
type stage struct {
	cost int
	do   func()
}

func newDivision(request tour.Request, cells []geo.Cell, shares []*Share) *Division {
	return &Division{
		water: newWater(request, cells, shares), request: request, cells: cells, shares: shares, Makespan: math.Inf(1), tradeScore: math.Inf(1), scale: 1,
	}
}

// Begin starts to divide cells among shares. Trial tours are planned from the request, adapted to each vehicle.
func Begin(request tour.Request, cells []geo.Cell, shares []*Share) *Division {
	d := newDivision(request, cells, shares)
	if len(shares) == 1 {
		shares[0].Cells, shares[0].tour = cells, d.water.weightOf(cells...)/d.water.pace(shares[0])
		d.keepIfBest()
		return d
	}
	var stages []stage
	if slices.ContainsFunc(shares, func(s *Share) bool { return len(s.Cells) > 0 }) {
		stages = d.measureBefore()
	}
	// A few cells leave no choice of layout, and very many take too long to try more than one.
	const fewCells, manyCells, tradesEach = 100, 6000, 8
	cheapestFirst, eachFirst := [][]ordering{orderings[:]}, slices.Collect(slices.Chunk(orderings[:], 1))
	switch {
	case !d.careful():
		stages = append(stages, halving(d, cheapestFirst, 0)...)
	case len(cells) < fewCells:
		stages = append(stages, halving(d, cheapestFirst, 1)...)
	case len(cells) > manyCells:
		stages = append(append(stages, halving(d, cheapestFirst, 1)...), trading(d, len(shares)))
	default:
		stages = append(append(stages, halving(d, eachFirst, 2)...), trading(d, tradesEach*len(shares)))
	}
	d.doNext(stages...)
	return d
}

// BeginTrading starts to even out shares that hold all the cells already, by moving only the borders between them.
func BeginTrading(request tour.Request, cells []geo.Cell, shares []*Share) *Division {
	const tradesEach = 3
	d := newDivision(request, cells, shares)
	d.doNext(append(d.measureBefore(), trading(d, tradesEach*len(shares)))...)
	return d
}

// measureBefore returns the stages that measure the shares as they came.
func (d *Division) measureBefore() []stage {
	return slices.Insert(d.measureAll(d.shares), len(d.shares), stage{do: d.calibrate})
}

// calibrate compares the trial tours of the shares as they came with what their vehicles report. A vehicle improves
// its tour more than a trial can, so without this no change would seem to be better than leaving things alone.
func (d *Division) calibrate() {
	const leastScale = 0.92 // any more difference is what it costs to plan a half-searched share again
	reported, tried := 0.0, 0.0
	for _, s := range d.shares {
		if s.Reported > 0 && len(s.Cells) > 0 {
			own := max(1, s.Reported-s.from) * d.water.unsoundedFactor(s.Cells)
			reported, tried, s.tour = reported+own, tried+s.tour, own
		}
	}
	if tried > 0 {
		d.scale = max(leastScale, min(reported/tried, 1))
	}
	d.Before = d.latestFinish()
}

// Follow keeps a division of water that is being searched up to date. It takes the seconds since the division began
// and each vehicle's position, so that tours which are measured at different times can be compared.
func (d *Division) Follow(seconds float64, position func(vehicle uint8) geo.Vec) {
	d.now = seconds
	for _, s := range d.shares {
		s.Position = position(s.Vehicle)
	}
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

// careful tells whether the shares are small enough to plan as carefully as their vehicles will. If
// they are not, later games even out the errors of quick plans.
func (d *Division) careful() bool {
	return len(d.cells) <= len(d.shares)*execution.MostCells*9/10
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

// measure returns a stage that plans a trial tour of a share, to find its time and overhead.
func (d *Division) measure(s *Share) stage {
	return stage{do: func() {
		if s.from, s.tour = d.now, 0; len(s.Cells) == 0 {
			return
		}
		s.Cells = slices.Sorted(slices.Values(s.Cells))
		request := s.Adapt(d.request)
		request.Cells, request.From, request.Heading = execution.NearestRows(d.water.chart, s.Cells, s.Position), s.Position, geo.Vec{}
		if d.careful() {
			request.Effort = tour.Careful
		}
		trial := tour.Begin(request)
		var next stage
		next = stage{min(len(request.Cells), StepBudget), func() {
			if !trial.Step() {
				d.doNext(next)
				return
			}
			pace := d.water.pace(s)
			s.overhead = d.scale*trial.Length()*d.water.unsoundedFactor(request.Cells)/s.Speed - d.water.weightOf(request.Cells...)/pace
			s.tour = s.overhead + d.water.weightOf(s.Cells...)/pace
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
	makespan, mean, ideal, paces := d.latestFinish(), d.meanFinish(), d.water.weightOf(d.cells...), 0.0
	var present []Share
	for _, s := range d.shares {
		ideal, paces, present = ideal+d.water.pace(s)*s.Busy, paces+d.water.pace(s), append(present, *s)
	}
	ideal /= paces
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

// meanFinish returns when the vehicles would finish if the quicker could help the slower at no cost.
func (d *Division) meanFinish() float64 {
	sum, rates := 0.0, 0.0
	for _, s := range d.shares {
		sum, rates = sum+s.Rate()*s.finish(), rates+s.Rate()
	}
	return sum / rates
}

func (d *Division) latestFinish() (latest float64) {
	for _, s := range d.shares {
		if len(s.Cells) > 0 {
			latest = max(latest, s.finish())
		}
	}
	return latest
}
