package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Planning is a plan in the making. It is done in short stages, so that steering never waits long for it.
type Planning struct {
	*planner
	stages []func()

	need   *canvas
	rimmed int // how many shore passes the last draft had

	best       *salesman
	bestSpared *canvas
	least      float64
}

// Plan returns a tour of the cells' workable water. It is empty if nothing can be done for them.
func Plan(request Request) *Tour {
	planning := Begin(request)
	for !planning.Step() {
	}
	return planning.Tour(request.From)
}

// Begin starts on a plan.
func Begin(request Request) *Planning {
	p := &Planning{planner: newPlanner(request), least: math.Inf(1)}
	if len(p.Cells) == 0 || p.strip <= p.chart.Size/16 || p.basin == coverage.NoBasin {
		return p
	}
	p.stages = []func(){func() { p.need = p.newCanvas() }}
	if request.Effort == Quick {
		p.draft(1)
	} else {
		p.draft(0)
	}
	return p
}

// Step does the next stage, or several if the cells are few, and tells whether the plan is done.
func (p *Planning) Step() bool {
	const cellsPerStep = 2000
	for done := 0; len(p.stages) > 0 && done < cellsPerStep; done += len(p.Cells) {
		stage := p.stages[0]
		p.stages = p.stages[1:]
		stage()
	}
	return len(p.stages) == 0
}

// Tour returns the finished plan, for a vehicle that has got to from meanwhile.
func (p *Planning) Tour(from geo.Vec) *Tour {
	if p.best == nil {
		return &Tour{planner: p.planner}
	}
	return p.newTour(from, p.best.passesInOrder(), p.bestSpared)
}

// draft queues the stages of a plan with so many passes along the shore, and then of whatever should follow.
func (p *Planning) draft(rims int) {
	var spared *canvas
	var passes []pass
	p.stages = append(p.stages, func() {
		spared = p.need.clone()
		for rim := range rims {
			passes = append(passes, p.shorePasses(spared, rim)...)
		}
		if p.best != nil && len(passes) == p.rimmed { // the last pass found nothing to do, so this is the draft before
			p.stages = nil
			p.polish()
		}
		p.rimmed = len(passes)
	}, func() {
		passes = append(passes, p.lanes(spared)...)
	}, func() {
		passes = append(passes, p.shorePasses(spared, 0)...)
		passes = append(passes, p.lanes(spared)...)
		passes = append(passes, p.stops(spared)...)
	}, func() {
		order := p.newSalesman(passes)
		cost := order.length() + spared.area()/(2*p.price)
		better := cost < p.least
		if better {
			p.best, p.bestSpared, p.least = order, spared, cost
		}
		if p.Effort > Quick && rims < coverage.ShorePasses && (better || rims < 2) {
			p.draft(rims + 1)
		} else {
			p.polish()
		}
	})
}

// polish queues the search for a better order.
func (p *Planning) polish() {
	const shakesPerStage, mostShakes = 50, 600
	if p.Effort < Thorough {
		return
	}
	for left := min(4*len(p.best.passes), mostShakes); left > 0; left -= shakesPerStage {
		p.stages = append(p.stages, func() { p.best.shake(min(left, shakesPerStage), uint64(left)) })
	}
}
