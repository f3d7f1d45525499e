package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// stops draws a visit for each scrap that is still too big to leave.
func (p *planner) stops(c *canvas) (passes []pass) {
	const mostPerCell = 6
	for _, cell := range c.cells {
		for tries := 0; tries < mostPerCell && c.Count(cell) > p.Threshold; tries++ {
			x, y := c.Bitmap(cell).Middle()
			scrap := p.chart.SquareCentre(cell, x, y)
			if visit, ok := p.visit(c, scrap); ok {
				c.paint(visit)
				passes = append(passes, pass{visit.A, visit.B})
			}
			if c.Has(scrap) { // it cannot be seen from anywhere, so turn to the rest of the cell
				c.Erase(geo.Band{Segment: geo.Segment{A: scrap, B: scrap}, Radius: p.chart.Size / 6})
			}
		}
	}
	return passes
}

// visit returns where to go to search a scrap.
func (p *planner) visit(c *canvas, scrap geo.Vec) (best geo.Segment, ok bool) {
	if !p.brush.Abeam && p.brush.Blind == 0 {
		// A scrap at the limit of sight may have no viewpoint of its own, yet be seen from a neighbour's.
		for _, aside := range [...]geo.Vec{{}, {X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
			place, found := p.Router.Viewpoint(scrap.Add(aside.Scale(p.chart.Size/8)), p.basin)
			if best = (geo.Segment{A: place, B: place}); found && c.gain(best) > 0 {
				return best, true
			}
		}
		return best, false
	}
	return p.passBy(c, scrap)
}

// passBy returns a straight line from which a side-scan sees a scrap. In a corner only a short one fits, across
// the mouth and as far off as the sonar reaches.
func (p *planner) passBy(c *canvas, scrap geo.Vec) (best geo.Segment, ok bool) {
	const bearings = 24
	settling, most := 2*p.TurnRadius+p.chart.Size/16, 0.0
	for _, half := range [...]float64{p.chart.Size/2 + 2*settling, p.chart.Size/4 + settling, p.chart.Size/16 + settling} {
		for _, out := range [...]float64{0.5, 0.85} {
			for i := range bearings {
				along := geo.Polar(1, 2*math.Pi*float64(i)/bearings)
				abeam := scrap.Add(along.Left().Scale(p.brush.Blind + out*(p.brush.Radius-p.brush.Blind)))
				about := func(half float64) geo.Segment {
					return geo.Segment{A: abeam.Sub(along.Scale(half)), B: abeam.Add(along.Scale(half))}
				}
				if !p.runnable(about(half)) {
					continue
				}
				// It may be run either way, so neither end counts.
				if gain := c.gain(about(half - settling)); gain > most && p.Router.Basin(abeam) == p.basin {
					best, most = about(half), gain
				}
			}
			if most > 0 {
				return best, true
			}
		}
	}
	return best, false
}
