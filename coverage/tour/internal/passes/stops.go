package passes

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Stops makes a visit for each scrap that is still too big to leave.
func (m *Maker) Stops(rest *Remaining) (passes []Line) {
	const mostPerCell = 6
	for _, cell := range rest.cells {
		for tries := 0; tries < mostPerCell && rest.Count(cell) > m.Threshold; tries++ {
			x, y := rest.Bitmap(cell).Middle()
			scrap := m.chart.SquareCentre(cell, x, y)
			again := rest.Twice != nil && rest.Twice.Has(scrap)
			if visit, ok := m.visit(rest, scrap); ok {
				rest.remove(visit.A, visit.B)
				again = again && !rest.Twice.Has(scrap)
				passes = append(passes, Line{visit.A, visit.B})
			}
			if rest.Has(scrap) && !again { // it cannot be seen from anywhere, so turn to the rest of the cell
				rest.Erase(geo.Band{Segment: geo.Segment{A: scrap, B: scrap}, Radius: m.chart.Size / 6})
			}
		}
	}
	return passes
}

// visit returns where to go to search a scrap.
func (m *Maker) visit(rest *Remaining, scrap geo.Vec) (best geo.Segment, ok bool) {
	if !m.widest.Abeam && m.widest.Blind == 0 {
		// A scrap at the limit of sight may have no viewpoint of its own, yet be seen from a neighbour's.
		for _, aside := range [...]geo.Vec{{}, {X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
			place, found := m.Router.Viewpoint(scrap.Add(aside.Scale(m.chart.Size/8)), m.Basin)
			if best = (geo.Segment{A: place, B: place}); found && rest.gain(best) > 0 {
				return best, true
			}
		}
		return best, false
	}
	return m.passBy(rest, scrap)
}

// passBy returns a straight line from which a side-scan sees a scrap. In a corner only a short one fits, across
// the mouth and as far off as the sonar reaches.
func (m *Maker) passBy(rest *Remaining, scrap geo.Vec) (best geo.Segment, ok bool) {
	const reliable = 0.85 // of the sonar's breadth, since the scrap has some size
	seen := m.Sonar.At(scrap, geo.Vec{})
	settling, most := m.TurnRadius+m.chart.Size/32, 0.0
	for _, half := range [...]float64{m.chart.Size/2 + 2*settling, m.chart.Size/4 + settling, m.chart.Size/16 + settling} {
		for _, distance := range coverage.PassingDistances(seen.Blind, seen.Blind+reliable*(seen.Radius-seen.Blind)) {
			for run := range m.Router.RunsPast(scrap, distance, half) {
				// It may be run either way, so neither end counts.
				steady := geo.Segment{A: run.A.Lerp(run.B, settling/half/2), B: run.B.Lerp(run.A, settling/half/2)}
				if gain := rest.gain(steady); gain > most && m.runnable(run) && m.Router.Basin(run.A.Lerp(run.B, 0.5)) == m.Basin {
					best, most = run, gain
				}
			}
			if most > 0 {
				return best, true
			}
		}
	}
	return best, false
}
