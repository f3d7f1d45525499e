package passes

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Lanes makes straight lanes over each connected part of the water, in the direction that suits that part.
func (m *Maker) Lanes(rest *Remaining) (passes []Line) {
	var layout layout
	for _, part := range rest.parts() {
		squares := 0
		for _, cell := range part {
			squares += rest.Count(cell)
		}
		if float64(squares)*m.chart.SquareArea() < min(m.chart.Size*m.chart.Size, m.WideGap*m.WideGap)/2 {
			continue // a stop will do
		}
		grid, outline := rest.grid(part)
		var best []geo.Segment
		least := math.Inf(1)
		for _, along := range directions(outline) {
			if lanes, cost := layout.lay(m, grid, along); cost < least {
				best, least = lanes, cost
			}
		}
		for _, lane := range best {
			passes = m.appendLane(passes, rest, lane)
		}
	}
	return passes
}

// directions returns the lane directions worth trying for an outline. A larger part is worth more of them.
func directions(outline []geo.Segment) []geo.Vec {
	tried := []geo.Vec{{X: 1}, {Y: 1}}
	if best := geo.LaneDirection(outline); math.Abs(best.X*best.Y) > 0.02 {
		tried = append(tried, best)
	}
	steps := min(2+len(outline)/8, 5)
	for step := 1; step < steps; step++ {
		along := geo.Polar(1, math.Pi/2*float64(step)/float64(steps))
		tried = append(tried, along, along.Left())
	}
	return tried
}

// appendLane appends the stretches of a lane that a vehicle can run.
func (m *Maker) appendLane(passes []Line, rest *Remaining, lane geo.Segment) []Line {
	along := lane.B.Sub(lane.A).Unit()
	if m.widest.Abeam { // it must have straightened out by the time the water is abeam
		runIn := along.Scale(m.TurnRadius)
		lane = geo.Segment{A: lane.A.Sub(runIn), B: lane.B.Add(runIn)}
	}
	steps := 1.0
	if !m.runnable(lane) {
		steps = math.Ceil(lane.Len() / (m.chart.Size / 8))
	}
	at := func(step float64) geo.Vec { return lane.A.Lerp(lane.B, step/steps) }
	for first := 0.0; first < steps; first++ {
		last := first
		for last < steps && m.runnable(geo.Segment{A: at(last), B: at(last + 1)}) {
			last++
		}
		stretch := geo.Segment{A: at(first), B: at(last)}
		first = last
		if stretch.A == stretch.B || (steps > 1 && rest.gain(stretch) <= m.Price*stretch.Len()) || m.Router.Basin(stretch.A) != m.Basin {
			continue
		}
		if !m.widest.Abeam { // the sonar sees ahead
			short := along.Scale(min(0.3*m.widest.Radius, stretch.Len()/2))
			stretch = geo.Segment{A: stretch.A.Add(short), B: stretch.B.Sub(short)}
		}
		rest.remove(stretch)
		passes = append(passes, Line{stretch.A, stretch.B})
	}
	return passes
}
