// Package steering steers one vehicle along a route: it follows the path within the turning circle, learns
// obstacles from the range sensor, and keeps clear of other hulls.
package steering

import (
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Handling describes a vehicle. Lengths are in metres and times in seconds, throughout the package.
type Handling struct {
	Speed      float64
	TurnRadius float64 // at Speed; 0 for a vehicle that turns on the spot and stops at once
	HullRadius float64
}

// controlPeriod is the time between set-points.
const controlPeriod = 0.2

// LookAhead returns how far along the route the vehicle aims.
func (h Handling) LookAhead() float64 {
	if h.TurnRadius == 0 {
		return 1.5 * controlPeriod * h.Speed
	}
	return max(2*h.TurnRadius, 3*h.Speed)
}

// reaction is the time allowed for coming to rest.
func (h Handling) reaction() float64 {
	if h.TurnRadius == 0 {
		return 5 * controlPeriod
	}
	return max(2.5, 1.25*h.Speed) // a boat brakes at about 1 m/s², after a lag
}

// creep is the least speed at which a vehicle is asked to move. A rudder needs some to turn.
func (h Handling) creep() float64 { return 0.25 * h.Speed }

// Pose is where the vehicle believes it is.
type Pose struct {
	Position geo.Vec
	Heading  geo.Vec // unit
	Velocity geo.Vec // over the ground
	Drift    geo.Vec // what wind and current are thought to add
	Error    float64
}

// Course is a velocity to hold.
type Course struct {
	Direction geo.Vec // unit
	Speed     float64
}

// Controller holds one vehicle's route and what it has seen around it.
type Controller struct {
	Handling
	m      *coverage.Map
	random *rand.Rand

	route
	lookout
	traffic
	steerage
	turning

	checkedAt       float64
	checkedRevision int
}

// New returns a helm with no route.
func New(m *coverage.Map, handling Handling, random *rand.Rand) *Controller {
	return &Controller{Handling: handling, m: m, random: random}
}

// Steer returns the course to hold now. If the route can no longer be followed it is dropped, and blocked is set.
func (h *Controller) Steer(now float64, pose Pose, others []Vessel) (course Course, blocked bool) {
	h.advance(pose.Position, h.aimDistance(), h.Speed*controlPeriod)
	if h.wouldCircle(pose) {
		h.skipLeg()
	}
	course.Direction = pose.Heading
	if h.Underway() {
		var clear bool
		if course, clear = h.pursue(pose); !clear || h.markInTheWay(now, pose) {
			h.Stop()
			course, blocked = Course{Direction: pose.Heading}, true
		}
	}
	course, stuck := h.keepClear(now, pose, course, others)
	if stuck {
		h.Stop()
	}
	if course.Speed > 0 && h.TurnRadius > 0 {
		course.Speed = min(course.Speed, h.speedForRoom(pose, course.Direction))
		course.Speed = h.withSteerage(now, pose, course)
		course = h.comeAbout(now, pose, course)
	} else {
		h.side, h.cornered = 0, false
	}
	return course, blocked || stuck
}

// aimDistance is the look-ahead for the present leg. A boat that is told to go slowly can follow more closely.
func (h *Controller) aimDistance() float64 {
	if h.TurnRadius == 0 || !h.Underway() {
		return h.LookAhead()
	}
	return h.LookAhead() * min(1, h.legSpeed()/h.Speed)
}

// leeway is how far a vehicle may cut into the margin that its route keeps.
func (h *Controller) leeway() float64 { return min(0.06*h.m.Keepout(), h.m.Chart.Margin()/2) }

// clearFrom tells whether a straight run stays within the leeway, or at least comes no nearer to a hazard.
func (h *Controller) clearFrom(from, to geo.Vec, leeway float64) bool {
	run := geo.Segment{A: from, B: to}
	if h.m.Clear(run, -leeway) {
		return true
	}
	slack := h.m.Slack(from, 0)
	return slack < -0.9*leeway && h.m.Clear(run, slack-0.1*leeway)
}

// pursue aims at a point along the route, a nearer one where the straight line to it would cut a corner.
func (h *Controller) pursue(pose Pose) (Course, bool) {
	for _, part := range [...]float64{1, 0.5, 0.25, 0.1} {
		aim := h.ahead(part * h.aimDistance())
		if !h.clearFrom(pose.Position, aim, h.leeway()) {
			continue
		}
		speed := h.legSpeed()
		if h.TurnRadius == 0 {
			speed = min(speed, max(aim.Dist(pose.Position)/controlPeriod, h.creep()))
		} else {
			speed = min(speed, max(h.Left()/h.reaction(), h.arrivalSpeed()), h.speedForCorners())
		}
		if aim == pose.Position {
			return Course{pose.Heading, 0}, true
		}
		return Course{aim.Sub(pose.Position).Unit(), speed}, true
	}
	return Course{}, false
}

// markInTheWay looks along the route, once a second and whenever the marks change.
func (h *Controller) markInTheWay(now float64, pose Pose) bool {
	if h.m.Revision() == 0 || (h.m.Revision() == h.checkedRevision && now-h.checkedAt < 1) {
		return false
	}
	h.checkedAt, h.checkedRevision = now, h.m.Revision()
	slack := min(-h.leeway(), h.m.Slack(pose.Position, 0)-h.leeway())
	for piece := range h.pieces(2*h.m.Chart.Size + h.m.Keepout()) {
		if !h.m.ClearOfMarks(piece, slack) {
			return true
		}
	}
	return false
}
