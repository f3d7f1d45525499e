package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	sharpTurn = 1.4 // radians; a lesser turn is not planned, unless a hull is near
	// longestLead is the furthest off the bow that a course is given. An autopilot always turns the shorter
	// way, and adds up to 45° for the current.
	longestLead = 2.2
	haltTime    = 4.0  // seconds for which a halted boat stays stopped; it takes that long to keep station
	longHalt    = 10.0 // seconds after which it accepts less room, rather than stay for ever
	switchCost  = 4.0  // seconds that changing sides is taken to cost, since a boat that wavers goes straight on
)

// turnPlanner brings a boat round to a course, by the side and at the speed that keep it clear.
type turnPlanner struct {
	m      *coverage.Map
	boat   Handling
	rudder rudderCheck

	side        float64 // of the turn in hand: 1 for port, -1 for starboard, 0 if there is none
	haltedSince float64 // 0 unless it has had to stop
	haltedUntil float64
	stopped     bool
}

// halted tells whether the last course was a stop, because no turn was safe.
func (t *turnPlanner) halted() bool { return t.stopped }

func (t *turnPlanner) facesShore(pose Pose, water geo.Vec) bool {
	return t.boat.TurnRadius > 0 && avoidsShore(t.m, t.boat) && pose.Heading.Dot(water.Sub(pose.Position)) < 0
}

// steer returns the course to hold now in order to come round to the wanted one, clear of some hulls.
func (t *turnPlanner) steer(now float64, pose Pose, wanted Course, hulls []hazard) Course {
	if wanted.Speed <= 0 || t.boat.TurnRadius == 0 {
		t.side, t.stopped = 0, false
		return wanted
	}
	wanted.Speed = min(wanted.Speed, t.speedForRoom(pose, wanted.Direction))
	wanted.Speed = t.rudder.speedFor(now, t.boat, pose, wanted)
	if t.stopped = now < t.haltedUntil; t.stopped {
		return Course{Direction: pose.Heading}
	}
	turn := pose.Heading.AngleTo(wanted.Direction)
	if math.Abs(turn) < offCourse {
		t.side = 0
	}
	if t.side == 0 && len(hulls) == 0 && t.hasRoom(pose, turn) {
		t.haltedSince = 0
		return wanted
	}
	p := newPredictor(t.m, t.boat, pose, hulls)
	best, result := t.bestManoeuvre(p, pose, manoeuvre{turn, wanted.Speed})
	danger := max(result.danger, result.stopping)
	if t.haltedSince > 0 && now-t.haltedSince > longHalt {
		danger = result.danger - (leastRoom-lastResortRoom)*t.boat.HullRadius
	}
	if danger > 0 && danger >= p.dangerOfStop(pose.Position, pose.Heading, pose.Velocity) {
		if t.haltedSince == 0 {
			t.haltedSince = now
		}
		t.side, t.haltedUntil, t.stopped = 0, now+haltTime, true
		return Course{Direction: pose.Heading}
	}
	if result.danger == 0 && result.stopping == 0 {
		t.haltedSince = 0
	}
	if t.side = 0; math.Abs(best.turn) > sharpTurn {
		t.side = math.Copysign(1, best.turn)
	}
	return Course{pose.Heading.Turned(geo.Polar(1, max(-longestLead, min(longestLead, best.turn)))), best.speed}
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
			o := p.predict(manoeuvre{turn, speed})
			cost := o.cost()
			if turn*t.side < 0 {
				cost += switchCost
			}
			if cost < least {
				best, result, least = manoeuvre{turn, speed}, o, cost
			}
			if turn == plain.turn && cost == o.seconds { // there is nothing against it
				return best, result
			}
		}
	}
	return best, result
}
