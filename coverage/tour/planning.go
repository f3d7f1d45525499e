package tour

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/order"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/passes"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/track"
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
	best        *draft
}

// draft is one way of searching the water.
type draft struct {
	lines  []passes.Line
	left   *passes.Remaining // by the lines, until they are put in order
	order  *order.Order
	path   []geo.Vec // nil unless it has been improved
	length float64
	cost   float64 // the length, and what the water that is left is worth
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
	r.round = nextRound(r.Router.Map(), r.Cells)
	basin := r.Router.Basin(r.From)
	wide, narrow := r.Sonar.laneGaps(r.Router.Map().Chart)
	maker, usable := passes.NewMaker(passes.Config{
		Router: r.Router, Basin: basin, Sonar: r.forecast(), Slowness: r.slowness, WideGap: wide, NarrowGap: narrow,
		TurnRadius: r.hull().Radius, Threshold: r.Threshold, Price: r.price(), Later: r.round.later, Twice: r.round.twice,
		Crossings: r.round.crossings,
	})
	p := &Planning{request: r, maker: maker}
	if len(r.Cells) == 0 || !usable || basin == coverage.NoBasin {
		return p
	}
	p.stages = []func(){func() { p.water = maker.Workable(r.Cells) }}
	switch {
	case len(r.Earlier) > 1 && !r.Plain:
		p.queueMending()
	case r.Effort == Quick && !r.Router.Map().NeedsCrossing():
		p.queueDraft(1)
	default:
		p.queueDraft(0)
	}
	return p
}

// Step does the next stage, or several if the cells are few, and tells whether the plan is done.
func (p *Planning) Step() bool {
	const cellsPerStep = 2000
	for done := 0; len(p.stages) > 0 && done < cellsPerStep; done += max(len(p.request.Cells), cellsPerStep/16) {
		stage := p.stages[0]
		p.stages = p.stages[1:]
		stage()
	}
	return len(p.stages) == 0
}

// Length returns about how long the tour and any later rounds will be, once Step has said that the plan is done.
func (p *Planning) Length() float64 {
	if p.best == nil {
		return 0
	}
	return p.best.length * (1 + p.request.round.after)
}

// Tour returns the finished plan, for a vehicle that has got to from meanwhile.
func (p *Planning) Tour(from geo.Vec) *Tour {
	switch {
	case p.best == nil:
		return &Tour{Request: p.request}
	case len(p.best.path) > 1:
		return newSortie(p.request, p.request.join(from, [][]geo.Vec{p.best.path[1:]}), p.water)
	}
	return newSortie(p.request, p.request.join(from, p.best.order.Lines()), p.water)
}

// join returns the path that runs some passes in order, with routes between them.
func (r *Request) join(from geo.Vec, lines []passes.Line) []geo.Vec {
	path := []geo.Vec{from}
	for _, line := range lines {
		if way := r.Router.Route(path[len(path)-1], line[0]); way != nil {
			path = append(append(path, way[1:]...), line[1:]...)
		}
	}
	return slices.CompactFunc(path, func(a, b geo.Vec) bool { return a.Dist(b) < 1e-6 })
}

// doNext puts a stage before all that are queued.
func (p *Planning) doNext(stage func()) { p.stages = slices.Insert(p.stages, 0, stage) }

// queueMending queues a draft that keeps what is still useful of the earlier tour, and then the drafts that start anew.
func (p *Planning) queueMending() {
	d, kept := &draft{}, 0.0
	p.stages = append(p.stages, func() {
		d.lines, d.left = p.maker.Reuse(p.water, p.request.Earlier), p.water.Clone()
		if path := p.request.join(p.request.From, d.lines); len(path) > 1 {
			kept = geo.PathLength(path)
			p.request.newTrack(path, p.water).CopyMissed(d.left.Raster, d.left.Twice)
		}
	})
	p.queueCompletion(d, func(bool) {
		// New drafts for second looks are slow to make, and seldom fit the first looks as well as the earlier tour did.
		secondLooks := p.water.Twice != nil || p.request.round.crossings != nil
		if p.request.Effort > Quick && (!secondLooks || kept < d.length/2) {
			p.queueDraft(0)
		}
	})
}

// queueDraft queues a draft that goes so many times round the shore, and whatever should follow it.
func (p *Planning) queueDraft(rounds int) {
	d := &draft{}
	p.stages = append(p.stages, func() {
		d.left = p.water.Clone()
		alongShore := p.maker.AlongShore
		if d.left.Twice != nil && d.left.Twice.Area() > d.left.Area()/2 {
			alongShore = p.maker.EvenAlongShore
		}
		for round := range rounds {
			d.lines = append(d.lines, alongShore(d.left, round)...)
		}
		if p.best != nil && rounds > 0 && len(d.lines) == p.shorePasses { // the last round added nothing to the draft before
			p.stages = nil
			p.finish()
		}
		p.shorePasses = len(d.lines)
	})
	p.queueCompletion(d, func(better bool) {
		// A pass along the shore is the hardest of all to cross, since that takes lanes that head straight for the land.
		more := p.request.Effort > Quick && !p.request.Router.Map().NeedsCrossing()
		if more && rounds < coverage.ShorePasses && (better || rounds < p.request.effort().leastRounds) {
			p.queueDraft(rounds + 1)
		} else {
			p.finish()
		}
	})
}

// queueCompletion queues the stages that search what a draft has left, put its passes in order, and keep it if it is
// the best so far.
func (p *Planning) queueCompletion(d *draft, then func(better bool)) {
	p.stages = append(p.stages, func() {
		d.lines = append(d.lines, p.maker.EvenLanes(d.left)...)
		if d.left.Twice == nil {
			d.lines = append(d.lines, p.maker.Lanes(d.left)...)
		}
	}, func() {
		d.lines = append(d.lines, p.maker.AlongShore(d.left, 0)...)
		d.lines = append(d.lines, p.maker.Lanes(d.left)...)
		d.lines = append(d.lines, p.maker.Stops(d.left)...)
	}, func() {
		d.order = order.New(d.lines, order.End{Place: p.request.From, Outward: p.request.Heading}, p.request.finish(d.lines), p.request.travel)
		d.length = d.order.Length()
		d.cost, d.left = d.length+d.left.Area()/(2*p.request.price()), nil
		if p.request.effort().draftTries > 0 {
			p.doNext(func() { p.improve(d) })
			p.reorder(d)
		}
	}, func() {
		better := p.best == nil || d.cost < p.best.cost
		if better {
			p.best = d
		}
		then(better)
	})
}

// finish searches for a better order for the best draft, unless every draft has had that.
func (p *Planning) finish() {
	if p.best.path == nil {
		p.reorder(p.best)
	}
}

// reorder queues the long search for a better order.
func (p *Planning) reorder(d *draft) {
	const triesPerStage, mostTries = 50, 600
	for left := min(4*d.order.Len(), mostTries); left > 0 && p.request.Effort >= Thorough; left -= triesPerStage {
		p.doNext(func() { d.order.Perturb(min(left, triesPerStage), uint64(left)) })
	}
}

// improve gives a draft a short anneal from end to end, since drafts differ in how much of them proves needless.
func (p *Planning) improve(d *draft) {
	if d.path = p.request.join(p.request.From, d.order.Lines()); len(d.path) < 2 {
		return
	}
	t, budget := p.request.newTrack(d.path, p.water), p.request.budget()
	improver := track.NewImprover(t, budget)
	improver.Begin(1, math.MaxInt, p.request.effort().draftTries)
	var stage func()
	stage = func() {
		if improver.Step(triesPerStep); !improver.Done() {
			p.doNext(stage)
			return
		}
		d.path, d.length, d.cost = t.Path(), t.Length(), t.Length()+t.Smear()+chargedArea(t, budget)/budget.Price
	}
	p.doNext(stage)
}

// chargedArea returns the m² that a draft is charged for the water that it misses.
func chargedArea(t *track.Track, budget track.Budget) float64 {
	if t.Twice != nil { // a short anneal leaves many second looks missing beside turns, which the long one mends cheaply
		return 0.3*t.Missed() + 0.2*t.Penalty()
	}
	const overBudget = 2 // times dearer is the water that is missed beyond the budget
	return t.Penalty() + overBudget*max(0, t.Missed()-budget.Area)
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
	last, length := len(way)-1, geo.PathLength(way)
	return length + r.overrun(from, to, length) + turning(from.Outward, way[1].Sub(way[0]).Unit()) + turning(to.Outward, way[last-1].Sub(way[last]).Unit()), true
}
