package tour

import (
	"math"

	"github.com/shoal-fleet/shoal/internal/geo"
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
				c.Erase(geo.Band{Segment: geo.Segment{A: scrap, B: scrap}, Radius: p.chart.Size / 6}, nil)
			}
		}
	}
	return passes
}

// visit returns where to go to search a scrap.
func (p *planner) visit(c *canvas, scrap geo.Vec) (best geo.Segment, ok bool) {
	if !p.brush.Abeam && p.brush.Blind == 0 {
		place, found := p.Router.Viewpoint(scrap, p.basin)
		best = geo.Segment{A: place, B: place}
		return best, found && c.gain(best) > 0
	}
	// A side-scan must pass it, on a straight line.
	const bearings = 12
	most := 0.0
	for i := range bearings {
		along := geo.Polar(1, 2*math.Pi*float64(i)/bearings)
		abeam := scrap.Add(along.Left().Scale((p.brush.Radius + p.brush.Blind) / 2))
		half := along.Scale(p.chart.Size/2 + 4*p.TurnRadius)
		line := geo.Segment{A: abeam.Sub(half), B: abeam.Add(half)}
		if gain := c.gain(line); gain > most && p.runnable(line) && p.Router.Basin(abeam) == p.basin {
			best, most = line, gain
		}
	}
	return best, most > 0
}
