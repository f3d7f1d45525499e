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
	arc                          // a leg has no angle
	end      geo.Vec             // of a leg
	reaches  [mostStations]reach // evenly along a leg; a turn has one
	stations int
}

// mostStations is the most places along a leg at which the reach is found, where that varies.
const mostStations = 8

// piece is some ground, and its squares while they may be wanted again.
type piece struct {
	ground
	recent *recent // nil if there is none
	fills  []geo.Fill
}

func (g *ground) appendFills(fills []geo.Fill, tiling geo.Tiling, hull *Hull) []geo.Fill {
	if g.angle != 0 {
		return g.appendTurn(fills, tiling, hull)
	}
	port := hull.beam(g.course)
	for first, last := 0, 1; last < g.stations; first, last = last, last+1 {
		from := g.reaches[first]
		for last+1 < g.stations && from == g.reaches[last] && from == g.reaches[last+1] {
			last++
		}
		till, pieces := g.reaches[last], float64(g.stations-1)
		start, end := g.start.Lerp(g.end, float64(first)/pieces), g.start.Lerp(g.end, float64(last)/pieces)
		strip := func(from, till reach) []geo.Fill {
			corners := [4]geo.Vec{start.Add(port.Scale(from.near)), start.Add(port.Scale(from.far)), end.Add(port.Scale(till.far)), end.Add(port.Scale(till.near))}
			return tiling.AppendFills(fills, corners[:])
		}
		switch {
		case from.far <= from.near || till.far <= till.near:
		case from.near == 0 && till.near == 0:
			fills = strip(reach{-from.far, from.far}, reach{-till.far, till.far})
		default:
			fills = strip(from, till)
			fills = strip(reach{-from.near, -from.far}, reach{-till.near, -till.far})
		}
	}
	return fills
}

// appendTurn draws the fan that the outer beam sweeps, in convex slices.
func (g *ground) appendTurn(fills []geo.Fill, tiling geo.Tiling, hull *Hull) []geo.Fill {
	const widestSlice, widestFacet = 1.1, 0.37 // radians
	seen := g.reaches[0]
	if seen.far <= seen.near {
		return fills
	}
	slices := math.Ceil(math.Abs(g.angle) / widestSlice)
	width := math.Abs(g.angle) / slices
	facets := math.Ceil(width / widestFacet)
	near := -g.radius
	if seen.near > 0 { // a slice's straight inner edge would otherwise cut into the blind strip
		near = seen.near + (g.radius+seen.near)*width*width/12
	}
	outward, step := -math.Copysign(1, g.angle), geo.Polar(1, g.angle/slices/facets)
	centre, course := g.start.Sub(g.course.Left().Scale(outward*g.radius)), g.course
	out := func(distance float64) geo.Vec {
		return centre.Add(course.Left().Scale(outward * g.radius)).Add(hull.beam(course).Scale(outward * distance))
	}
	for range int(slices) {
		var room [8]geo.Vec
		corners := append(room[:0], out(near), out(seen.far))
		for range int(facets) {
			course = course.Turned(step)
			corners = append(corners, out(seen.far))
		}
		fills = tiling.AppendFills(fills, append(corners, out(near)))
	}
	return fills
}
