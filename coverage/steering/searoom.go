package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// braking is what a boat can be relied on to slow at, in m/s², once it has begun to.
const braking = 0.7

// circle is the room that a turn at full speed needs.
func (h *Controller) circle() float64 { return 2*h.TurnRadius + h.Speed }

// arrivalSpeed is the speed at the end of a route, from which a boat stops within a metre or so.
func (h *Controller) arrivalSpeed() float64 { return min(2*h.creep(), 1) }

// speedForCorners slows a boat in time for any sharp corner that has no room for its full circle.
func (h *Controller) speedForCorners() float64 {
	speed := h.Speed
	distance := -h.along - speed/2 // it takes a moment to begin braking
	for i := 1; i < len(h.legs); i++ {
		if distance += h.legs[i-1].length; distance > speed*speed/(2*braking) {
			break
		}
		if h.legs[i-1].direction.Dot(h.legs[i].direction) < 0.3 && h.m.Slack(h.legs[i].A, h.circle()) < h.circle()/2 {
			speed = min(speed, math.Sqrt(h.creep()*h.creep()+2*braking*max(0, distance)))
		}
	}
	return speed
}

// wouldCircle tells whether a boat under way is aiming at a point abeam and inside its turning circle, which it
// can only go round and round. That happens at the tip of a sharp turn, and it is then as near as it will get.
func (h *Controller) wouldCircle(pose Pose) bool {
	if h.TurnRadius == 0 || !h.Underway() {
		return false
	}
	offset := h.ahead(h.aimDistance()).Sub(pose.Position)
	radius := h.TurnRadius * pose.Velocity.Len() / h.Speed
	return offset.Len() < 1.2*radius && math.Abs(offset.Unit().Dot(pose.Heading)) < 0.4
}

// speedForRoom slows a vehicle with inertia so that it could stop short of the stand-off, and so that it
// turns tighter where there is no room for its full circle.
func (h *Controller) speedForRoom(pose Pose, direction geo.Vec) float64 {
	speed := h.Speed
	if pose.Heading.Dot(direction) < 0.5 && h.m.Slack(pose.Position, h.circle()) < h.circle() {
		speed *= 0.4
	}
	for ; speed > h.creep(); speed /= 2 {
		if h.clearFrom(pose.Position, pose.Position.Add(pose.Heading.Scale(speed*h.reaction())), h.leeway()) {
			return speed
		}
	}
	return h.creep()
}
