package track

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Hull says how a vehicle takes corners. Lengths are in metres.
type Hull struct {
	Speed float64 // m/s
	// Radius is that of the tightest turn at full speed in which the sonar still sees. The vehicle slows for a
	// tighter one, so that it comes round no faster.
	Radius float64
	// Tightest is the least radius that it can follow. Any sharper corner is left to its steering.
	Tightest float64
	// Unseen is the run, before and after such a corner, along which the sonar is not counted on.
	Unseen    float64
	SharpPace float64 // the share of Speed at which it takes such a corner
	Drift     geo.Vec // the current, as a share of Speed
}

// turn is how a corner is taken: by an arc that begins and ends at a distance from it.
type turn struct {
	angle    float64 // radians to port; 0 if the track runs straight on
	distance float64
	radius   float64
	sharp    bool    // no arc fits
	cost     float64 // metres of track, or time worth as much, beyond what the two legs take
}

const (
	leastAngle = 1e-4 // radians
	braking    = 0.8  // m/s²
)

// turnBetween returns the turn from one leg to the next. An arc takes at most half of each.
func (h *Hull) turnBetween(in, out geo.Vec) turn {
	const longestCut = 1.5 // of Radius; an arc that began any sooner would leave out the tip of a sharp corner
	t := turn{angle: in.AngleTo(out)}
	angle := math.Abs(t.angle)
	if angle < leastAngle {
		return turn{}
	}
	slope := math.Tan(min(angle, math.Pi-leastAngle) / 2)
	t.distance = min(h.Radius*min(slope, longestCut), in.Len()/2, out.Len()/2)
	if t.radius = t.distance / slope; t.radius < h.Tightest {
		t.sharp, t.distance, t.radius = true, h.Unseen*min(1, angle), 0
		t.cost = angle*h.Radius + t.distance/2
		return t
	}
	slowing := h.Speed * (1 - h.pace(t))
	t.cost = angle*h.Radius - 2*t.distance + slowing*slowing/braking
	return t
}

// pace returns the share of full speed at which a turn's arc is run.
func (h *Hull) pace(t turn) float64 {
	if t.radius >= h.Radius {
		return 1
	}
	return t.radius / h.Radius
}

// beam returns the direction to port of a vehicle that makes good a course. In a current its bow points upstream.
func (h *Hull) beam(course geo.Vec) geo.Vec {
	if h.Drift == (geo.Vec{}) {
		return course.Left()
	}
	return course.Sub(h.Drift).Unit().Left()
}

// arc is a piece of a circle, or a turn on the spot.
type arc struct {
	start, course geo.Vec
	angle, radius float64
}

// arcAt returns the arc of a turn at a corner that is reached on a course.
func (t turn) arcAt(corner, course geo.Vec) arc {
	return arc{corner.Sub(course.Scale(t.distance)), course, t.angle, t.radius}
}

// at returns the place and the course at a share of the way round.
func (a arc) at(share float64) (place, course geo.Vec) {
	course = a.course.Turned(geo.Polar(1, share*a.angle))
	return a.start.Add(a.course.Sub(course).Left().Scale(math.Copysign(a.radius, a.angle))), course
}
