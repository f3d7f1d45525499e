package relook

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// runIn is the straight run on each side of the contact: enough to settle on the heading, to come on it from
// out of range, and for a detector to see the bottom beyond it.
func (s *Strategy) runIn() float64 { return 1.25*s.scene.Footprint.Radius + 2*s.scene.TurnRadius }

// routePast returns the way to the nearest clear line that passes a doubt in the middle of one side of the
// swath, across the first look's heading. It returns nil if there is none.
func (s *Strategy) routePast(doubt Contact) []geo.Vec {
	scene := s.scene
	from, m := scene.Self.Position, scene.Router.Map()
	var lines []geo.Segment
	for _, degrees := range []float64{60, 90, 120, 240, 270, 300} {
		along := doubt.Heading.Turned(geo.Polar(1, degrees*math.Pi/180))
		for _, side := range []float64{-1, 1} {
			abeam := doubt.Position.Add(along.Left().Scale(side * (scene.Footprint.Radius + scene.Footprint.Blind) / 2))
			line := geo.Segment{A: abeam.Sub(along.Scale(s.runIn())), B: abeam.Add(along.Scale(s.runIn() / 2))}
			if m.Navigable(line.A, 0) && m.Clear(line, 0) {
				lines = append(lines, line)
			}
		}
	}
	cost := func(line geo.Segment) float64 {
		approach := line.A.Sub(from)
		return approach.Len() + 2*scene.TurnRadius*math.Abs(approach.AngleTo(line.B.Sub(line.A)))
	}
	slices.SortStableFunc(lines, func(a, b geo.Segment) int { return cmp.Compare(cost(a), cost(b)) })
	for _, line := range lines {
		if way := scene.Router.Route(from, line.A); way != nil {
			return append(way[1:], line.B)
		}
	}
	return nil
}
