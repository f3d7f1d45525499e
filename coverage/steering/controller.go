// Package steering turns one vehicle's route into a velocity to hold, five times a second. Lengths are in metres
// and times in seconds. A Controller joins five components:
//   - the obstacle detector turns range scans into marks for the map, and keeps the latest echoes;
//   - the tracker follows the moving hulls that the radio says nothing of;
//   - the route follower chooses the course that the route asks for;
//   - collision avoidance bends that course round other hulls and echoes;
//   - the turn planner chooses the side and the speed by which a boat comes round to it, going astern if need be.
package steering

import (
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Controller steers one vehicle.
type Controller struct {
	route    route
	detector detector
	tracker  tracker
	follower follower
	avoider  avoider
	turns    turnPlanner
	cornered bool
}

// New returns a controller with no route. It reads the map, and never changes it.
func New(m *coverage.Map, boat Handling, random *rand.Rand) *Controller {
	return &Controller{
		detector: detector{m: m, boat: boat}, tracker: tracker{boat: boat}, follower: follower{m: m, boat: boat},
		avoider: avoider{m: m, boat: boat, random: random}, turns: turnPlanner{m: m, boat: boat},
	}
}

// Follow replaces the route with one from a place through the points.
func (c *Controller) Follow(from geo.Vec, points []geo.Vec, speed float64) {
	c.Stop()
	c.Extend(from, points, speed)
}

// Extend adds points to the route. If there is none, it starts one from the given place.
func (c *Controller) Extend(from geo.Vec, points []geo.Vec, speed float64) {
	c.route.extend(from, points, speed)
}

// Stop drops the route.
func (c *Controller) Stop() { c.route = route{} }

// Underway tells whether there is a route.
func (c *Controller) Underway() bool { return !c.route.empty() }

// Left returns the length of the route that remains.
func (c *Controller) Left() float64 { return c.route.left() }

// Look takes in a scan, and returns the marks that it makes or withdraws, for the caller to put on the map.
func (c *Controller) Look(now float64, pose Pose, scan Scan, others []Vessel) []coverage.Mark {
	marks := c.detector.addScan(now, pose, scan, c.tracker.with(now, others))
	c.tracker.update(now, pose, scan, c.detector.view(now).unheard)
	return marks
}

// Hear is Look for a single echo, whose place is right to within blur.
func (c *Controller) Hear(now float64, pose Pose, place geo.Vec, blur float64, others []Vessel) []coverage.Mark {
	return c.detector.addEcho(nil, now, pose, place, blur, c.tracker.with(now, others))
}

// HasSensor tells whether a range sensor has ever reported.
func (c *Controller) HasSensor() bool { return c.detector.hasScanned() }

// Steer returns the course to hold now. If the route can no longer be followed it is dropped, and blocked is set.
func (c *Controller) Steer(now float64, pose Pose, others []Vessel) (course Course, blocked bool) {
	wanted, blocked := c.follower.steer(now, pose, &c.route)
	course, hazards := c.avoider.avoid(now, pose, wanted, c.detector.view(now), c.tracker.with(now, others))
	blocked = c.avoider.resolveStall(now, pose, &c.route) || blocked
	course = c.turns.steer(now, pose, course, hazards)
	c.cornered = wanted.Speed > 0 && course.Speed == 0 && !c.avoider.givingWay()
	return course, blocked
}

// BackOff is Steer for a boat on the shoreline that would have to run up it before it could turn for the water.
// The course is astern, or a stop if the boat cannot go astern. For any other vehicle, needed is false.
func (c *Controller) BackOff(now float64, pose Pose, water geo.Vec) (course Course, needed bool) {
	course, needed = c.turns.backOff(now, pose, water)
	c.cornered = needed && course.Speed == 0
	return course, needed
}

// Cornered tells whether the last course was a stop, although the vehicle wants to move and is not giving way.
func (c *Controller) Cornered() bool { return c.cornered }

// tolerance is how far a vehicle may cut into the margin that its route keeps.
func tolerance(m *coverage.Map) float64 { return min(0.06*m.Keepout(), m.Chart.Margin()/2) }

// clearRun tells whether a straight run cuts no deeper than depth into the margin or, if it begins that deep,
// comes no nearer to the shore or a mark.
func clearRun(m *coverage.Map, from, to geo.Vec, depth float64) bool {
	run := geo.Segment{A: from, B: to}
	if m.Clear(run, -depth) {
		return true
	}
	slack := m.Slack(from, 0)
	return slack < -0.9*depth && m.Clear(run, slack-0.1*depth)
}
