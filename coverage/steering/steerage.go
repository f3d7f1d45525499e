package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	offCourse    = 0.4  // radians between the track and the course asked for
	leastTurn    = 0.15 // rad/s at which a vehicle counts as answering its helm
	helmPatience = 1.0  // seconds
)

// steerage notices a slow vehicle that does not answer its helm. Speeds are over the ground, so one that creeps
// with a current has no water passing its rudder, and one that creeps across a current cannot hold its track.
type steerage struct {
	heading    geo.Vec
	steeredAt  float64
	answeredAt float64
	surge      float64 // added to the least speed
}

// steerageWay is the least speed over the ground at which a boat turns briskly in a known current.
func (h *Controller) steerageWay(drift, bow geo.Vec) float64 {
	return min(h.Speed, h.creep()+0.75*(drift.Len()+drift.Dot(bow)))
}

// withSteerage returns the course's speed, raised for as long as that is needed to come round to it.
func (h *Controller) withSteerage(now float64, pose Pose, course Course) float64 {
	elapsed := now - h.steeredAt
	turned := math.Abs(h.heading.Cross(pose.Heading))
	h.heading, h.steeredAt = pose.Heading, now
	switch {
	case elapsed > helmPatience || pose.Velocity.Len() < h.creep()/4 ||
		pose.Velocity.Unit().Dot(course.Direction) > math.Cos(offCourse):
		h.answeredAt, h.surge = now, max(0, h.surge-elapsed*h.creep()/2)
	case turned > leastTurn*elapsed:
		h.answeredAt = now
	case now-h.answeredAt > helmPatience:
		h.surge = min(h.surge+2*elapsed*h.creep(), 1.5*h.creep())
	}
	if h.surge == 0 {
		return course.Speed
	}
	return max(course.Speed, h.creep()+h.surge)
}
