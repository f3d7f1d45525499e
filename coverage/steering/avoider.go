package steering

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Every vehicle limits the speed at which it closes on a hull so that it could stop some gap short of it. That
// needs no knowledge of what the other will do. The one with the right of way keeps a smaller gap than the one
// without, so it drives that one aside, or back down a channel. Gaps are in gapUnits, centre to centre.
const (
	standOnGap  = 5.0
	giveWayGap  = 8.0
	yieldingGap = 10.0 // kept for a while by a vehicle whose right of way has got it nowhere
	unheardGap  = 4.0  // added for a hull that is not heard, which may be a stranger's, or a rock after all
	swerveRun   = 5.0  // that a boat needs ahead to turn aside; with less it would only go round in circles

	leastProgress = 3.0  // hull radii along the route
	stallTime     = 15.0 // seconds of hindrance without that progress
	stallsToQuit  = 4
	shutInTime    = 5.0 // seconds with no way open, and nobody to wait for
	directions    = 24  // that are tried
)

// avoider is collision avoidance.
type avoider struct {
	m      *coverage.Map
	boat   Handling
	random *rand.Rand

	hazards    []hazard
	hindered   bool // the hazards changed the last course
	yieldUntil float64

	progressAt, progressLeft float64 // the time of the last progress, and the route's length then
	stalls                   int
	shutInFor                float64
}

// hazard is a hull, or an echo that may be one.
type hazard struct {
	place    geo.Vec
	towards  geo.Vec // unit
	standsOn bool    // this vehicle is to keep out of its way
	closing  float64 // the most that the vehicle may close on it at; negative if it must open the range
}

// avoid returns the course nearest the wanted one that the echoes and the other vessels allow, and the hazards.
func (a *avoider) avoid(now float64, pose Pose, wanted Course, seen view, others []Vessel) (Course, []hazard) {
	a.findHazards(now, pose.Position, seen, others)
	var away geo.Vec
	for _, h := range a.hazards {
		away = away.Add(h.towards.Scale(min(h.closing, 0)))
	}
	course := wanted
	if a.hindered = (away != geo.Vec{}) || a.allowed(wanted.Direction) < 0.9*wanted.Speed; a.hindered {
		course = a.dodge(pose, wanted, away.Add(a.offshore(pose.Position)))
	}
	if a.boat.TurnRadius > 0 { // until a boat has turned, it goes where its bow points
		course.Speed = min(course.Speed, max(a.allowed(pose.Heading), a.boat.minSpeed()))
	}
	if course.Speed > 0 || a.givingWay() {
		a.shutInFor = 0
	} else if wanted.Speed > 0 {
		if a.shutInFor += controlPeriod; a.shutInFor > shutInTime {
			course = a.wayOut(pose)
		}
	}
	return course, a.hazards
}

// wouldTouch tells whether a vehicle that holds a course closes on a hull, and has no more room than it needs to stop.
func (a *avoider) wouldTouch(now float64, pose Pose, course Course, seen view, others []Vessel) bool {
	a.findHazards(now, pose.Position, seen, others)
	run := geo.Segment{A: pose.Position, B: pose.Position.Add(course.Direction.Scale(course.Speed * a.boat.stoppingTime() / 2))}
	return slices.ContainsFunc(a.hazards, func(h hazard) bool {
		return h.towards.Dot(course.Direction) > 0 && run.Dist(h.place) < turningRoom*a.boat.HullRadius
	})
}

// wayOut is for a vehicle that closes on something whichever way it goes, as between two wrecks. It returns the
// course that leads furthest from the hazards and passes hardly nearer to any, or a stop if there is none.
func (a *avoider) wayOut(pose Pose) Course {
	clearance := func(from, to geo.Vec) float64 {
		least := math.Inf(1)
		for _, h := range a.hazards {
			least = min(least, geo.Segment{A: from, B: to}.Dist(h.place))
		}
		return least
	}
	from := pose.Position
	present := clearance(from, from)
	best, most := Course{Direction: pose.Heading}, present+a.boat.HullRadius
	for i := range directions {
		direction := geo.Polar(1, 2*math.Pi*float64(i)/directions)
		to := from.Add(direction.Scale(swerveRun * a.boat.gapUnit()))
		if end := clearance(to, to); end > most && clearance(from, to) > 0.85*present && a.m.Slack(to, 0) >= a.m.Slack(from, 0)-tolerance(a.m) &&
			a.m.Chart.Shore.Clear(geo.Segment{A: from, B: to}, 0) {
			best, most = Course{Direction: direction, Speed: a.boat.minSpeed()}, end
		}
	}
	return best
}

func (a *avoider) givingWay() bool {
	return slices.ContainsFunc(a.hazards, func(h hazard) bool { return h.standsOn })
}

// gapUnit is the hull's radius, or more for a boat that turns wide.
func (h Handling) gapUnit() float64 { return max(h.HullRadius, min(h.TurnRadius/3, 2*h.HullRadius)) }

func (a *avoider) findHazards(now float64, position geo.Vec, seen view, others []Vessel) {
	a.hazards = a.hazards[:0]
	yielding, unit := now < a.yieldUntil, a.boat.gapUnit()
	gapTo := func(v *Vessel) float64 {
		gap := standOnGap
		if yielding {
			gap = yieldingGap
		} else if v.StandsOn {
			gap = giveWayGap
		}
		if v.unheard {
			gap += unheardGap
		}
		return gap * unit
	}
	add := func(place geo.Vec, gap float64, repels, standsOn bool) {
		closing := (place.Dist(position) - gap) / (1.2 * a.boat.stoppingTime())
		if !repels {
			closing = max(closing, 0)
		}
		if closing < a.boat.Speed {
			a.hazards = append(a.hazards, hazard{place, place.Sub(position).Unit(), standsOn, closing})
		}
	}
	for _, echo := range seen.echoes {
		if v := identify(echo, others, a.boat.HullRadius); v != nil && v.Working {
			add(echo, gapTo(v)-a.boat.HullRadius, true, v.StandsOn || yielding)
		} else { // it may be a rock
			add(echo, max(a.m.Keepout()-2*tolerance(a.m), standOnGap*unit), yielding, false)
		}
	}
	for i := range others {
		if v := &others[i]; !seen.complete && (v.Working || v.Age <= freshReport) {
			add(v.expected(), gapTo(v)+v.Velocity.Len()*min(v.Age, freshReport)/2, v.Age <= freshReport, v.Working && v.StandsOn)
		}
	}
}

// allowed returns the greatest speed in a direction that closes on no hazard too fast.
func (a *avoider) allowed(direction geo.Vec) float64 {
	speed := a.boat.Speed
	for _, h := range a.hazards {
		if part := direction.Dot(h.towards); part > 1e-3 {
			speed = min(speed, max(h.closing, 0)/part)
		}
	}
	return speed
}

// offshore is a velocity out of the stand-off. A boat that stops and starts in a current is carried sideways,
// and while it dodges it has no lane to bring it back.
func (a *avoider) offshore(position geo.Vec) geo.Vec {
	nearest, slack := a.m.NearestHazard(position, 0)
	if depth := -slack - 2*tolerance(a.m); depth > 0 {
		return position.Sub(nearest).Unit().Scale(depth / (2 * a.boat.stoppingTime()))
	}
	return geo.Vec{}
}

// dodge tries directions all round. It favours starboard, so that two vehicles that meet pass port to port.
func (a *avoider) dodge(pose Pose, wanted Course, away geo.Vec) Course {
	urgency := min(4*away.Len()/a.boat.minSpeed(), 1)
	top := max(wanted.Speed, urgency*a.boat.Speed/2)
	goal := wanted.Direction.Scale((1 - 0.7*urgency) * min(wanted.Speed/a.boat.Speed, 1)).
		Turned(geo.Polar(1, -0.3)).Add(away.Unit().Scale(urgency))

	// A vehicle that is too deep in the stand-off must gain on it, or it could creep deeper with every step.
	depth := 2 * tolerance(a.m)
	leastSlack := min(-depth, a.m.Slack(pose.Position, 0)+depth/10)
	best, bestScore := Course{Direction: pose.Heading}, 0.0
	for i := range directions {
		direction := wanted.Direction.Turned(geo.Polar(1, -2*math.Pi*float64(i)/directions))
		if a.turnsBackTooSoon(pose, direction) {
			continue
		}
		worth := direction.Dot(goal) + 0.35*goal.Len() + 0.1*direction.Dot(pose.Heading)
		run := 0.0
		if a.boat.TurnRadius > 0 && direction.Dot(wanted.Direction) < 0.9 {
			run = swerveRun * a.boat.gapUnit()
		}
		for speed := min(top, a.allowed(direction)); speed >= a.boat.minSpeed() && worth*math.Sqrt(speed) > bestScore; speed /= 2 {
			end := pose.Position.Add(direction.Scale(max(speed*a.boat.stoppingTime(), run)))
			if clearRun(a.m, pose.Position, end, depth) && a.m.Slack(end, 0) >= leastSlack {
				best, bestScore = Course{Direction: direction, Speed: speed}, worth*math.Sqrt(speed)
			}
		}
	}
	return best
}

// turnsBackTooSoon tells whether a boat would turn round only to face the one that it has given way to.
func (a *avoider) turnsBackTooSoon(pose Pose, direction geo.Vec) bool {
	return a.boat.TurnRadius > 0 && direction.Dot(pose.Heading) < 0 && slices.ContainsFunc(a.hazards, func(h hazard) bool {
		return h.standsOn && h.closing < 0.9*a.boat.Speed && direction.Dot(h.towards) > 0.3
	})
}

// excuseDelay keeps the time spent giving way to a ship from counting as a stall.
func (a *avoider) excuseDelay(now float64) { a.progressAt = now }

// resolveStall changes tactics whenever a hindered vehicle has got no further for a while. In the end it gives
// up, and empties the route.
func (a *avoider) resolveStall(now float64, pose Pose, r *route) (gaveUp bool) {
	if r.empty() || math.Abs(a.progressLeft-r.left()) > leastProgress*a.boat.HullRadius {
		a.progressAt, a.progressLeft, a.stalls = now, r.left(), 0
		return false
	}
	if !a.hindered || now-a.progressAt < stallTime {
		return false
	}
	a.progressAt = now
	a.stalls++
	switch {
	case r.legs[0].B.Dist(pose.Position) < yieldingGap*a.boat.gapUnit(): // a hull is lying on the waypoint
		r.skipLeg()
	case a.givingWay(): // the vehicles behind must yield, not this one
	case a.stalls > 1 && a.random.IntN(2) == 0:
		a.yieldUntil = now + stallTime*(1+a.random.Float64())
	}
	if a.stalls >= stallsToQuit {
		*r = route{}
	}
	return a.stalls >= stallsToQuit
}
