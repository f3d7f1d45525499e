package coverage

import (
	"github.com/shoal-fleet/shoal/geo"
)

// appendBeamFills appends the squares that a side-scan's two beams pass over along the piece of a pass that ends at
// point i. A beam moves without jumps, so it has crossed all the ground between where it began and where it ended.
func (p Pass) appendBeamFills(fills []geo.Fill, t geo.Tiling, f Footprint, i int) []geo.Fill {
	const straight = 0.999 // the cosine of an angle between the bow and the track
	if course := p.Path[i].Sub(p.Path[i-1]).Unit(); course.Dot(p.Headings[i-1]) > straight && course.Dot(p.Headings[i]) > straight {
		f = p.ForCentresAlong(t, course)
	}
	if f.Radius <= f.Blind {
		return fills
	}
	for _, side := range [2]float64{1, -1} {
		reach := f.Radius + max(0, side*p.Extra)
		beam := func(i int) geo.Segment {
			out := p.Headings[i].Left().Scale(side)
			return geo.Segment{A: p.Path[i].Add(out.Scale(f.Blind)), B: p.Path[i].Add(out.Scale(reach))}
		}
		for _, triangle := range groundBetween(beam(i-1), beam(i)) {
			fills = t.AppendFills(fills, triangle[:])
		}
	}
	return fills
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
