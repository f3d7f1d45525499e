package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Distances from a vehicle's centre, in hull radii.
const (
	turningRoom    = 3.0 // to an echo or a mark: a turn that comes nearer is worth avoiding
	leastRoom      = 1.6 // a turn that comes nearer than this is not made
	lastResortRoom = 1.2 // takes the place of leastRoom when there is no other way out
	shoreRoom      = 0.7 // is leastRoom for the shoreline
)

// mostIntrusion is how far into the stand-off a boat may expect to go, in metres. The promise is 2 m.
const mostIntrusion = 1.2

// manoeuvre is a turn of the bow, positive to port, at a speed, which is negative astern.
type manoeuvre struct {
	turn, speed float64
	seconds     float64 // after which the boat stops, if that is not 0
}

// outcome is what a manoeuvre would come to. The intrusions are in metres, and count only where the vehicle
// comes nearer than it is now.
type outcome struct {
	seconds   float64
	intrusion float64 // into the stand-off, or a hull's turningRoom
	moving    risk
	stopping  risk // if the boat then had to stop
}

// risk is the intrusions that rule a manoeuvre out.
type risk struct {
	excess float64 // beyond mostIntrusion
	danger float64 // into leastRoom or shoreRoom
}

func (r risk) total() float64 { return r.excess + 5*r.danger }

func (o outcome) risk() float64 { return max(o.moving.total(), o.stopping.total()) }

// cost is in seconds.
func (o outcome) cost() float64 {
	const perIntrusion, perStopping, perMoving = 6, 4, 20
	return o.seconds + perIntrusion*o.intrusion + perStopping*o.stopping.total() + perMoving*o.moving.total()
}

// predictor tries manoeuvres from one pose on a rough model of a boat, which takes time to change speed, turns
// only as fast as water passes its rudder, and is carried sideways meanwhile.
type predictor struct {
	m     *coverage.Map
	boat  Handling
	pose  Pose
	hulls []hazard
	start clearances
}

// clearances is how near a place is to each kind of thing, as far as that matters.
type clearances struct{ slack, shore, hull float64 }

func newPredictor(m *coverage.Map, boat Handling, pose Pose, hulls []hazard) *predictor {
	p := &predictor{m: m, boat: boat, pose: pose, hulls: hulls}
	p.start = p.clearancesAt(pose.Position)
	return p
}

// avoidsShore is false for a vehicle that is meant to work within a turn of the shore. That one is left to try.
func avoidsShore(m *coverage.Map, boat Handling) bool {
	return m.Chart.Spec.Standoff >= 3*boat.tightestTurn()
}

func (p *predictor) predict(m manoeuvre) (o outcome) {
	const step, runOut = 0.4, 1.2 // seconds; the boat is followed for runOut after its turn
	boat, current := p.boat, p.pose.Drift
	place, bow, speed := p.pose.Position, p.pose.Heading, p.pose.Velocity.Dot(p.pose.Heading)
	for turn, left := m.turn, runOut; left > 0 && (m.seconds == 0 || o.seconds < m.seconds); o.seconds += step {
		ordered, drift := m.speed, geo.Vec{}
		if math.Abs(turn) > offCourse || m.seconds > 0 {
			drift = bow.Left().Scale(bow.Cross(current))
			if m.seconds == 0 {
				ordered = max(ordered, boat.turningSpeed(current, bow))
			}
		} else { // the autopilot's driver then allows for the current
			left -= step
		}
		speed += max(-braking*step, min(braking*step, ordered-speed))
		rate := min(boat.Speed/boat.TurnRadius, max(math.Abs(speed-current.Dot(bow)), boat.minSpeed()/2)/boat.tightestTurn())
		swing := math.Copysign(min(math.Abs(turn), rate*step), turn)
		half := geo.Polar(1, swing/2)
		bow = bow.Turned(half)
		place = place.Add(bow.Scale(speed).Add(drift).Scale(step))
		bow, turn = bow.Turned(half), turn-swing
		p.visit(&o, place)
	}
	o.stopping = p.riskOfStop(place, bow, bow.Scale(speed).Add(bow.Left().Scale(bow.Cross(current))))
	return o
}

// riskOfStop follows a stop from a place. The boat is carried sideways until its autopilot keeps station.
func (p *predictor) riskOfStop(place, bow, velocity geo.Vec) risk {
	speed := velocity.Dot(bow)
	var o outcome
	for _, run := range [2]geo.Vec{bow.Scale(speed * math.Abs(speed) / (2 * braking)), bow.Left().Scale(bow.Cross(velocity) * haltTime)} {
		samples := math.Ceil(2 * run.Len() / p.boat.HullRadius)
		for range int(samples) {
			place = place.Add(run.Scale(1 / samples))
			p.visit(&o, place)
		}
	}
	return o.moving
}

func (p *predictor) clearancesAt(place geo.Vec) clearances {
	c := clearances{slack: p.m.Slack(place, 0), shore: shoreRoom * p.boat.HullRadius, hull: turningRoom * p.boat.HullRadius}
	if c.slack < 0 {
		// On land the distance is negative, so that a boat on the shoreline is seen to do worse by crossing it.
		if shore := p.m.Chart.Shore.Clearance(place, c.shore); shore < c.shore && avoidsShore(p.m, p.boat) {
			if c.shore = shore; !p.m.Chart.Shore.Contains(place) {
				c.shore = -shore
			}
		}
		for mark := range p.m.MarksNear(place, c.hull) {
			c.hull = min(c.hull, mark.Dist(place))
		}
	}
	for _, hull := range p.hulls {
		c.hull = min(c.hull, hull.place.Dist(place))
	}
	return c
}

// visit adds to an outcome what the vehicle would meet at a place.
func (p *predictor) visit(o *outcome, place geo.Vec) {
	c, noise := p.clearancesAt(place), p.boat.HullRadius/20
	o.intrusion = max(o.intrusion, min(p.start.slack, -tolerance(p.m))-c.slack, 2*(p.start.hull-c.hull))
	if spec := &p.m.Chart.Spec; avoidsShore(p.m, p.boat) {
		limit := min(p.start.slack-noise/5, spec.Standoff-mostIntrusion-p.m.Chart.Margin())
		o.moving.excess = max(o.moving.excess, limit-c.slack)
	}
	if c.hull < p.start.hull-noise {
		o.moving.danger = max(o.moving.danger, leastRoom*p.boat.HullRadius-c.hull)
	}
	if c.shore < p.start.shore-noise {
		o.moving.danger = max(o.moving.danger, shoreRoom*p.boat.HullRadius-c.shore)
	}
}
