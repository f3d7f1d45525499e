package track

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Waypoint is the end of a straight piece of route, and the share of full speed at which that piece is run.
type Waypoint struct {
	At   geo.Vec
	Pace float64
}

// At returns where a point is.
func (t *Track) At(i int) geo.Vec { return t.points[i].at }

// TurnsAt tells whether the track turns off its line at a point, or ends.
func (t *Track) TurnsAt(i int) bool {
	const slight = 0.35 // radians
	return i >= len(t.points)-1 || math.Abs(t.points[i].turn.angle) > slight
}

// LengthAt returns the part of Length that is the turn at a point and the leg after it.
func (t *Track) LengthAt(i int) float64 { return t.points[i].length }

// AppendWaypoints appends the route round the turn at a point, and along the leg after it as far as the next turn.
// Neither that point nor the next two may be changed afterwards.
func (t *Track) AppendWaypoints(route []Waypoint, i int) []Waypoint {
	const widestStep = 0.26 // radians
	p, next := &t.points[i], &t.points[i+1]
	course := next.at.Sub(p.at).Unit()
	switch {
	case p.turn.angle == 0 || t.Hull.Radius == 0:
	case t.followsArc(p):
		steps := math.Ceil(math.Abs(p.turn.angle) / widestStep)
		for step := 1.0; step <= steps; step++ {
			at, _ := p.fan.at(step / steps)
			route = append(route, Waypoint{at, t.Hull.pace(p.turn)})
		}
	default:
		route = append(route, Waypoint{p.at, t.Hull.SharpPace}, Waypoint{p.at.Add(course.Scale(t.approach(p, next))), t.Hull.SharpPace})
	}
	switch {
	case next.turn.angle == 0 || t.Hull.Radius == 0:
		return append(route, Waypoint{next.at, 1})
	case t.followsArc(next):
		return append(route, Waypoint{next.fan.start, 1})
	}
	return append(route, Waypoint{next.at.Sub(course.Scale(t.approach(p, next))), 1})
}

// followsArc tells whether a turn is to be made by its arc. That of a route round a headland may cut too close.
func (t *Track) followsArc(p *point) bool { return !p.turn.sharp && t.turnIsClear(p, 1e-3) }

// approach returns how much of a leg is run slowly at an end where it has a sharp corner.
func (t *Track) approach(from, to *point) float64 { return min(t.Hull.Radius, from.at.Dist(to.at)/2) }

// Spare stops counting on the leg after a point if that misses no more than so many m², and tells whether it did.
func (t *Track) Spare(i int, area float64) bool {
	leg := &t.points[i].leg
	if t.tally.tryWithout(t.fillsOf(leg)); float64(t.tally.endTrial())*t.Map.Chart.SquareArea() > area {
		return false
	}
	t.tally.count(leg.fills, (*counts).subtract)
	t.release(leg)
	leg.ground = ground{}
	return true
}
