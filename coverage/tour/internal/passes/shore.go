package passes

import "github.com/shoal-fleet/shoal/geo"

// AlongShore makes the passes that lie so many strips out from the shore and from the survey region's outline,
// wherever it finds enough to search.
func (m *Maker) AlongShore(rest *Remaining, strips int) (passes []Line) {
	ways, scratch := m.Router.Waterways(), rest.Clone() // stretches that prove too short must not count as searched
	first := m.strip / 2
	if m.Footprint.Blind == 0 {
		first = m.Footprint.Radius - m.allowance
	}
	for _, lane := range m.offsets {
		offset := first + float64(strips)*(m.strip-m.allowance/2) + lane
		// The outline comes first: a pass along a fence that lies just outside it would be half wasted.
		for _, spokes := range ways.RegionSpokes {
			passes = m.alongOutline(passes, scratch, spokes, offset)
		}
		for _, spokes := range ways.Spokes {
			passes = m.alongOutline(passes, scratch, spokes, max(m.chart.Spec.Standoff+offset, m.chart.Margin()+2*m.slack))
		}
	}
	for _, line := range passes {
		for i := range line[1:] {
			rest.remove(geo.Segment{A: line[i], B: line[i+1]})
		}
	}
	return passes
}

// alongOutline appends the worthwhile stretches of the line at an offset from one shore.
func (m *Maker) alongOutline(passes []Line, rest *Remaining, spokes []geo.Spoke, offset float64) []Line {
	const leastYield = 0.1 // of what a lane through untouched water searches
	step := func(i int) (s geo.Segment, squeezed bool) {
		from, to := spokes[i], spokes[(i+1)%len(spokes)]
		return geo.Segment{A: from.At(offset), B: to.At(offset)}, min(from.Reach, to.Reach) < offset-m.allowance
	}
	// Where the water is too narrow the line runs down its middle, and into every corner. That is tried
	// last, so that it is kept only where the rest leaves something.
	gains := make([]float64, len(spokes))
	for _, middle := range [2]bool{false, true} {
		for i := range spokes {
			s, squeezed := step(i)
			if squeezed != middle {
				continue
			}
			if gain := rest.gain(s); gain > 0 && gain >= leastYield*m.chart.Size*s.Len() && m.runnable(s) {
				gains[i] = gain
				rest.remove(s)
			}
		}
	}

	var line []geo.Vec
	gain := 0.0
	finish := func() {
		if gain > float64(m.Threshold)*m.chart.SquareArea()/2 && m.Router.Basin(line[0]) == m.Basin {
			passes = append(passes, m.split(geo.Simplify(line, m.slack/2))...)
		}
		line, gain = nil, 0
	}
	for i := range spokes {
		if gains[i] == 0 {
			continue
		}
		s, _ := step(i)
		if line != nil {
			if link := (geo.Segment{A: line[len(line)-1], B: s.A}); link.A != link.B && (link.Len() > m.chart.Size || !m.runnable(link)) {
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

// split breaks a long line at some of its points, so that a tour can leave it for the lanes beside it.
func (m *Maker) split(line []geo.Vec) (passes []Line) {
	const cellsPerPiece = 6
	start, length := 0, 0.0
	for i := 1; i < len(line)-1; i++ {
		if length += line[i].Dist(line[i-1]); length >= cellsPerPiece*m.chart.Size {
			passes, start, length = append(passes, line[start:i+1]), i, 0
		}
	}
	return append(passes, line[start:])
}
