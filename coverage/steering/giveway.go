package steering

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Giving way to ships keeps the route, so that no water is skipped. Once a second the vehicle's run along its route
// is predicted against every ship. If the run is clear, and ends where a refuge can still be reached, it goes on.
//
// Otherwise it must leave the route, or stop on it, before the ship comes. It will lose the time until the ship has
// passed whatever it does, and then the time to get back. So it leaves at the moment that gives the most progress
// for the least way back, among those that have a safe escape. That one rule has all of these effects:
//   - A vehicle whose route crosses a ship's path stops short of the path, and then passes astern.
//   - One whose route lies along the path works on for as long as is safe, steps aside, and comes back to where it was.
//   - One with no route moves out of the path at once.
const (
	planPeriod  = 1.0   // seconds
	runHorizon  = 120.0 // seconds of the route that are predicted
	momentStep  = 2.0   // seconds between the moments of that run
	wayBackCost = 1.3   // seconds of progress that each second of escape must be paid for with
	// A vehicle that has left its route or stopped on it goes on only if that gains it so many seconds.
	worthReturning, worthMovingUp = 12.0, 3.0
	// runIn is how far before the place where it left, in turning spaces, a vehicle rejoins its route.
	runIn = 0.75
)

// giveWay keeps a vehicle clear of ships.
type giveWay struct {
	finder escapeFinder

	plannedAt float64
	holding   bool   // the vehicle is not following its route
	escape    escape // what it does instead
	refuge    geo.Vec
	rejoinAt  geo.Vec // the end of the last leg that was added to get back to the route
	barredAt  geo.Vec // where the route first meets a ship's water
	run       []moment
}

// steer returns the course to hold in place of the route's, and whether there is one. When the vehicle may go on, it
// adds the way back to the route.
func (g *giveWay) steer(now float64, pose Pose, r *route, all ships) (course Course, holding bool) {
	if g.finder.ships = all; now-g.plannedAt >= planPeriod-controlPeriod/2 {
		g.plannedAt = now
		g.plan(pose, r)
	}
	if !g.holding {
		return Course{}, false
	}
	boat, toGo := g.finder.boat, g.refuge.Sub(pose.Position)
	if g.escape.length == 0 || toGo.Dot(g.escape.direction) <= 0 {
		return Course{Direction: pose.Heading}, true
	}
	speed := min(g.escape.speed, max(2*toGo.Len()/boat.stoppingTime(), boat.minSpeed()))
	return Course{Direction: g.escape.direction, Speed: speed}, true
}

// routeChanged makes the next step plan again.
func (g *giveWay) routeChanged() { g.plannedAt = math.Inf(-1) }

func (g *giveWay) plan(pose Pose, r *route) {
	if len(g.finder.ships) == 0 {
		g.goOn(pose, r)
		return
	}
	clear := g.predictRun(pose, r)
	if end := g.run[len(g.run)-1]; clear == len(g.run) && !r.empty() {
		if _, safe := g.finder.safe(end, math.Inf(1)); safe {
			g.goOn(pose, r)
			return
		}
	}
	present, safe := g.escapeNow()
	switch {
	case g.betterLater(clear, present, safe, r):
		g.goOn(pose, r)
	case safe:
		g.hold(pose, r, present)
	default:
		if forced := g.finder.leastDangerous(g.run[0], g.escape.direction); !r.empty() && g.runDanger() < forced.danger/2 {
			g.goOn(pose, r)
		} else {
			g.hold(pose, r, forced)
		}
	}
}

// predictRun lays out the moments of the run along the route, and returns how many come before the first that is in
// a ship's water.
func (g *giveWay) predictRun(pose Pose, r *route) (clear int) {
	last := moment{place: pose.Position, heading: pose.Heading, speed: max(0, pose.Velocity.Dot(pose.Heading))}
	g.run = append(g.run[:0], last)
	runTo := func(to geo.Vec, speed float64) {
		from, length := last, last.place.Dist(to)
		if length < 1e-6 {
			return
		}
		heading := to.Sub(from.place).Unit()
		begins := from.seconds + g.finder.boat.turningTime(from.heading, heading)
		last = moment{to, heading, speed, begins + length/speed}
		for at := momentStep * float64(len(g.run)); at <= min(last.seconds, runHorizon); at += momentStep {
			g.run = append(g.run, moment{from.place.Add(heading.Scale(max(0, at-begins) * speed)), heading, speed, at})
		}
	}
	if g.isAway(pose, r) {
		runTo(r.legs[0].at(g.rejoinAlong(r)), g.finder.boat.Speed)
	}
	for _, l := range r.legs {
		if runTo(l.B, l.speed); last.seconds > runHorizon {
			break
		}
	}
	if last.seconds > 0 && last.seconds < runHorizon {
		g.run = append(g.run, last)
	}
	clear = slices.IndexFunc(g.run, func(m moment) bool { return g.finder.ships.clearance(m.place, m.seconds) < 0 })
	if clear < 0 {
		clear = len(g.run)
	}
	g.barredAt = g.run[min(clear, len(g.run)-1)].place
	return clear
}

func (g *giveWay) escapeNow() (e escape, safe bool) {
	if stopping := !g.holding || g.escape.length == 0; stopping && g.finder.mayStop(g.run[0], leastSpare) {
		return escape{}, true
	}
	return g.finder.safe(g.run[0], math.Inf(1))
}

// betterLater tells whether one of the first few moments of the run is a better one to leave the route at than now.
func (g *giveWay) betterLater(clear int, present escape, safe bool, r *route) bool {
	metres := g.finder.boat.Speed / wayBackCost // of escape, that a second of progress pays for
	toBeat := math.Inf(-1)
	if safe {
		toBeat = -present.cost / metres
	}
	if g.isAway(Pose{Position: g.run[0].place}, r) {
		toBeat += worthReturning
	} else if g.holding {
		toBeat += worthMovingUp
	}
	for i := clear - 1; i > 0 && g.run[i].seconds > toBeat; i-- {
		if _, found := g.finder.safe(g.run[i], (g.run[i].seconds-toBeat)*metres); found {
			return true
		}
	}
	return false
}

func (g *giveWay) runDanger() (most float64) {
	for _, m := range g.run {
		most = max(most, g.finder.ships.danger(m.place, m.seconds))
	}
	end := g.run[len(g.run)-1]
	return max(most, g.finder.ships.pathDanger(end.place, end.seconds))
}

func (g *giveWay) hold(pose Pose, r *route, e escape) {
	if len(r.legs) > 1 && r.legs[0].B == g.rejoinAt { // it had not got back from the last time
		r.skipLeg()
	}
	g.holding, g.escape, g.refuge = true, e, pose.Position.Add(e.direction.Scale(e.length))
}

func (g *giveWay) goOn(pose Pose, r *route) {
	if g.isAway(pose, r) {
		legs := r.legs
		g.rejoinAt = legs[0].at(g.rejoinAlong(r))
		*r = route{}
		r.extend(pose.Position, []geo.Vec{g.rejoinAt}, g.finder.boat.Speed)
		for _, l := range legs {
			r.extend(pose.Position, []geo.Vec{l.B}, l.speed)
		}
	}
	g.holding, g.escape = false, escape{}
}

// isAway tells whether the vehicle has left its route by more than the route follower would make good unaided.
func (g *giveWay) isAway(pose Pose, r *route) bool {
	return g.holding && !r.empty() && r.legs[0].at(r.along).Dist(pose.Position) > max(g.finder.boat.turningSpace(), 2*wantedSpare/3)
}

func (g *giveWay) rejoinAlong(r *route) float64 {
	return max(0, r.along-runIn*g.finder.boat.turningSpace())
}
