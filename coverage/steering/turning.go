package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	sharpTurn = 1.4 // radians; a lesser one needs no forethought, unless a hull is near
	// longestLead is the furthest off the bow that a course is given. An autopilot always turns the shorter
	// way, and adds up to 45° for the current.
	longestLead = 2.2
	// haltTime is how long a boat that has had to stop stays stopped. It takes that long to keep station.
	haltTime = 4.0
	// longHalt is the wait after which it settles for less room, rather than stay for ever.
	longHalt = 10.0
	// changeOfMind is what reversing a turn is taken to cost, in seconds. A boat that wavers goes straight on.
	changeOfMind = 4.0
)

// turning is the state of a boat's turn.
type turning struct {
	side        float64 // of the turn in hand: 1 for port, -1 for starboard, 0 if there is none
	haltedSince float64 // 0 unless it has had to stop
	haltedUntil float64
	cornered    bool
}

// manoeuvre is a turn, positive to port, at a speed.
type manoeuvre struct{ turn, speed float64 }

// Cornered tells whether the last course was a stop because the vehicle lies bow on to something, as one left
// to drift may, with no room to turn, or because it has long been wedged among hulls.
func (h *Controller) Cornered() bool { return h.cornered || h.wedged }

// BowOnToShore tells whether a boat on the shoreline would have to run up it before it could turn for the water.
func (h *Controller) BowOnToShore(pose Pose, water geo.Vec) bool {
	return h.TurnRadius > 0 && h.shunsShore() && pose.Heading.Dot(water.Sub(pose.Position)) < 0
}

// comeAbout returns the course that brings a boat round to the wanted one, by the side and at the speed
// that keep it clear. If none does, the boat stops.
func (h *Controller) comeAbout(now float64, pose Pose, wanted Course) Course {
	if h.cornered = now < h.haltedUntil; h.cornered {
		return Course{Direction: pose.Heading}
	}
	turn := pose.Heading.AngleTo(wanted.Direction)
	if math.Abs(turn) < offCourse {
		h.side = 0
	}
	if h.side == 0 && !h.needsForethought(pose, turn) {
		h.haltedSince = 0
		return wanted
	}
	best, outlook := h.bestManoeuvre(pose, manoeuvre{turn, wanted.Speed})
	danger := max(outlook.danger, outlook.stopping)
	if h.haltedSince > 0 && now-h.haltedSince > longHalt {
		danger = outlook.danger - (leastRoom-bareRoom)*h.HullRadius
	}
	if danger > 0 && danger >= h.dangerOfStop(h.surroundings(pose.Position), pose.Position, pose.Heading, pose.Velocity) {
		if h.haltedSince == 0 {
			h.haltedSince = now
		}
		h.side, h.haltedUntil, h.cornered = 0, now+haltTime, true
		return Course{Direction: pose.Heading}
	}
	if outlook.danger == 0 && outlook.stopping == 0 {
		h.haltedSince = 0
	}
	if h.side = 0; math.Abs(best.turn) > sharpTurn {
		h.side = math.Copysign(1, best.turn)
	}
	return Course{pose.Heading.Turned(geo.Polar(1, max(-longestLead, min(longestLead, best.turn)))), best.speed}
}

func (h *Controller) needsForethought(pose Pose, turn float64) bool {
	slack := h.m.Slack(pose.Position, h.circle())
	return len(h.hazards) > 0 || slack < -2*h.leeway() || (math.Abs(turn) > sharpTurn && slack < h.circle())
}

// bestManoeuvre compares the plain turn with a slower one, and with going the other way round.
func (h *Controller) bestManoeuvre(pose Pose, plain manoeuvre) (best manoeuvre, itsOutlook outlook) {
	least := math.Inf(1)
	for _, turn := range [2]float64{plain.turn, plain.turn - math.Copysign(2*math.Pi, plain.turn)} {
		for _, speed := range [2]float64{plain.speed, min(plain.speed, h.creep())} {
			if math.Abs(turn) > offCourse {
				speed = max(speed, h.steerageWay(pose.Drift, pose.Heading))
			}
			o := h.foresee(pose, manoeuvre{turn, speed})
			cost := o.cost()
			if turn*h.side < 0 {
				cost += changeOfMind
			}
			if cost < least {
				best, itsOutlook, least = manoeuvre{turn, speed}, o, cost
			}
			if turn == plain.turn && cost == o.seconds { // there is nothing against it
				return best, itsOutlook
			}
		}
	}
	return best, itsOutlook
}
