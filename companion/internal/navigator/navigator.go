// Package navigator turns a route and the safety rules' verdict into a set-point for the autopilot. It also finds
// the way home and the way back inside the fence, and charts the obstacles that the range sensors see.
package navigator

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Config describes the vehicle.
type Config struct{ Speed, TransitSpeed, TurnRadius, HullRadius float64 }

// Goal is what the navigator is trying to do.
type Goal uint8

// The goals.
const (
	Wait      Goal = iota // Shoal may not move the vehicle
	Search                // follow the strategy's route
	GoHome                // return to the launch point
	Reenter               // get back inside the fence
	Leave                 // get out of a keep-out
	KeepClear             // lie still, except to get out of a ship's way
	Stem                  // head into a strong current, away from the lee shore
)

// Command is the outcome of one step.
type Command struct {
	Setpoint *autopilot.Setpoint // nil if there is none to send
	Blocked  bool                // the vehicle wants to move but cannot, and is not giving way to another
	Arrived  bool                // it has just reached the end of the strategy's route
}

// Navigator steers one vehicle.
type Navigator struct {
	config     Config
	router     *coverage.Router
	controller *steering.Controller
	home       *Home
	exit       *Exit            // nil unless the vehicle is in a keep-out
	detour     *steering.Course // nil unless the vehicle is steering by the depth
	safeSpeed  float64          // for the depth

	estimate   localiser.Estimate
	propulsion propulsion.Model
	goal       Goal
	progress   care.Progress
	homeward   bool // the controller's route is the way home
	routedAt   time.Duration
	reentering bool // the vehicle has been outside the fence, and is not yet clear of the shore
	setpoint   autopilot.Setpoint
}

// New returns a navigator with no route. Given an exit, it does nothing else but take that.
func New(config Config, router *coverage.Router, controller *steering.Controller, home *Home, exit *Exit) *Navigator {
	return &Navigator{config: config, router: router, controller: controller, home: home, exit: exit, safeSpeed: math.Inf(1)}
}

// SetPropulsion tells the navigator what the current allows.
func (n *Navigator) SetPropulsion(model propulsion.Model) { n.propulsion = model }

// Moving tells whether there is a route, of any kind.
func (n *Navigator) Moving() bool { return n.controller.Underway() }

// Underway tells whether there is a route of the strategy's.
func (n *Navigator) Underway() bool { return n.controller.Underway() && !n.homeward }

// Follow replaces the route. An empty one stops the vehicle, unless it is on its way home.
func (n *Navigator) Follow(points []geo.Vec, speed float64) {
	if n.exit == nil && (len(points) > 0 || !n.homeward) {
		n.controller.Follow(n.estimate.Position, points, speed)
		n.homeward = false
	}
}

// Extend adds points to the end of the route.
func (n *Navigator) Extend(points []geo.Vec, speed float64) {
	if n.exit == nil {
		n.controller.Extend(n.estimate.Position, points, speed)
	}
}

// Progress returns how the strategy's route has gone since the last Acknowledge, and the length that is left.
func (n *Navigator) Progress() (care.Progress, float64) { return n.progress, n.controller.Left() }

// Acknowledge forgets how the last route ended.
func (n *Navigator) Acknowledge() {
	if n.progress = care.Arrived; n.Underway() {
		n.progress = care.Underway
	}
}

// ChooseGoal begins a step. It drops a route that no longer serves the goal.
func (n *Navigator) ChooseGoal(estimate localiser.Estimate, verdict safety.Verdict, engaged bool) Goal {
	if (n.goal == Stem) != (verdict.Action == safety.Stem) {
		n.interrupt()
	}
	switch n.estimate = estimate; {
	case engaged && keepsClear(verdict) && estimate.Trusted && estimate.Outside == 0:
		n.goal = KeepClear
		n.interrupt()
	case !engaged || !verdict.Action.Moves():
		n.goal = Wait
		n.interrupt()
	case estimate.Outside > 0 || n.reentering:
		n.goal = Reenter
		n.interrupt()
	case n.exit != nil:
		n.goal = Leave
	case verdict.Action == safety.Stem:
		n.goal = Stem
	case verdict.Action == safety.GoHome:
		if n.goal = GoHome; verdict.Cause != safety.Finished {
			n.progress = care.Interrupted
		}
	default:
		if n.goal = Search; n.homeward {
			n.interrupt()
		}
		n.home.arrived = false
	}
	return n.goal
}

// keepsClear tells whether a vehicle that is holding may still move for a ship. One that the operator has paused may
// not, since there may be people or gear in the water beside it.
func keepsClear(verdict safety.Verdict) bool {
	cause := verdict.Cause
	return verdict.Action == safety.Hold && (cause.SendsHome() || cause == safety.SonarSilent || cause == safety.NoProgress)
}

func (n *Navigator) interrupt() {
	if n.controller.Underway() {
		n.controller.Stop()
		n.progress = care.Interrupted
	}
	n.homeward = false
}

// Override takes the depth's limits for the next Steer: the greatest speed, and a course to hold in place of the
// goal's, if it is not nil. When such a course ends, the vehicle needs a new route.
func (n *Navigator) Override(safeSpeed float64, course *steering.Course) {
	if n.detour != nil && course == nil {
		n.interrupt()
		n.routedAt = 0
	}
	n.safeSpeed, n.detour = safeSpeed, course
}

// Steer ends a step, and returns what the autopilot is to do for the goal.
func (n *Navigator) Steer(now time.Duration, vessels []steering.Vessel) Command {
	if n.detour != nil {
		return Command{Setpoint: n.setpointFor(n.controller.Hold(now.Seconds(), n.estimate.Pose, *n.detour, vessels))}
	}
	switch n.goal {
	case Reenter:
		return n.reenter(now)
	case GoHome:
		n.routeHome(now)
		return n.followRoute(now, vessels)
	case Leave:
		return n.leave(now, vessels)
	case KeepClear:
		if course, needed := n.controller.KeepClear(now.Seconds(), n.estimate.Pose, vessels); needed {
			return Command{Setpoint: n.setpointFor(course)}
		}
	case Stem:
		return n.stem(now, vessels)
	case Search:
		return n.followRoute(now, vessels)
	}
	return Command{}
}

// retry is the least time between two searches for a route that may not exist.
const retry = 10 * time.Second

func (n *Navigator) leave(now time.Duration, vessels []steering.Vessel) Command {
	if from := n.estimate.Position; !n.controller.Underway() && (n.routedAt == 0 || now-n.routedAt >= retry) {
		n.controller.Follow(from, n.exit.route(from), n.config.TransitSpeed)
		n.routedAt = now
	}
	command := n.followRoute(now, vessels)
	command.Blocked = command.Blocked || !n.controller.Underway()
	return command
}

// stem keeps station once it has sea room. The route that it interrupted stays interrupted.
func (n *Navigator) stem(now time.Duration, vessels []steering.Vessel) Command {
	if from := n.estimate.Position; !n.controller.Underway() && now-n.routedAt >= time.Second {
		n.controller.Follow(from, upstreamRoute(n.router.Map(), from, n.propulsion.Current), n.config.TransitSpeed)
		n.routedAt = now
	}
	command := n.followRoute(now, vessels)
	n.progress, command.Arrived = care.Interrupted, false
	return command
}

// HasLeft tells whether the vehicle has got out of the keep-out that it was in.
func (n *Navigator) HasLeft() bool {
	return n.exit != nil && n.estimate.Trusted && n.exit.passed(n.estimate.Position, !n.controller.Underway())
}

func (n *Navigator) routeHome(now time.Duration) {
	if n.homeward && !n.home.moved {
		return
	}
	n.controller.Stop()
	n.homeward, n.home.moved = false, false
	if from := n.estimate.Position; now-n.routedAt >= retry {
		n.controller.Follow(from, n.home.route(from), n.config.TransitSpeed)
		n.routedAt, n.homeward = now, n.controller.Underway()
	}
}

func (n *Navigator) followRoute(now time.Duration, vessels []steering.Vessel) Command {
	wasUnderway := n.controller.Underway()
	course, obstructed := n.controller.Steer(now.Seconds(), n.estimate.Pose, vessels)
	if _, givingWay := n.controller.HeldUp(); n.homeward && !givingWay {
		course.Speed = min(course.Speed, n.home.speed)
	}
	command := Command{Setpoint: n.setpointFor(course), Blocked: n.controller.Cornered()}
	switch {
	case !wasUnderway || n.controller.Underway():
	case n.homeward:
		n.homeward, n.home.arrived = false, !obstructed
	case obstructed:
		n.progress = care.Blocked
	default:
		n.progress, command.Arrived = care.Arrived, true
	}
	return command
}

// reenter heads straight for the water from just outside the fence, where no route can begin. It goes on until the
// vehicle is a turn's width inside, because a boat that stopped on the line would drift out again.
func (n *Navigator) reenter(now time.Duration) Command {
	chart, e := n.router.Map().Chart, &n.estimate
	course := steering.Course{Direction: e.Heading}
	water, found := n.router.Map().WaterNear(e.Position)
	if mayBeInside := !n.reentering && e.Outside < 3*e.Error; found && mayBeInside {
		if back, needed := n.controller.BackOff(now.Seconds(), e.Pose, water); needed {
			return Command{Setpoint: n.setpointFor(back), Blocked: n.controller.Cornered()}
		}
	}
	if found {
		course = steering.Course{Direction: water.Sub(e.Position).Unit(), Speed: n.config.Speed / 2}
	}
	room := min(n.config.TurnRadius, chart.Spec.Standoff/2)
	n.reentering = found && (e.Outside > 0 || chart.Shore.Clearance(e.Position, room) < room)
	return Command{Setpoint: n.setpointFor(course)}
}

// setpointFor slows a vehicle that is heading for the fence. If the daemon died after this set-point, the vehicle
// would still come to rest inside the fence, whatever the stand-off.
func (n *Navigator) setpointFor(course steering.Course) *autopilot.Setpoint {
	const (
		runOn   = 5.5 // seconds at speed: the set-point's life, and then stopping
		slowest = 0.2 // of the survey speed, so that a fence with no stand-off can still be reached
	)
	chart, from, speed := n.router.Map().Chart, n.estimate.Position, min(course.Speed, n.safeSpeed)
	if n.propulsion.Current != (geo.Vec{}) {
		// The angle of crab follows from the speed, so that must be one that the boat can make. A little more
		// shows whether the current has eased.
		speed = min(speed, n.propulsion.Fastest(course.Direction)+n.config.Speed/20)
	}
	for n.config.TurnRadius > 0 && n.estimate.Outside == 0 && speed > slowest*n.config.Speed &&
		!chart.Shore.Clear(geo.Segment{A: from, B: from.Add(course.Direction.Scale(runOn * speed))}, 0) {
		speed *= 0.9
	}
	if speed > 0 && !course.Astern {
		speed = max(speed, n.steerageSpeed(course.Direction))
	}
	n.setpoint = autopilot.Setpoint{Heading: chart.Frame.Bearing(course.Direction), Speed: speed, Astern: course.Astern}
	return &n.setpoint
}

// steerageSpeed returns the least speed over the ground at which a boat can hold a course. One that goes with the
// current no faster than the water has none flowing past its rudder.
func (n *Navigator) steerageSpeed(direction geo.Vec) float64 {
	const outrun = 1.3
	if n.config.TurnRadius == 0 {
		return 0
	}
	return min(n.config.Speed, outrun*max(n.propulsion.Current.Dot(direction), n.propulsion.Current.Dot(n.estimate.Heading)))
}
