package track

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// reach is from how near to how far a sonar sees on each side.
type reach struct{ near, far float64 }

// ground is what a sonar sees along one straight leg, or on the outside of one turn. The inside of a turn is seen
// from the legs about it. The zero value is no ground.
type ground struct {
	arc                // a leg has no angle
	end        geo.Vec // of a leg
	from, till reach
}

// piece is some ground, and its squares while they may be wanted again.
type piece struct {
	ground
	fills []geo.Fill
}

func (g *ground) appendFills(fills []geo.Fill, tiling geo.Tiling, hull *Hull) []geo.Fill {
	switch {
	case g.from.far <= g.from.near || g.till.far <= g.till.near:
		return fills
	case g.angle != 0:
		return g.appendTurn(fills, tiling, hull)
	}
	port := hull.beam(g.course)
	strip := func(from, till reach) []geo.Fill {
		corners := [4]geo.Vec{
			g.start.Add(port.Scale(from.near)), g.start.Add(port.Scale(from.far)), g.end.Add(port.Scale(till.far)), g.end.Add(port.Scale(till.near)),
		}
		return tiling.AppendFills(fills, corners[:])
	}
	if g.from.near == 0 {
		return strip(reach{-g.from.far, g.from.far}, reach{-g.till.far, g.till.far})
	}
	fills = strip(g.from, g.till)
	return strip(reach{-g.from.near, -g.from.far}, reach{-g.till.near, -g.till.far})
}

// appendTurn draws the fan that the outer beam sweeps, in convex slices.
func (g *ground) appendTurn(fills []geo.Fill, tiling geo.Tiling, hull *Hull) []geo.Fill {
	const widestSlice, widestFacet = 1.1, 0.37 // radians
	slices := math.Ceil(math.Abs(g.angle) / widestSlice)
	width := math.Abs(g.angle) / slices
	facets := math.Ceil(width / widestFacet)
	near := -g.radius
	if g.from.near > 0 { // a slice's straight inner edge would otherwise cut into the blind strip
		near = g.from.near + (g.radius+g.from.near)*width*width/12
	}
	outward, step := -math.Copysign(1, g.angle), geo.Polar(1, g.angle/slices/facets)
	centre, course := g.start.Sub(g.course.Left().Scale(outward*g.radius)), g.course
	out := func(distance float64) geo.Vec {
		return centre.Add(course.Left().Scale(outward * g.radius)).Add(hull.beam(course).Scale(outward * distance))
	}
	for range int(slices) {
		var room [8]geo.Vec
		corners := append(room[:0], out(near), out(g.from.far))
		for range int(facets) {
			course = course.Turned(step)
			corners = append(corners, out(g.from.far))
		}
		fills = tiling.AppendFills(fills, append(corners, out(near)))
	}
	return fills
}
