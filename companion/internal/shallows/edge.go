package shallows

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

// A contour is followed by a proportional and integral controller from depth to heading. The vehicle turns away by
// turnPerMetre radians for each metre that the bed rises, and removes an error in depth over about settlingRun. With
// these values it is stable on slopes from 1 in 300 to 1 in 10, so the slope need not be known.
const (
	turnPerMetre   = 3.5
	settlingRun    = 10.0 // metres
	followingSpeed = 1.5  // m/s; any faster, and a boat's lag would make it weave on a steep slope
	onContour      = 0.3  // metres of depth within which the vehicle is taken to be on the contour
	leastSpare     = 0.02 // metres by which the contour is deeper than the least depth, once the vehicle has settled on it
	longestLead    = 1.0  // radians between the course and the vehicle's track
)

const (
	markClearance = 1.25             // metres between the vehicle's track and the water that its marks close
	briefRun      = 25.0             // metres that it follows when it is not searching, or goes on without a mark
	longestStall  = 20 * time.Second // without going a metre
)

// edge is one meeting with the shallows: the turn away, and then the run along the contour.
type edge struct {
	config Config
	m      *coverage.Map
	least  float64 // the depth to keep out of
	spare  float64 // how much deeper the contour is that the vehicle follows
	ahead  geo.Vec // where the vehicle would have entered the shallows

	side    float64 // the way that leads to deeper water: 1 for port, -1 for starboard
	course  steering.Course
	turning bool
	turned  float64 // radians away from the shallows, since the turn or the run began
	// mayReverse is set until the turn has shown whether it is to the better side. metSlope is the slope before it.
	mayReverse bool
	metSlope   float64

	last                            profile
	metAt, markFrom, usefulAt, went float64 // distances run
	wentAt                          time.Duration
	marks                           int
}

func newEdge(config Config, m *coverage.Map, least float64, bed *profile, gradient geo.Vec, in Input) *edge {
	track := trackOf(in.Pose)
	return &edge{
		config: config, m: m, least: least, spare: max(leastSpare, min(bed.depth-least, onContour)),
		ahead: in.Pose.Position.Add(track.Scale(config.lead(in.Pose))),
		side:  betterSide(m, in.Pose, gradient), course: steering.Course{Direction: track},
		turning: true, mayReverse: true, metSlope: bed.slope,
		last: *bed, metAt: bed.run, usefulAt: bed.run, went: bed.run, wentAt: in.Now,
	}
}

// betterSide chooses the side with more room, which leads away from the part of the edge that is known. Where both
// have plenty, it chooses the one that is thought to be deeper. A current counts against the side that it sets to,
// since a turn that way is wide and fast. A slope that the vehicle has just measured across its track counts most.
func betterSide(m *coverage.Map, pose steering.Pose, gradient geo.Vec) float64 {
	const setFor, perSlope = 3.0, 200.0 // seconds, and metres of room
	track := trackOf(pose)
	worth := func(side geo.Vec) float64 {
		place := pose.Position.Add(side.Scale(m.Keepout()))
		depth, _ := m.Depth(place)
		return m.Slack(place, m.Keepout()) + depth + perSlope*gradient.Dot(side) - setFor*pose.Drift.Dot(side)
	}
	return math.Copysign(1, worth(track.Left())-worth(track.Left().Scale(-1)))
}

// step returns the course to hold, or nil if the vehicle is to go back to its route, and any new marks.
func (e *edge) step(bed *profile, in Input) (*steering.Course, []coverage.Spot) {
	if bed.run-e.went >= 1 {
		e.went, e.wentAt = bed.run, in.Now
	}
	var marks []coverage.Spot
	over := in.Now-e.wentAt > longestStall
	if e.turning {
		over = e.turnAway(bed, in.Pose) || over
	} else {
		var joined bool
		e.follow(bed, in.Pose)
		marks, joined = e.mark(bed, in.Pose)
		over = over || joined || e.leadsNowhere(bed, in)
	}
	if e.last = *bed; !over {
		return &e.course, marks
	}
	if e.marks < 2 { // the vehicle must not come back along the same line
		return nil, append(marks, e.blockingMark(in.Pose))
	}
	if !e.turning && bed.depth < e.least+onContour { // nor turn for its new route across the edge just ahead
		beside := e.towardsShallows(in.Pose).Scale(e.m.Keepout() + markClearance)
		marks = append(marks, e.m.SpotAt(in.Pose.Position.Add(beside).Add(trackOf(in.Pose).Scale(e.m.Keepout()/2))))
	}
	return nil, marks
}

// blockingMark closes the place at which the vehicle would have entered the shallows, but does not shut the vehicle in.
func (e *edge) blockingMark(pose steering.Pose) coverage.Spot {
	offset := e.ahead.Add(e.towardsShallows(pose).Scale(e.m.Keepout() - markClearance)).Sub(pose.Position)
	return e.m.SpotAt(pose.Position.Add(offset.Unit().Scale(max(offset.Len(), e.m.Keepout()))))
}

// towardsShallows returns the direction in which the shallows lie from a vehicle that is running along them.
func (e *edge) towardsShallows(pose steering.Pose) geo.Vec {
	return trackOf(pose).Left().Scale(-e.side)
}

// turn swings the course away from the shallows, but never far ahead of the hull.
func (e *edge) turn(radians float64, pose steering.Pose) {
	track := trackOf(pose)
	lead := max(-longestLead, min(track.AngleTo(e.course.Direction)+e.side*radians, longestLead))
	next := track.Turned(geo.Polar(1, lead))
	e.turned += e.side * e.course.Direction.AngleTo(next)
	e.course.Direction = next
}

// turnAway turns hard until the water deepens. It tells whether a whole circle has failed to find that.
func (e *edge) turnAway(bed *profile, pose steering.Pose) (lost bool) {
	const (
		decidedAfter = 1.2 // radians
		lateBy       = 0.3 // radians that the vehicle turns before the sounder shows a change
	)
	e.mayReverse = e.mayReverse && e.turned < decidedAfter
	switch {
	case bed.slope >= 0:
		e.course.Direction = trackOf(pose).Turned(geo.Polar(1, -e.side*lateBy))
		e.turning, e.mayReverse, e.turned = false, false, 0
		e.markFrom = bed.run + 2*e.config.tightestTurn() // until it has steadied, a mark abeam could land in its way
	case e.mayReverse && bed.slope < 1.6*e.metSlope-2*flat: // it met the edge at a slant, and is turning into it
		e.side, e.mayReverse, e.turned, e.course.Direction = -e.side, false, 0, trackOf(pose)
	default:
		e.turn((bed.run-e.last.run)/e.config.tightestTurn()+0.05, pose)
	}
	e.course.Speed = e.config.turningSpeed(pose)
	return e.turned > 2*math.Pi
}

// follow steers along the contour. It turns hard again if the bed rises faster than that can deal with.
func (e *edge) follow(bed *profile, pose steering.Pose) {
	const tooFarIn = 0.08 // metres under the least depth
	// A deeper contour would be safer, but on a flat bed it may be far from the shallows, and close off good water.
	settled := min((bed.run-e.last.run)/settlingRun, 1)
	e.spare += (leastSpare - e.spare) * settled
	excess := max(-onContour, min(bed.depth-e.least-e.spare, onContour))
	e.turn(-turnPerMetre*(bed.depth-e.last.depth+excess*settled), pose)
	e.course.Speed = min(e.config.Speed, followingSpeed)
	if bed.depth < e.least-tooFarIn && bed.slope < -5*flat {
		e.turning, e.turned = true, 0
	}
}

// mark returns a mark beside the track if one is due, and tells whether it joins up with an older one.
func (e *edge) mark(bed *profile, pose steering.Pose) (marks []coverage.Spot, joined bool) {
	keepout, track := e.m.Keepout(), trackOf(pose)
	if bed.run < e.markFrom || bed.depth > e.least+e.spare+onContour {
		return nil, false
	}
	place := pose.Position.Add(e.towardsShallows(pose).Scale(keepout + markClearance))
	for older := range e.m.ShallowsNear(place, keepout) {
		// Marks that are further in were made from the other side of a narrow bank.
		offset := older.Sub(place)
		joined = joined || offset.Dot(track) > keepout/4 && offset.Dot(e.towardsShallows(pose)) < 2*markClearance
	}
	if e.markFrom, e.marks = bed.run+keepout/2, e.marks+1; e.m.Chart.Water.Has(pose.Position) {
		e.usefulAt = bed.run
	}
	return []coverage.Spot{e.m.SpotAt(place)}, joined
}

// leadsNowhere tells whether the contour runs into the shore or an obstacle, has been lost, has come full circle, or
// has left the water that is to be searched.
func (e *edge) leadsNowhere(bed *profile, in Input) bool {
	const intrusion = 1.0 // metres into the clearance that routes keep
	from := in.Pose.Position
	next := geo.Segment{A: from, B: from.Add(e.course.Direction.Scale(2 * e.config.lead(in.Pose)))}
	return !e.m.Clear(next, min(e.m.Slack(from, 0), 0)-min(intrusion, e.m.Chart.Margin()/2)) || math.Abs(e.turned) > 2.5*math.Pi ||
		bed.run-e.usefulAt > briefRun+e.m.Keepout() || !in.Searching && bed.run-e.metAt > briefRun
}
