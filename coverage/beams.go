package coverage

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// HeadingError is the most by which a side-scan's heading is taken to be out, in radians.
const HeadingError = 0.013

// beams is where a side-scan's two beams lay at one moment. They are square to the heading, which is a unit vector.
type beams struct{ position, heading geo.Vec }

// span is from how near to how far one beam sees.
type span struct{ near, far float64 }

// along returns the part of a beam that lies within a span. The side is 1 for port, and -1 for starboard.
func (b beams) along(side float64, s span) geo.Segment {
	out := b.heading.Left().Scale(side)
	return geo.Segment{A: b.position.Add(out.Scale(s.near)), B: b.position.Add(out.Scale(s.far))}
}

// piece is a side-scan's pass between two of its points.
type piece struct {
	ends            [2]beams
	port, starboard span    // that hold a square's centre only if the beam crosses the whole square
	error           float64 // in the position of either end
}

// pieceTo returns the piece of a side-scan's pass that ends at point i.
func (p Pass) pieceTo(i int, chart *geo.Chart) piece {
	const (
		straight  = 0.999 // the cosine of an angle between the bow and the track
		leastLead = 0.5   // the cosine of the widest angle of crab that is allowed for
	)
	from, to := beams{p.Path[i-1], p.Headings[i-1]}, beams{p.Path[i], p.Headings[i]}
	course, bow := to.position.Sub(from.position).Unit(), from.heading.Add(to.heading).Unit()
	if course.Dot(from.heading) <= straight || course.Dot(to.heading) <= straight {
		course = geo.Vec{}
	}
	f := p.ForCentresAlong(chart.Tiling, course)
	margin := p.Radius - f.Radius + p.Error + chart.Grain()
	spanOf := func(side float64) span {
		s := span{f.Blind, f.Radius + max(0, side*p.Extra)}
		// The margins are measured along the beam. Where its end moves at a slant, as when a boat crabs, that is not
		// square to the edge of the ground, and they must be longer.
		forSlant := func(from, to geo.Vec) float64 {
			return margin/max(math.Abs(to.Sub(from).Unit().Dot(bow)), leastLead) - margin
		}
		before, after := from.along(side, s), to.along(side, s)
		if s.far -= forSlant(before.B, after.B); s.near > 0 {
			s.near += forSlant(before.A, after.A)
		}
		return s
	}
	return piece{[2]beams{from, to}, spanOf(1), spanOf(-1), p.Error + chart.Grain()}
}

// appendFills appends the squares whose centres lie between the beams at the piece's ends. A beam moves without
// jumps, so it has crossed all the ground between where it began and where it ended.
func (p *piece) appendFills(fills []geo.Fill, t geo.Tiling) []geo.Fill {
	for i, s := range [2]span{p.port, p.starboard} {
		if side := float64(1 - 2*i); s.far > s.near {
			for _, triangle := range groundBetween(p.ends[0].along(side, s), p.ends[1].along(side, s)) {
				fills = t.AppendFills(fills, triangle[:])
			}
		}
	}
	return fills
}

// bearing is where a square lay from a side-scan's beams.
type bearing uint8

const (
	abeam  bearing = 0 // it is too near the beams to tell
	ahead  bearing = 1
	astern bearing = 2
)

// bearingOf tells whether the whole of a square was certainly ahead of the beams at one end of the piece, or astern.
func (p *piece) bearingOf(centre geo.Vec, size float64, end int) bearing {
	heading, offset := p.ends[end].heading, centre.Sub(p.ends[end].position)
	halfSquare := float64((math.Abs(heading.X) + math.Abs(heading.Y)) * size / 2)
	switch distance := offset.Dot(heading); {
	case math.Abs(distance) <= halfSquare+p.error+float64(HeadingError*math.Abs(heading.Cross(offset))):
		return abeam
	case distance > 0:
		return ahead
	}
	return astern
}

// inRange tells whether a square that is abeam at one end of the piece is within the span of the beam on its side.
func (p *piece) inRange(centre geo.Vec, end int) bool {
	toPort := p.ends[end].heading.Cross(centre.Sub(p.ends[end].position))
	return toPort >= p.port.near && toPort <= p.port.far || -toPort >= p.starboard.near && -toPort <= p.starboard.far
}

// groundBetween returns the ground between two positions of a beam. On the inside of a turn they cross.
func groundBetween(from, to geo.Segment) [2][3]geo.Vec {
	area := func(t [3]geo.Vec) float64 { return t[1].Sub(t[0]).Cross(t[2].Sub(t[0])) }
	for _, halves := range [2][2][3]geo.Vec{
		{{from.A, from.B, to.B}, {from.A, to.B, to.A}},
		{{from.A, from.B, to.A}, {from.B, to.B, to.A}},
	} {
		if area(halves[0])*area(halves[1]) >= 0 {
			return halves
		}
	}
	along := to.B.Sub(to.A)
	share := to.A.Sub(from.A).Cross(along) / from.B.Sub(from.A).Cross(along)
	if !(share >= 0 && share <= 1) { // it is the paths of the beam's ends that cross, so it moved along itself
		return [2][3]geo.Vec{}
	}
	crossing := from.A.Lerp(from.B, share)
	return [2][3]geo.Vec{{from.A, to.A, crossing}, {from.B, to.B, crossing}}
}
