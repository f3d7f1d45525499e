package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/order"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/passes"
	"github.com/shoal-fleet/shoal/geo"
)

// Planning is a plan in the making. It is done in short stages, so that steering never waits long for it.
// It makes drafts with more and more passes along the shore, and keeps the one that costs least.
type Planning struct {
	request Request
	maker   *passes.Maker
	stages  []func()

	water       *passes.Remaining // before any pass
	shorePasses int               // in the last draft

	best     *order.Order
	bestLeft *passes.Remaining
	bestCost float64
}

// Plan returns a tour of the cells' workable water. It is empty if nothing can be done for them.
func Plan(request Request) *Tour {
	planning := Begin(request)
	for !planning.Step() {
	}
	return planning.Tour(request.From)
}

// Begin starts on a plan.
func Begin(r Request) *Planning {
	basin := r.Router.Basin(r.From)
	maker, usable := passes.NewMaker(passes.Config{
		Router: r.Router, Basin: basin, Footprint: r.Footprint.ForCentres(r.Router.Map().Chart.Tiling),
		TurnRadius: r.TurnRadius, Threshold: r.Threshold, Price: r.price(),
	})
	p := &Planning{request: r, maker: maker, bestCost: math.Inf(1)}
	if len(r.Cells) == 0 || !usable || basin == coverage.NoBasin {
		return p
	}
	p.stages = []func(){func() { p.water = maker.Workable(r.Cells) }}
	if r.Effort == Quick {
		p.queueDraft(1)
	} else {
		p.queueDraft(0)
	}
	return p
}

// Step does the next stage, or several if the cells are few, and tells whether the plan is done.
func (p *Planning) Step() bool {
	const cellsPerStep = 2000
	for done := 0; len(p.stages) > 0 && done < cellsPerStep; done += len(p.request.Cells) {
		stage := p.stages[0]
		p.stages = p.stages[1:]
		stage()
	}
	return len(p.stages) == 0
}

// Tour returns the finished plan, for a vehicle that has got to from meanwhile.
func (p *Planning) Tour(from geo.Vec) *Tour {
	if p.best == nil {
		return newTour(p.request, from, nil, nil)
	}
	return newTour(p.request, from, p.best.Lines(), p.bestLeft.Raster)
}

// queueDraft queues the stages of a draft that goes so many times round the shore, and of whatever should follow.
func (p *Planning) queueDraft(rounds int) {
	var left *passes.Remaining
	var lines []passes.Line
	p.stages = append(p.stages, func() {
		left = p.water.Clone()
		for round := range rounds {
			lines = append(lines, p.maker.AlongShore(left, round)...)
		}
		if p.best != nil && len(lines) == p.shorePasses { // the last round added nothing to the draft before
			p.stages = nil
			p.queueReordering()
		}
		p.shorePasses = len(lines)
	}, func() {
		lines = append(lines, p.maker.Lanes(left)...)
	}, func() {
		lines = append(lines, p.maker.AlongShore(left, 0)...)
		lines = append(lines, p.maker.Lanes(left)...)
		lines = append(lines, p.maker.Stops(left)...)
	}, func() {
		ordered := order.New(lines, order.End{Place: p.request.From, Outward: p.request.Heading}, p.request.travel)
		cost := ordered.Length() + left.Area()/(2*p.request.price())
		better := cost < p.bestCost
		if better {
			p.best, p.bestLeft, p.bestCost = ordered, left, cost
		}
		if p.request.Effort > Quick && rounds < coverage.ShorePasses && (better || rounds < 2) {
			p.queueDraft(rounds + 1)
		} else {
			p.queueReordering()
		}
	})
}

// queueReordering queues the long search for a better order.
func (p *Planning) queueReordering() {
	const triesPerStage, mostTries = 50, 600
	for left := min(4*p.best.Len(), mostTries); left > 0 && p.request.Effort >= Thorough; left -= triesPerStage {
		p.stages = append(p.stages, func() { p.best.Perturb(min(left, triesPerStage), uint64(left)) })
	}
}

// travel is the order.Cost of going from one pass to another: the way by water, and an allowance for turning.
func (r *Request) travel(from, to order.End, limit float64) (float64, bool) {
	turning := func(u, v geo.Vec) float64 { return r.TurnRadius * 0.6 * (u.Len()*v.Len() - u.Dot(v)) }
	if from.Place == to.Place {
		return turning(from.Outward, to.Outward.Scale(-1)), true
	}
	way := r.Router.RouteWithin(from.Place, to.Place, limit)
	if way == nil {
		return 0, false
	}
	last := len(way) - 1
	return geo.PathLength(way) + turning(from.Outward, way[1].Sub(way[0]).Unit()) + turning(to.Outward, way[last-1].Sub(way[last]).Unit()), true
}
