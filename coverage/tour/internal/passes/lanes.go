package passes

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Lanes makes straight lanes over each connected part of the water, in the direction that suits that part.
func (m *Maker) Lanes(rest *Remaining) []Line { return m.lanes(rest, rest, m.stripsFor) }

// EvenLanes is Lanes for the water that wants two looks, if there is any. They give it both.
func (m *Maker) EvenLanes(rest *Remaining) []Line {
	if rest.Twice == nil {
		return nil
	}
	return m.lanes(rest, &Remaining{Raster: rest.Twice, cells: rest.cells}, m.evenStrips)
}

// lanes lays some kinds of strip over some of the water that remains.
func (m *Maker) lanes(rest, over *Remaining, kinds func(coverage.Footprint) []strip) (passes []Line) {
	layout := layout{kinds: kinds}
	var samples []sample
	for _, part := range over.parts() {
		water, directions := over, []geo.Vec(nil)
		if over.crossings != nil {
			directions = []geo.Vec{over.bestCrossing(part)}
			water = over.helpedAlong(part, directions[0])
		}
		squares := 0
		for _, cell := range part {
			squares += water.Count(cell)
		}
		if float64(squares)*m.chart.SquareArea() < min(m.chart.Size*m.chart.Size, m.WideGap*m.WideGap)/2 {
			continue // a stop will do
		}
		var outline []geo.Segment
		if samples, outline = water.appendSamples(samples[:0], part); directions == nil {
			directions = m.directions(outline)
			if m.Router.Map().NeedsCrossing() {
				directions = diagonals(outline)
			}
		}
		var best []geo.Segment
		least := math.Inf(1)
		for _, along := range directions {
			if lanes, cost := layout.lay(m, samples, along); cost < least {
				best, least = lanes, cost
			}
		}
		for _, lane := range best {
			passes = m.appendLane(passes, rest, lane)
		}
	}
	return passes
}

// directions returns the lane directions worth trying for an outline: those of the cells, and the few others in
// which lanes would end least often or suffer least from the current.
func (m *Maker) directions(outline []geo.Segment) []geo.Vec {
	const steps, most = 12, 3
	var others []geo.Vec
	for step := 1; step < steps; step++ {
		if 2*step != steps {
			others = append(others, geo.Polar(1, math.Pi*float64(step)/steps))
		}
	}
	if best := geo.LaneDirection(outline); math.Abs(best.X*best.Y) > 0.02 {
		others = append(others, best)
	}
	rank := func(along geo.Vec) (slowness, ends float64) {
		for _, edge := range outline {
			ends += math.Abs(along.Cross(edge.B))
		}
		return math.Round(30 * m.slowness(along)), ends
	}
	slices.SortStableFunc(others, func(a, b geo.Vec) int {
		slowA, endsA := rank(a)
		slowB, endsB := rank(b)
		return cmp.Or(cmp.Compare(slowA, slowB), cmp.Compare(endsA, endsB))
	})
	return append(others[:min(1+len(outline)/16, most)], geo.Vec{X: 1}, geo.Vec{Y: 1})
}

// diagonals returns two directions at right angles that both meet an outline at a slant, as far as any do. A side-scan
// that heads straight for the shore must turn before the last of the water is abeam.
func diagonals(outline []geo.Segment) []geo.Vec {
	var sum geo.Vec // of the edges, with their angles multiplied by four so that those at right angles agree
	for _, edge := range outline {
		sum = sum.Add(geo.Polar(edge.B.Len(), 4*edge.B.Angle()))
	}
	first := geo.Polar(1, (sum.Angle()+math.Pi)/4)
	return []geo.Vec{first, first.Left()}
}

// bestCrossing returns the direction in which lanes would help most of the water in some cells. Neighbouring
// directions count too, since a lane is never run exactly.
func (rest *Remaining) bestCrossing(cells []geo.Cell) (best geo.Vec) {
	const steps = 36
	most := -1
	for step := range steps {
		angle, helped := math.Pi*float64(step)/steps, 0
		for _, stray := range [...]float64{-0.6, -0.3, -0.1, 0, 0.1, 0.3, 0.6} { // radians
			course := geo.Polar(1, angle+stray)
			for _, cell := range cells {
				squares := *rest.Bitmap(cell)
				squares.Keep(rest.crossings(cell).Along(course))
				helped += squares.Count()
			}
		}
		if helped > most {
			best, most = geo.Polar(1, angle), helped
		}
	}
	return best
}

func (m *Maker) slowness(along geo.Vec) float64 {
	if m.Slowness == nil {
		return 1
	}
	return m.Slowness(along)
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
		rest.remove(stretch.A, stretch.B)
		passes = append(passes, Line{stretch.A, stretch.B})
	}
	return passes
}
