package steering

import (
	"cmp"
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	sharpTurn = 1.4 // radians; a lesser turn is not planned, unless a hull is near
	// longestLead is the furthest off the bow that a course is given. An autopilot always turns the shorter
	// way, and adds up to 45° for the current.
	longestLead   = 2.2
	haltTime      = 4.0  // seconds for which a halted boat stays stopped; it takes that long to keep station
	longHalt      = 20.0 // seconds after which it accepts less room, rather than stay for ever
	shortMovesFor = 40.0 // seconds after which short moves are given up
	shortMoveTime = 1.5  // seconds
	driftMemory   = 1.5  // seconds
	switchCost    = 4.0  // seconds that changing sides is taken to cost, since a boat that wavers goes straight on
)

// turnPlanner brings a boat round to a course, by the side and at the speed that keep it clear. Where no whole
// turn does, it makes the turn in short moves ahead and astern. Where none of those is safe either, it stops.
type turnPlanner struct {
	m      *coverage.Map
	boat   Handling
	rudder rudderCheck
	astern asternCheck
	// moreDrift is the sideways motion that the pose's drift, which is learnt only on straight runs, does not explain.
	moreDrift geo.Vec

	side         float64 // of the turn in hand: 1 for port, -1 for starboard, 0 if there is none
	way          float64 // of the short move in hand: 1 for ahead, -1 for astern, 0 if there is none
	heldFor      float64 // seconds of trying since the boat was last on course
	backingUntil float64
	haltedUntil  float64
}

// backOff returns the course for a boat that lies on the shoreline facing away from the water, if it does.
func (t *turnPlanner) backOff(now float64, pose Pose, water geo.Vec) (Course, bool) {
	inland := pose.Position.Sub(water).Unit()
	needed := t.boat.TurnRadius > 0 && avoidsShore(t.m, t.boat) && pose.Heading.Dot(inland) > 0
	if needed && t.astern.possible(now) {
		return t.astern.order(now, pose, inland, t.boat.minSpeed()), true
	}
	return Course{Direction: pose.Heading}, needed
}

// byNearerEnd returns a course as it is or, if the stern points more nearly that way through the water, the course
// astern that makes it good. The autopilot's driver allows for a current only when the boat goes ahead.
func (t *turnPlanner) byNearerEnd(now float64, pose Pose, wanted Course) Course {
	velocity := wanted.Direction.Scale(wanted.Speed)
	lead := velocity.Sub(pose.Drift).Unit()
	if t.boat.TurnRadius == 0 || wanted.Speed == 0 || lead.Dot(pose.Heading) >= 0 || !t.astern.possible(now) {
		return wanted
	}
	return t.astern.order(now, pose, lead.Scale(-1), max(velocity.Dot(lead), t.boat.minSpeed()))
}

// steer returns the course to hold now in order to come round to the wanted one, clear of some hulls.
func (t *turnPlanner) steer(now float64, pose Pose, wanted Course, hulls []hazard) Course {
	if t.boat.TurnRadius == 0 {
		return wanted
	}
	if pose.Drift = pose.Drift.Add(t.moreDrift); wanted.Speed > 0 && now >= t.haltedUntil {
		abeam := pose.Heading.Left()
		t.moreDrift = t.moreDrift.Add(abeam.Scale(pose.Velocity.Sub(pose.Drift).Dot(abeam) * controlPeriod / driftMemory))
	}
	if wanted.Speed <= 0 {
		return t.stop(now, pose, hulls)
	}
	wanted.Speed = min(wanted.Speed, t.speedForRoom(pose, wanted.Direction))
	wanted.Speed = t.rudder.speedFor(now, t.boat, pose, wanted)
	if now < t.haltedUntil {
		t.heldFor += controlPeriod
		return t.stop(now, pose, hulls)
	}
	turn := pose.Heading.AngleTo(wanted.Direction)
	if math.Abs(turn) < offCourse {
		t.side = 0
	}
	if t.side == 0 && len(hulls) == 0 && t.hasRoom(pose, turn) {
		t.way, t.heldFor = 0, 0
		return wanted
	}
	p := newPredictor(t.m, t.boat, pose, hulls)
	best, result := t.bestManoeuvre(p, pose, manoeuvre{turn: turn, speed: wanted.Speed})
	if result.risk() == 0 && now >= t.backingUntil {
		if t.way = 0; math.Abs(turn) < offCourse { // a turn that looks safe may yet be broken off
			t.heldFor = 0
		}
		return t.begin(now, pose, best)
	}
	if t.heldFor += controlPeriod; t.heldFor > 2*shortMovesFor {
		t.heldFor = 0 // nothing has worked, so try it all again
	}
	// In a current no move is quite free of risk, so the longer the boat has been held, the more it accepts.
	acceptable := max(p.riskOfStop(pose.Position, pose.Heading, pose.Velocity).total(), min(t.heldFor/longHalt, 1)*mostIntrusion)
	if move, risk := t.shortMove(now, p, pose, turn); t.heldFor < shortMovesFor && (risk == 0 || risk < min(result.risk(), acceptable)) {
		if t.way >= 0 && move.speed < 0 {
			t.backingUntil = now + 2*shortMoveTime // or it would go ahead again before it had gained any room
		}
		t.way = math.Copysign(1, move.speed)
		return t.begin(now, pose, move)
	}
	t.way, t.backingUntil = 0, 0
	lastResort := t.heldFor > longHalt && result.moving.danger <= (leastRoom-lastResortRoom)*t.boat.HullRadius
	if lastResort || result.risk() < acceptable {
		return t.begin(now, pose, best)
	}
	t.haltedUntil = now + haltTime
	return t.stop(now, pose, hulls)
}

// stop returns a stop, unless a current would then carry the boat too far into the stand-off. In that case the
// boat first makes for open water, which also brings its bow or its stern into the current.
func (t *turnPlanner) stop(now float64, pose Pose, hulls []hazard) Course {
	course := Course{Direction: pose.Heading}
	t.side, t.way = 0, 0
	reach := haltTime * math.Abs(pose.Heading.Cross(pose.Velocity))
	nearest, slack := t.m.NearestHazard(pose.Position, reach)
	if slack >= reach || reach < tolerance(t.m)/2 {
		return course
	}
	p, open := newPredictor(t.m, t.boat, pose, hulls), pose.Position.Sub(nearest)
	least := p.riskOfStop(pose.Position, pose.Heading, pose.Velocity).total()
	for _, way := range [2]float64{1, -1} {
		if least > 0 && (way > 0 || t.astern.possible(now)) {
			lead := pose.Heading.Scale(way)
			m := manoeuvre{turn: lead.AngleTo(open), speed: way * t.boat.turningSpeed(pose.Drift, lead), seconds: 2 * shortMoveTime}
			if o := p.predict(m); o.risk() < least && o.moving.danger == 0 && o.stopping.danger == 0 {
				course, least = t.begin(now, pose, m), o.risk()
			}
		}
	}
	return course
}

// begin returns the course that starts a manoeuvre, or carries it on.
func (t *turnPlanner) begin(now float64, pose Pose, m manoeuvre) Course {
	if t.side = 0; math.Abs(m.turn) > sharpTurn {
		t.side = math.Copysign(1, m.turn)
	}
	bow := pose.Heading.Turned(geo.Polar(1, max(-longestLead, min(longestLead, m.turn))))
	if m.speed < 0 {
		return t.astern.order(now, pose, bow, -m.speed)
	}
	return Course{Direction: bow, Speed: m.speed}
}

// shortMove returns the safest part of a turn, and its risk. It keeps on ahead or astern for as long as it can, and
// swings the bow the same way in both, so that the parts add up. But a boat that faces a hazard and has open
// water behind it backs squarely away, since that soon gives it room for a whole turn.
func (t *turnPlanner) shortMove(now float64, p *predictor, pose Pose, turn float64) (best manoeuvre, least float64) {
	const worthChanging = 0.15 // metres of risk
	least = math.Inf(1)
	if math.Abs(turn) < offCourse || !t.astern.possible(now) {
		return best, least
	}
	if turn*t.side < 0 {
		turn -= math.Copysign(2*math.Pi, turn)
	}
	way := cmp.Or(t.way, -1)
	moves := []struct{ way, turn float64 }{{way, turn}, {-way, turn}, {-1, 0}, {-1, -turn}}
	space := t.boat.turningSpace()
	nearest, slack := t.m.NearestHazard(pose.Position, space)
	if towards := nearest.Sub(pose.Position).Unit(); slack < space && towards.Dot(pose.Heading) > 0 &&
		t.m.Slack(pose.Position.Sub(towards.Scale(space)), 0) >= 0 {
		moves[0].way, moves[0].turn = -1, pose.Heading.AngleTo(towards)
	}
	for _, move := range moves {
		m := manoeuvre{move.turn, move.way * t.boat.turningSpeed(pose.Drift, pose.Heading.Scale(move.way)), shortMoveTime}
		if risk := p.predict(m).risk(); risk < least-worthChanging || (risk == 0 && least > 0) {
			best, least = m, risk
		}
	}
	return best, least
}

// speedForRoom slows a boat so that it could stop short of the stand-off, and so that it turns tighter where
// there is no room for its full circle.
func (t *turnPlanner) speedForRoom(pose Pose, direction geo.Vec) float64 {
	speed, space := t.boat.Speed, t.boat.turningSpace()
	if pose.Heading.Dot(direction) < 0.5 && t.m.Slack(pose.Position, space) < space {
		speed *= 0.4
	}
	for ; speed > t.boat.minSpeed(); speed /= 2 {
		if clearRun(t.m, pose.Position, pose.Position.Add(pose.Heading.Scale(speed*t.boat.stoppingTime())), tolerance(t.m)) {
			return speed
		}
	}
	return t.boat.minSpeed()
}

// hasRoom tells whether a turn is plainly clear of the shore and the marks.
func (t *turnPlanner) hasRoom(pose Pose, turn float64) bool {
	slack := t.m.Slack(pose.Position, t.boat.turningSpace())
	return slack >= -2*tolerance(t.m) && (math.Abs(turn) <= sharpTurn || slack >= t.boat.turningSpace())
}

// bestManoeuvre compares the plain turn with a slower one, and with going the other way round.
func (t *turnPlanner) bestManoeuvre(p *predictor, pose Pose, plain manoeuvre) (best manoeuvre, result outcome) {
	least := math.Inf(1)
	for _, turn := range [2]float64{plain.turn, plain.turn - math.Copysign(2*math.Pi, plain.turn)} {
		for _, speed := range [2]float64{plain.speed, min(plain.speed, t.boat.minSpeed())} {
			if math.Abs(turn) > offCourse {
				speed = max(speed, t.boat.turningSpeed(pose.Drift, pose.Heading))
			}
			o := p.predict(manoeuvre{turn: turn, speed: speed})
			cost := o.cost()
			if turn*t.side < 0 {
				cost += switchCost
			}
			if cost < least {
				best, result, least = manoeuvre{turn: turn, speed: speed}, o, cost
			}
			if turn == plain.turn && cost == o.seconds { // there is nothing against it
				return best, result
			}
		}
	}
	return best, result
}
