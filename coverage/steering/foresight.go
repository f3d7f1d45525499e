package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Distances from a vehicle's centre, in hull radii.
const (
	turningRoom = 3.0 // to an echo or a mark: a turn that comes nearer is worth avoiding
	leastRoom   = 1.6 // and one that comes nearer than this is not made
	bareRoom    = 1.2 // unless there is no other way out
	shoreRoom   = 0.7
)

const (
	foresightStep = 0.4 // seconds
	runOut        = 1.2 // seconds for which a manoeuvre is followed after its turn
)

// outlook is what a manoeuvre would come to. The intrusions are in metres, and count only where the vehicle
// comes nearer than it is now.
type outlook struct {
	seconds  float64
	trespass float64 // into the stand-off, or a hull's turning room
	danger   float64 // into the least room
	stopping float64 // the same, if it then had to stop
}

// cost is in seconds.
func (o outlook) cost() float64 {
	const perTrespass, perStopping, perDanger = 6, 20, 100
	return o.seconds + perTrespass*o.trespass + perStopping*o.stopping + perDanger*o.danger
}

// tightestTurn is the radius of a turn at creeping speed.
func (h Handling) tightestTurn() float64 { return h.TurnRadius / 2 }

// shunsShore is false for a vehicle that is meant to work within a turn of the shore. That one is left to try.
func (h *Controller) shunsShore() bool { return h.m.Chart.Spec.Standoff >= 3*h.tightestTurn() }

// foresee follows a manoeuvre with a rough model of a boat: it takes time to change speed, turns only as
// fast as water passes its rudder, and is carried sideways meanwhile.
func (h *Controller) foresee(pose Pose, m manoeuvre) (o outlook) {
	place, bow, speed := pose.Position, pose.Heading, max(0, pose.Velocity.Dot(pose.Heading))
	start := h.surroundings(place)
	for turn, left := m.turn, runOut; left > 0; o.seconds += foresightStep {
		ordered, drift := m.speed, geo.Vec{}
		if math.Abs(turn) > offCourse {
			ordered = max(ordered, h.steerageWay(pose.Drift, bow))
			drift = bow.Left().Scale(bow.Cross(pose.Drift))
		} else { // the autopilot's driver then allows for the current
			left -= foresightStep
		}
		speed += max(-braking*foresightStep, min(braking*foresightStep, ordered-speed))
		rate := min(h.Speed/h.TurnRadius, max(math.Abs(speed-pose.Drift.Dot(bow)), h.creep()/2)/h.tightestTurn())
		swing := math.Copysign(min(math.Abs(turn), rate*foresightStep), turn)
		half := geo.Polar(1, swing/2)
		bow = bow.Turned(half)
		place = place.Add(bow.Scale(speed).Add(drift).Scale(foresightStep))
		bow, turn = bow.Turned(half), turn-swing
		h.weigh(&o, start, place)
	}
	o.stopping = h.dangerOfStop(start, place, bow, bow.Scale(speed).Add(bow.Left().Scale(bow.Cross(pose.Drift))))
	return o
}

// dangerOfStop follows a stop from a place. The boat is carried sideways until its autopilot keeps station.
func (h *Controller) dangerOfStop(start surroundings, place, bow, velocity geo.Vec) float64 {
	speed := velocity.Dot(bow)
	var o outlook
	for _, run := range [2]geo.Vec{bow.Scale(speed * math.Abs(speed) / (2 * braking)), bow.Left().Scale(bow.Cross(velocity) * haltTime)} {
		samples := math.Ceil(2 * run.Len() / h.HullRadius)
		for range int(samples) {
			place = place.Add(run.Scale(1 / samples))
			h.weigh(&o, start, place)
		}
	}
	return o.danger
}

// surroundings is how near a place is to each kind of thing, as far as that matters.
type surroundings struct{ slack, shore, hull float64 }

func (h *Controller) surroundings(place geo.Vec) surroundings {
	s := surroundings{slack: h.m.Slack(place, 0), shore: shoreRoom * h.HullRadius, hull: turningRoom * h.HullRadius}
	if s.slack < 0 {
		if h.shunsShore() {
			s.shore = h.offing(place, s.shore)
		}
		for mark := range h.m.MarksNear(place, s.hull) {
			s.hull = min(s.hull, mark.Dist(place))
		}
	}
	for _, hazard := range h.hazards {
		s.hull = min(s.hull, hazard.place.Dist(place))
	}
	return s
}

// offing is the distance to the shore, up to a limit. Just ashore it is negative, so that a boat which is
// already on the line is still seen to do worse by crossing it.
func (h *Controller) offing(place geo.Vec, limit float64) float64 {
	clearance := h.m.Chart.Shore.Clearance(place, limit)
	if clearance < limit && !h.m.Chart.Shore.Contains(place) {
		return -clearance
	}
	return clearance
}

// weigh adds to an outlook what the vehicle would meet at a place.
func (h *Controller) weigh(o *outlook, start surroundings, place geo.Vec) {
	s, hair := h.surroundings(place), h.HullRadius/20
	o.trespass = max(o.trespass, min(start.slack, -h.leeway())-s.slack, 2*(start.hull-s.hull))
	if s.hull < start.hull-hair {
		o.danger = max(o.danger, leastRoom*h.HullRadius-s.hull)
	}
	if s.shore < start.shore-hair {
		o.danger = max(o.danger, shoreRoom*h.HullRadius-s.shore)
	}
}
