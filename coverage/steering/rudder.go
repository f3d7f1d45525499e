package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	offCourse   = 0.4  // radians between the track and the course asked for
	leastTurn   = 0.15 // rad/s at which a vehicle counts as turning
	turnTimeout = 1.0  // seconds
)

// rudderCheck notices a slow boat that is not turning as asked. Speeds are over the ground, so one that goes slowly
// with a current has no water passing its rudder, and one that crosses a current cannot hold its track.
type rudderCheck struct {
	heading   geo.Vec
	steeredAt float64
	turnedAt  float64
	boost     float64 // added to the least speed
}

// turningSpeed is the least speed over the ground at which a boat turns briskly in a known current.
func (h Handling) turningSpeed(drift, bow geo.Vec) float64 {
	return min(h.Speed, h.minSpeed()+0.75*(drift.Len()+drift.Dot(bow)))
}

// speedFor returns the course's speed, raised for as long as that is needed to come round to it.
func (r *rudderCheck) speedFor(now float64, boat Handling, pose Pose, course Course) float64 {
	elapsed := now - r.steeredAt
	turned := math.Abs(r.heading.Cross(pose.Heading))
	r.heading, r.steeredAt = pose.Heading, now
	switch {
	case elapsed > turnTimeout || pose.Velocity.Len() < boat.minSpeed()/4 ||
		pose.Velocity.Unit().Dot(course.Direction) > math.Cos(offCourse):
		r.turnedAt, r.boost = now, max(0, r.boost-elapsed*boat.minSpeed()/2)
	case turned > leastTurn*elapsed:
		r.turnedAt = now
	case now-r.turnedAt > turnTimeout:
		r.boost = min(r.boost+2*elapsed*boat.minSpeed(), 1.5*boat.minSpeed())
	}
	if r.boost == 0 {
		return course.Speed
	}
	return max(course.Speed, boat.minSpeed()+r.boost)
}
