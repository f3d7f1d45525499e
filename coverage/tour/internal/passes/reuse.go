package passes

import "github.com/shoal-fleet/shoal/geo"

// Reuse returns the stretches of an earlier path that can still be run, and that still search some of the water. They
// are split, so that other passes can go between them.
func (m *Maker) Reuse(water *Remaining, path []geo.Vec) (passes []Line) {
	var line Line
	for i := 1; i <= len(path); i++ {
		if i < len(path) {
			leg := geo.Segment{A: path[i-1], B: path[i]}
			// A short leg may search little itself, and yet make a turn that does.
			if (line != nil && leg.Len() < m.widest.Radius || water.gain(leg) > m.Price*leg.Len()/4) && m.runnable(leg) {
				if line == nil {
					line = Line{leg.A}
				}
				line = append(line, leg.B)
				continue
			}
		}
		if line != nil && m.Router.Basin(line[0]) == m.Basin {
			passes = append(passes, m.split(line, 2)...)
		}
		line = nil
	}
	return passes
}
