package helm

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/internal/geo"
)

// Distances from a vehicle's centre to an echo, in hull radii.
const (
	turningRoom = 2.4 // a turn that would come nearer is made the other way round, if that is better
	leastRoom   = 1.6 // a turn that would come nearer is not made
)

// turnClear keeps a vehicle that cannot turn on the spot from swinging its bow through a hull beside it, on its
// way to a course that is itself clear.
func (h *Helm) turnClear(pose Pose, course Course) Course {
	if h.cornered = h.turnsAshore(pose, course); h.cornered {
		return Course{Direction: pose.Heading}
	}
	if len(h.hazards) == 0 {
		return course
	}
	turn := pose.Heading.AngleTo(course.Direction)
	room := h.roomToTurn(pose, turn)
	if room >= turningRoom*h.HullRadius {
		return course
	}
	longWay := turn - math.Copysign(2*math.Pi, turn)
	aside := pose.Heading.Left().Scale(math.Copysign(1, longWay))
	if other := h.roomToTurn(pose, longWay); other > room &&
		h.m.Slack(pose.Position.Add(aside.Scale(2*h.tightestTurn())), 0) > -h.m.Keepout()/3 {
		course, room = Course{aside, h.creep()}, other
	}
	if room < leastRoom*h.HullRadius {
		return Course{Direction: pose.Heading}
	}
	return course
}

// aboutToTouch tells whether a hull or a mark is right ahead. A boat may always creep, so that it can turn,
// but a current can carry it further than its turn allows for.
func (h *Helm) aboutToTouch(pose Pose) bool {
	reach := turningRoom * h.HullRadius
	ahead := func(place geo.Vec) bool {
		offset := place.Sub(pose.Position)
		return offset.Len() < reach && offset.Unit().Dot(pose.Heading) > 0.4
	}
	for place := range h.m.MarksNear(pose.Position, reach) {
		if ahead(place) {
			return true
		}
	}
	return slices.ContainsFunc(h.hazards, func(near hazard) bool { return ahead(near.place) })
}

// Cornered tells whether the last course was a stop because the vehicle lies bow on to something, as one left
// to drift may, with no room to turn.
func (h *Helm) Cornered() bool { return h.cornered }

// turnsAshore tells whether the first quarter of a sharp turn would cross the shore. A vehicle that is meant
// to work that close to it is left to try.
func (h *Helm) turnsAshore(pose Pose, course Course) bool {
	reach := 1.5 * h.tightestTurn()
	if pose.Heading.Dot(course.Direction) > 0 || h.m.Chart.Spec.Standoff < 2*reach {
		return false
	}
	aside := pose.Heading.Left().Scale(math.Copysign(h.tightestTurn(), pose.Heading.Cross(course.Direction)))
	return !h.m.Chart.Shore.Clear(geo.Segment{A: pose.Position, B: pose.Position.Add(aside).Add(pose.Heading.Scale(reach))}, 0)
}

// tightestTurn is the radius of a turn at creeping speed.
func (h Handling) tightestTurn() float64 { return h.TurnRadius / 2 }

// roomToTurn returns how near a tight turn, positive to port, comes to the hazards that it closes on.
func (h *Helm) roomToTurn(pose Pose, turn float64) float64 {
	const samples = 8
	spoke := pose.Heading.Left().Scale(-math.Copysign(h.tightestTurn(), turn))
	centre, step, room := pose.Position.Sub(spoke), geo.Polar(1, turn/samples), math.Inf(1)
	for range samples {
		spoke = spoke.Turned(step)
		for _, hazard := range h.hazards {
			if gap := hazard.place.Dist(centre.Add(spoke)); gap < room && gap < hazard.place.Dist(pose.Position)-h.HullRadius/20 {
				room = gap
			}
		}
	}
	return room
}
