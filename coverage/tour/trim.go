package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// corner is one point of a tour, with the water that only its two legs would search.
type corner struct {
	*Tour
	before, after geo.Vec
	last          bool // there is no leg after it
	needs         []need
}

type need struct {
	cell    geo.Cell
	squares geo.Bitmap
}

// trim moves a point to where the length saved is worth the water missed, or the water gained is worth
// the length.
func (t *Tour) trim(i int) {
	if t.settled[i] || t.brush.Abeam {
		return
	}
	t.settled[i] = true
	at := t.path[i]
	c := corner{Tour: t, before: t.path[i-1], after: t.path[min(i+1, len(t.path)-1)], last: i == len(t.path)-1}
	in, out := at.Sub(c.before), c.after.Sub(at)
	const gentle = 0.94 // the cosine of a bend that is not worth the trouble
	if !t.IsTurn(geo.Segment{B: in}) || !t.IsTurn(geo.Segment{B: out}) || (!c.last && in.Unit().Dot(out.Unit()) > gentle) {
		return
	}
	c.findNeeds(i)

	slack := min(4*t.comfort(), t.m.Slack(at, 4*t.comfort()), t.m.Slack(c.before, 4*t.comfort()), t.m.Slack(c.after, 4*t.comfort()))
	best, least := at, c.cost(at, math.Inf(1))
	try := func(p geo.Vec) bool {
		cost := c.cost(p, least)
		better := cost < least-t.price/100 && p.Dist(at) <= 2*t.brush.Radius &&
			t.m.Clear(geo.Segment{A: c.before, B: p}, 0.9*slack) && (c.last || t.m.Clear(geo.Segment{A: p, B: c.after}, 0.9*slack))
		if better {
			best, least = p, cost
		}
		return better
	}
	if !c.last {
		try(geo.Segment{A: c.before, B: c.after}.Nearest(at))
	}
	moves := []geo.Vec{in.Unit(), out.Unit(), in.Unit().Sub(out.Unit()).Unit()}
	for step := t.brush.Radius / 2; step > t.brush.Radius/12; step /= 2 {
		for _, move := range moves {
			for _, sign := range [2]float64{-1, 1} {
				moved := false
				for move != (geo.Vec{}) && try(best.Add(move.Scale(sign*step))) {
					moved = true
				}
				if moved {
					break
				}
			}
		}
	}
	if best == at {
		return
	}
	t.path[i], t.left = best, t.left+c.length(best)-c.length(at)
	t.settled[i-1] = false
	if !c.last {
		t.settled[i+1] = false
	}
}

func (c *corner) findNeeds(i int) {
	box := geo.BoxOf(c.before, c.path[i], c.after).Padded(1.5 * c.brush.Radius)
	others := c.bandsNear(box.Padded(c.chart.Size), c.checked, i)
	for cell := range c.chart.Within(box) {
		if c.m.Left(cell) == 0 || !c.owns(cell) {
			continue
		}
		if squares := *c.uncovered(cell, c.m.LeftBitmap(cell), others); squares != (geo.Bitmap{}) {
			c.needs = append(c.needs, need{cell, squares})
		}
	}
}

func (c *corner) length(p geo.Vec) float64 {
	if c.last {
		return p.Dist(c.before)
	}
	return p.Dist(c.before) + p.Dist(c.after)
}

// cost returns, in m², the water missed and the price of the length if the corner is at p. It gives up once
// that exceeds limit.
func (c *corner) cost(p geo.Vec, limit float64) float64 {
	cost := c.price * c.length(p)
	// A vehicle with inertia rounds the corner off.
	cut := func(towards geo.Vec) geo.Vec {
		return p.Add(towards.Sub(p).Unit().Scale(min(0.7*c.TurnRadius, p.Dist(towards)/2)))
	}
	legs := []geo.Segment{{A: c.before, B: cut(c.before)}}
	if !c.last {
		legs = append(legs, geo.Segment{A: cut(c.after), B: c.after})
	}
	for _, n := range c.needs {
		if cost >= limit {
			break
		}
		for _, leg := range legs {
			if covered, some := c.chart.Cover(n.cell, &n.squares, geo.Band{Segment: leg, Radius: c.brush.Radius}); some {
				n.squares.Remove(&covered)
			}
		}
		// A cell that is left with too much would have to be come back for.
		missed := n.squares.Count()
		cost += float64(missed+4*max(0, missed-c.Threshold)) * c.chart.SquareArea()
	}
	return cost
}
