package reacquire

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// runIn is the straight run on each side of the contact: enough to settle on the heading, to come on it from
// out of range, and for a detector to see the bottom beyond it.
func runIn(situation *care.Situation) float64 {
	return 1.25*situation.Footprint.Radius + 2*situation.TurnRadius
}

// routePast returns the way to the nearest clear line that passes a contact in the middle of one side of the
// swath, across the first look's heading. It returns nil if there is none.
func routePast(situation *care.Situation, contact Contact) []geo.Vec {
	from, m := situation.Self.Position, situation.Router.Map()
	var lines []geo.Segment
	for _, degrees := range []float64{60, 90, 120, 240, 270, 300} {
		along := contact.Heading.Turned(geo.Polar(1, degrees*math.Pi/180))
		for _, side := range []float64{-1, 1} {
			abeam := contact.Position.Add(along.Left().Scale(side * (situation.Footprint.Radius + situation.Footprint.Blind) / 2))
			line := geo.Segment{A: abeam.Sub(along.Scale(runIn(situation))), B: abeam.Add(along.Scale(runIn(situation) / 2))}
			if m.Navigable(line.A, 0) && m.Clear(line, 0) {
				lines = append(lines, line)
			}
		}
	}
	cost := func(line geo.Segment) float64 {
		approach := line.A.Sub(from)
		return approach.Len() + 2*situation.TurnRadius*math.Abs(approach.AngleTo(line.B.Sub(line.A)))
	}
	slices.SortStableFunc(lines, func(a, b geo.Segment) int { return cmp.Compare(cost(a), cost(b)) })
	for _, line := range lines {
		if way := situation.Router.Route(from, line.A); way != nil {
			return append(way[1:], line.B)
		}
	}
	return nil
}
