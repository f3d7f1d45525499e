package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// follower steers along a route by pure pursuit: it aims at a point some way ahead on it.
type follower struct {
	m    *coverage.Map
	boat Handling

	checkedAt       float64 // when the route was last checked for marks
	checkedRevision int
}

// steer moves the route on to where the vehicle is, and returns the course along it. It empties a blocked route.
func (f *follower) steer(now float64, pose Pose, r *route) (course Course, blocked bool) {
	r.advance(pose.Position, f.lookAhead(r), f.boat.Speed*controlPeriod)
	if f.wouldCircle(pose, r) {
		r.skipLeg()
	}
	if r.empty() {
		return Course{Direction: pose.Heading}, false
	}
	course, open := f.pursue(pose, r)
	if !open || f.markInTheWay(now, pose, r) {
		*r = route{}
		return Course{Direction: pose.Heading}, true
	}
	return course, false
}

// lookAhead is how far along the route the vehicle aims. A boat that goes slowly can follow more closely.
func (f *follower) lookAhead(r *route) float64 {
	if f.boat.TurnRadius == 0 || r.empty() {
		return 1.5 * controlPeriod * f.boat.Speed
	}
	return max(2*f.boat.TurnRadius, 3*f.boat.Speed) * min(1, r.legs[0].speed/f.boat.Speed)
}

// wouldCircle tells whether a boat is aiming at a point abeam and inside its turning circle, which it could only
// go round. That happens at the tip of a sharp turn, and the boat is then as near as it will get.
func (f *follower) wouldCircle(pose Pose, r *route) bool {
	if f.boat.TurnRadius == 0 || r.empty() {
		return false
	}
	offset := r.ahead(f.lookAhead(r)).Sub(pose.Position)
	radius := f.boat.TurnRadius * pose.Velocity.Len() / f.boat.Speed
	return offset.Len() < 1.2*radius && math.Abs(offset.Unit().Dot(pose.Heading)) < 0.4
}

// pursue aims at a point along the route, a nearer one where the straight line to it would cut a corner.
func (f *follower) pursue(pose Pose, r *route) (Course, bool) {
	for _, part := range [...]float64{1, 0.5, 0.25, 0.1} {
		aim := r.ahead(part * f.lookAhead(r))
		if !clearRun(f.m, pose.Position, aim, tolerance(f.m)) {
			continue
		}
		if aim == pose.Position {
			return Course{Direction: pose.Heading}, true
		}
		speed := max(aim.Dist(pose.Position)/controlPeriod, f.boat.minSpeed())
		if f.boat.TurnRadius > 0 {
			arrival := min(2*f.boat.minSpeed(), 1) // a boat stops from this within a metre or so
			speed = min(max(r.left()/f.boat.stoppingTime(), arrival), f.speedForCorners(r))
		}
		if part == 1 && f.boat.TurnRadius > 0 && r.bendsGently(f.lookAhead(r)) {
			aim = f.aimOnCurve(pose, r)
		}
		return Course{Direction: aim.Sub(pose.Position).Unit(), Speed: min(speed, r.legs[0].speed)}, true
	}
	return Course{}, false
}

// aimOnCurve aims along the route's tangent, since aiming at a point on a curve would cut inside it. The tangent is
// taken a little ahead, because the bow takes a moment to come round.
func (f *follower) aimOnCurve(pose Pose, r *route) geo.Vec {
	const lag = 0.7 // seconds
	foot := r.ahead(0)
	tangent := r.ahead(2 * lag * max(pose.Velocity.Len(), f.boat.minSpeed())).Sub(foot).Unit()
	abreast := pose.Position.Add(tangent.Left().Scale(tangent.Cross(foot.Sub(pose.Position))))
	return abreast.Add(tangent.Scale(f.lookAhead(r)))
}

// speedForCorners slows a boat in time for a slower leg, and for any sharp corner that has no room for its full circle.
func (f *follower) speedForCorners(r *route) float64 {
	speed, slowest, space := f.boat.Speed, f.boat.minSpeed(), f.boat.turningSpace()
	distance := -r.along - speed/2 // it takes a moment to begin braking
	for i := 1; i < len(r.legs); i++ {
		if distance += r.legs[i-1].length; distance > speed*speed/(2*braking) {
			break
		}
		speed = min(speed, math.Sqrt(r.legs[i].speed*r.legs[i].speed+2*braking*max(0, distance)))
		if r.legs[i-1].direction.Dot(r.legs[i].direction) < 0.3 && f.m.Slack(r.legs[i].A, space) < space/2 {
			speed = min(speed, math.Sqrt(slowest*slowest+2*braking*max(0, distance)))
		}
	}
	return speed
}

// markInTheWay looks along the route, once a second and whenever the marks change.
func (f *follower) markInTheWay(now float64, pose Pose, r *route) bool {
	if f.m.Revision() == 0 || (f.m.Revision() == f.checkedRevision && now-f.checkedAt < 1) {
		return false
	}
	f.checkedAt, f.checkedRevision = now, f.m.Revision()
	slack := f.m.Slack(pose.Position, 0) - tolerance(f.m)
	for piece := range r.pieces(2*f.m.Chart.Size + f.m.Keepout()) {
		if !f.m.ClearOfMarks(piece, slack) {
			return true
		}
	}
	return false
}
