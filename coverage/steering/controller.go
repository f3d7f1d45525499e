// Package steering turns one vehicle's route into a velocity to hold, five times a second. Lengths are in metres
// and times in seconds. A Controller joins seven components:
//   - the obstacle detector turns range scans into marks for the map, and keeps the latest echoes;
//   - the tracker follows the moving hulls that the radio says nothing of;
//   - the ship tracker follows the ships that send no AIS;
//   - the route follower chooses the course that the route asks for;
//   - giving way replaces that course while the route would lead too near a ship;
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
	outdated bool // the route is to be given up at the next step

	shipTracker shipTracker
	giveWay     giveWay
	reported    ships
}

// New returns a controller with no route. It reads the map, and never changes it.
func New(m *coverage.Map, boat Handling, random *rand.Rand) *Controller {
	return &Controller{
		detector: detector{m: m, boat: boat}, tracker: tracker{boat: boat}, follower: follower{m: m, boat: boat},
		avoider: avoider{m: m, boat: boat, random: random}, turns: turnPlanner{m: m, boat: boat},
		shipTracker: shipTracker{m: m, boat: boat}, giveWay: giveWay{finder: escapeFinder{m: m, boat: boat}},
	}
}

// Follow replaces the route with one from a place through the points.
func (c *Controller) Follow(from geo.Vec, points []geo.Vec, speed float64) {
	c.Stop()
	c.Extend(from, points, speed)
}

// Extend adds points to the route. If there is none, it starts one from the given place.
func (c *Controller) Extend(from geo.Vec, points []geo.Vec, speed float64) {
	if c.route.empty() {
		c.giveWay.routeChanged()
	}
	c.route.extend(from, points, speed)
}

// Stop drops the route.
func (c *Controller) Stop() {
	if !c.route.empty() {
		c.giveWay.routeChanged()
	}
	c.route = route{}
}

// Reconsider has the next Steer report the route as blocked, so that whoever chose it plans again.
func (c *Controller) Reconsider() { c.outdated = c.Underway() }

// Underway tells whether there is a route.
func (c *Controller) Underway() bool { return !c.route.empty() }

// Left returns the length of the route that remains.
func (c *Controller) Left() float64 { return c.route.left() }

// SetShips gives the ships that AIS or the fleet tells of, as of this step. It returns those that the range sensor
// alone follows, which are valid until the next call.
func (c *Controller) SetShips(now float64, reported []Ship) (sighted []Ship) {
	sighted = c.shipTracker.sighted(now)
	c.detector.ships = append(append(c.detector.ships[:0], reported...), sighted...)
	c.reported = c.detector.ships[:len(reported)]
	return sighted
}

// Look takes in a scan, and returns the marks that it makes or withdraws, for the caller to put on the map.
func (c *Controller) Look(now float64, pose Pose, scan Scan, others []Vessel) []coverage.Mark {
	marks := c.detector.addScan(now, pose, scan, c.tracker.with(now, others))
	c.tracker.update(now, pose, scan, c.detector.view(now).unheard)
	c.shipTracker.update(now, pose, scan, c.detector.view(now).unheard, others, c.reported)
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
	outdated := c.outdated
	if c.outdated = false; outdated {
		c.Stop()
	}
	if wanted, holding := c.giveWay.steer(now, pose, &c.route, c.detector.ships); holding {
		c.avoider.excuseDelay(now)
		c.cornered, blocked = false, c.follower.markInTheWay(now, pose, &c.route)
		if blocked {
			c.Stop()
		}
		return c.holdSafely(now, pose, wanted, others), blocked || outdated
	}
	wanted, blocked := c.follower.steer(now, pose, &c.route)
	course = c.holdSafely(now, pose, wanted, others)
	blocked = c.avoider.resolveStall(now, pose, &c.route) || blocked || outdated
	c.cornered = wanted.Speed > 0 && course.Speed == 0 && !c.avoider.givingWay()
	return course, blocked
}

// holdSafely bends a course round hulls and the shore. Only a straight run in open water may exceed the usual speed.
func (c *Controller) holdSafely(now float64, pose Pose, wanted Course, others []Vessel) Course {
	boat, usual := c.follower.boat, wanted
	usual.Speed = min(wanted.Speed, boat.Speed)
	course, hazards := c.avoider.avoid(now, pose, usual, c.detector.view(now), c.tracker.with(now, others))
	course = c.turns.steer(now, pose, course, hazards)
	if wanted.Speed > boat.Speed && course == usual && !c.avoider.hindered && pose.Heading.Dot(course.Direction) > 0.7 &&
		clearRun(c.follower.m, pose.Position, pose.Position.Add(course.Direction.Scale(2*wanted.Speed*boat.stoppingTime())), tolerance(c.follower.m)) {
		return wanted
	}
	return course
}

// KeepClear is Steer for a vehicle that is meant to lie still. It returns a course only while a ship makes one needed.
func (c *Controller) KeepClear(now float64, pose Pose, others []Vessel) (course Course, needed bool) {
	wanted, _ := c.giveWay.steer(now, pose, &route{}, c.detector.ships)
	if wanted.Speed == 0 {
		return course, false
	}
	return c.holdSafely(now, pose, wanted, others), true
}

// HeldUp tells whether the vehicle has left its route, or stopped on it, for a ship, and where the route is barred.
func (c *Controller) HeldUp() (barredAt geo.Vec, held bool) {
	return c.giveWay.barredAt, c.giveWay.holding && !c.route.empty()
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
