package passes

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// AlongShore makes the passes that lie so many strips out from the shore and from the survey region's outline,
// wherever it finds enough to search.
func (m *Maker) AlongShore(rest *Remaining, strips int) []Line {
	var lanes []shoreLane
	for lane := range m.stripsFor(m.widest)[0].offsets {
		lanes = append(lanes, func(f coverage.Footprint) float64 {
			s := m.stripsFor(f)[0]
			first := s.width / 2
			if outermost := s.offsets[len(s.offsets)-1]; outermost < first { // no overlap is needed at the shore
				first = f.Radius + outermost - 2*m.allowance
			}
			return first + float64(strips)*(s.width-m.allowance) + s.offsets[min(lane, len(s.offsets)-1)]
		})
	}
	return m.alongShore(rest, lanes...)
}

// EvenAlongShore is AlongShore for water that wants two looks. Even lanes see the edge of the water from one side
// only, so the first strip is two of them, and another between that just reaches the edge. Each later strip is one.
func (m *Maker) EvenAlongShore(rest *Remaining, strips int) (passes []Line) {
	gaps := []float64{float64(strips) + 0.5}
	if strips == 0 {
		gaps = []float64{0, -0.5, 0.5}
	}
	for _, gap := range gaps {
		passes = append(passes, m.alongShore(rest, func(f coverage.Footprint) float64 {
			return f.Radius - 2*m.allowance + gap*(m.evenStrips(f)[0].width-m.allowance)
		})...)
	}
	return passes
}

// shoreLane returns how far a lane lies from the edge of the water, for a footprint.
type shoreLane func(coverage.Footprint) float64

func (m *Maker) alongShore(rest *Remaining, lanes ...shoreLane) (passes []Line) {
	ways, scratch := m.Router.Waterways(), rest.once() // stretches that prove too short must not count as searched
	for _, lane := range lanes {
		// The outline comes first: a pass along a fence that lies just outside it would be half wasted.
		for _, spokes := range ways.RegionSpokes {
			passes = m.alongOutline(passes, scratch, spokes, m.offsetsOn(spokes, 0, lane))
		}
		for _, spokes := range ways.Spokes {
			offsets := m.offsetsOn(spokes, m.chart.Spec.Standoff, lane)
			for i := range offsets {
				offsets[i] = max(offsets[i], m.chart.Margin()+2*m.slack)
			}
			passes = m.alongOutline(passes, scratch, spokes, offsets)
		}
	}
	for _, line := range passes {
		rest.remove(line...)
	}
	return passes
}

// offsetsOn returns how far along each spoke a lane lies, if the water begins at a distance out.
func (m *Maker) offsetsOn(spokes []geo.Spoke, start float64, lane shoreLane) []float64 {
	offset := func(f coverage.Footprint) float64 { return start + lane(f) }
	offsets := slices.Repeat([]float64{offset(m.widest)}, len(spokes))
	for i := 0; i < len(spokes) && m.Sonar.Varies(); i++ {
		offsets[i] = offset(m.Sonar.At(spokes[i].At((start+offsets[i])/2), geo.Vec{}))
	}
	return offsets
}

// alongOutline appends the worthwhile stretches of the line at some offsets from one shore.
func (m *Maker) alongOutline(passes []Line, rest *Remaining, spokes []geo.Spoke, offsets []float64) []Line {
	const leastYield = 0.1 // of what a lane through untouched water searches
	step := func(i int) (s geo.Segment, squeezed bool) {
		next := (i + 1) % len(spokes)
		from, to := spokes[i], spokes[next]
		return geo.Segment{A: from.At(offsets[i]), B: to.At(offsets[next])}, min(from.Reach-offsets[i], to.Reach-offsets[next]) < -3*m.allowance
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
			if gain := rest.gain(s); gain > 0 && gain >= leastYield*m.WideGap*s.Len() && m.runnable(s) {
				gains[i] = gain
				rest.remove(s.A, s.B)
			}
		}
	}

	var line []geo.Vec
	gain := 0.0
	finish := func() {
		if gain > float64(m.Threshold)*m.chart.SquareArea()/2 && m.Router.Basin(line[0]) == m.Basin {
			passes = append(passes, m.split(geo.Simplify(line, m.slack/2), 6)...)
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

// split breaks a long line at its points into pieces of so many cells, so that a tour can leave it for passes beside it.
func (m *Maker) split(line []geo.Vec, cellsPerPiece float64) (passes []Line) {
	start, length := 0, 0.0
	for i := 1; i < len(line)-1; i++ {
		if length += line[i].Dist(line[i-1]); length >= cellsPerPiece*m.chart.Size {
			passes, start, length = append(passes, line[start:i+1]), i, 0
		}
	}
	return append(passes, line[start:])
}
