package tour

import (
	"github.com/shoal-fleet/shoal/geo"
)

// shorePasses draws the pass that is rim strips out from the shore and from the survey region's outline,
// wherever it finds enough to search.
func (p *planner) shorePasses(c *canvas, rim int) (passes []pass) {
	ways, scratch := p.Router.Waterways(), c.clone() // stretches that prove too short must leave no paint
	first := p.strip / 2
	if p.brush.Blind == 0 {
		first = p.brush.Radius - p.allowance
	}
	for _, lane := range p.offsets {
		offset := first + float64(rim)*(p.strip-p.allowance/2) + lane
		// The outline comes first: a pass along a fence that lies just outside it would be half wasted.
		for _, spokes := range ways.RegionSpokes {
			passes = p.follow(passes, scratch, spokes, offset)
		}
		for _, spokes := range ways.Spokes {
			passes = p.follow(passes, scratch, spokes, max(p.chart.Spec.Standoff+offset, p.chart.Margin()+2*p.comfort()))
		}
	}
	for _, line := range passes {
		for i := range line[1:] {
			c.paint(geo.Segment{A: line[i], B: line[i+1]})
		}
	}
	return passes
}

// follow appends the worthwhile stretches of the line at an offset from one shore.
func (p *planner) follow(passes []pass, c *canvas, spokes []geo.Spoke, offset float64) []pass {
	const leastYield = 0.1 // of what a lane through untouched water searches
	step := func(i int) (s geo.Segment, squeezed bool) {
		from, to := spokes[i], spokes[(i+1)%len(spokes)]
		return geo.Segment{A: from.At(offset), B: to.At(offset)}, min(from.Reach, to.Reach) < offset-p.allowance
	}
	// Where the water is too narrow the line runs down its middle, and into every corner. That is drawn
	// last, so that it is kept only where the rest leaves something.
	gains := make([]float64, len(spokes))
	for _, middle := range [2]bool{false, true} {
		for i := range spokes {
			s, squeezed := step(i)
			if squeezed != middle {
				continue
			}
			if gain := c.gain(s); gain > 0 && gain >= leastYield*p.chart.Size*s.Len() && p.runnable(s) {
				gains[i] = gain
				c.paint(s)
			}
		}
	}

	var line []geo.Vec
	gain := 0.0
	finish := func() {
		if gain > float64(p.Threshold)*p.chart.SquareArea()/2 && p.Router.Basin(line[0]) == p.basin {
			passes = append(passes, p.cut(geo.Simplify(line, p.comfort()/2))...)
		}
		line, gain = nil, 0
	}
	for i := range spokes {
		if gains[i] == 0 {
			continue
		}
		s, _ := step(i)
		if line != nil {
			if link := (geo.Segment{A: line[len(line)-1], B: s.A}); link.A != link.B && (link.Len() > p.chart.Size || !p.runnable(link)) {
				finish()
			}
		}
		if line == nil || line[len(line)-1] != s.A {
			line = append(line, s.A)
		}
		line, gain = append(line, s.B), gain+gains[i]
	}
	finish()
	return passes
}

func (p *planner) runnable(s geo.Segment) bool {
	return p.m.Clear(s, p.comfort()/2) && p.chart.Shore.Contains(s.A)
}

// cut breaks a long line at some of its points, so that a tour can leave it for the lanes beside it.
func (p *planner) cut(line []geo.Vec) (passes []pass) {
	const cellsPerPiece = 6
	start, length := 0, 0.0
	for i := 1; i < len(line)-1; i++ {
		if length += line[i].Dist(line[i-1]); length >= cellsPerPiece*p.chart.Size {
			passes, start, length = append(passes, line[start:i+1]), i, 0
		}
	}
	return append(passes, line[start:])
}
