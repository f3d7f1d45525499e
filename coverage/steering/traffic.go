package steering

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Vessel is another vehicle of the fleet, as the radio last told of it.
type Vessel struct {
	Position geo.Vec // then
	Velocity geo.Vec
	Age      float64
	Working  bool // it is alive and free to move, so it is not to be charted as an obstacle
	StandsOn bool // it has the right of way over this vehicle
}

// Every vehicle limits the speed at which it closes on a hull so that it could stop some room short of it.
// That needs no knowledge of what the other will do. The one with the right of way keeps less room than the
// one without, so it pushes that one aside, or back down a channel, and they cannot hold each other for ever.
// Rooms are in hull radii, centre to centre.
const (
	standOnRoom  = 5.0
	giveWayRoom  = 8.0
	yieldingRoom = 10.0 // kept for a while by one whose pushing has got it nowhere
	swerveRoom   = 5.0  // that a boat needs ahead to turn aside; with less it would only go round in circles
	leastHeadway = 3.0

	freshNews    = 5.0  // seconds for which a radio position is carried forward
	stallTime    = 15.0 // seconds of hindrance without headway
	stallsToQuit = 4
	wedgeTime    = 120.0 // seconds with no way open, and nobody to wait for
)

// traffic is the state of collision avoidance.
type traffic struct {
	hazards []hazard

	headwayAt   float64
	headwayLeft float64
	stalls      int
	yieldUntil  float64

	pinnedFor float64
	wedged    bool
}

// hazard is a hull, or an echo that may be one.
type hazard struct {
	place    geo.Vec
	towards  geo.Vec // unit
	standsOn bool    // this vehicle is to keep out of its way
	closing  float64 // the most that the vehicle may close on it at; negative if it must open the range
}

func (v *Vessel) expected() geo.Vec { return v.Position.Add(v.Velocity.Scale(min(v.Age, freshNews))) }

// identify returns the vessel that an echo most likely comes from, or nil.
func (h *Controller) identify(echo geo.Vec, others []Vessel) *Vessel {
	var likeliest *Vessel
	least := math.Inf(1)
	for i := range others {
		v := &others[i]
		doubt := 3*h.HullRadius + min(v.Velocity.Len()*v.Age, 12*h.HullRadius)
		if miss := v.expected().Dist(echo); miss < doubt && miss < least {
			likeliest, least = v, miss
		}
	}
	return likeliest
}

// berth is the unit of the rooms. A boat that turns wide needs more than its hull does.
func (h *Controller) berth() float64 { return max(h.HullRadius, min(h.TurnRadius/3, 2*h.HullRadius)) }

func (h *Controller) room(now float64, v *Vessel) float64 {
	switch {
	case now < h.yieldUntil:
		return yieldingRoom * h.berth()
	case v.StandsOn:
		return giveWayRoom * h.berth()
	}
	return standOnRoom * h.berth()
}

func (h *Controller) gatherHazards(now float64, position geo.Vec, others []Vessel) {
	h.hazards = h.hazards[:0]
	add := func(place geo.Vec, room float64, pushes, standsOn bool) {
		closing := (place.Dist(position) - room) / (1.2 * h.reaction())
		if !pushes {
			closing = max(closing, 0)
		}
		if closing < h.Speed {
			h.hazards = append(h.hazards, hazard{place, place.Sub(position).Unit(), standsOn, closing})
		}
	}
	seeing := h.sighted && now-h.scannedAt <= forgetAfter
	if seeing {
		for _, echo := range h.echoes {
			if v := h.identify(echo, others); v != nil && v.Working {
				add(echo, h.room(now, v)-h.HullRadius, true, v.StandsOn || now < h.yieldUntil)
			} else { // it may be a rock
				add(echo, max(h.m.Keepout()-2*h.leeway(), standOnRoom*h.berth()), now < h.yieldUntil, false)
			}
		}
	}
	if seeing && h.sharp {
		return
	}
	for i := range others {
		v := &others[i]
		if v.Working || v.Age <= freshNews {
			add(v.expected(), h.room(now, v)+v.Velocity.Len()*min(v.Age, freshNews)/2, v.Age <= freshNews, v.Working && v.StandsOn)
		}
	}
}

// allowed returns the greatest speed in a direction that closes on no hazard too fast.
func (h *Controller) allowed(direction geo.Vec) float64 {
	speed := h.Speed
	for _, hazard := range h.hazards {
		if part := direction.Dot(hazard.towards); part > 1e-3 {
			speed = min(speed, max(hazard.closing, 0)/part)
		}
	}
	return speed
}

// keepClear returns the course nearest the wanted one that the hazards allow, and whether to give the route up.
func (h *Controller) keepClear(now float64, pose Pose, wanted Course, others []Vessel) (course Course, stuck bool) {
	h.gatherHazards(now, pose.Position, others)
	var away geo.Vec
	for _, hazard := range h.hazards {
		away = away.Add(hazard.towards.Scale(min(hazard.closing, 0)))
	}
	course = wanted
	hindered := away != geo.Vec{} || h.allowed(wanted.Direction) < 0.9*wanted.Speed
	if hindered {
		course = h.dodge(pose, wanted, away.Add(h.offshore(pose.Position)))
	}
	if h.TurnRadius > 0 && course.Speed > 0 {
		// Until it has turned, it goes where its bow points
		course.Speed = min(course.Speed, max(h.allowed(pose.Heading), h.creep()))
	}
	h.watchWedging(wanted, course)
	return course, h.watchHeadway(now, pose, hindered)
}

// watchWedging notices a vehicle that is shut in, as between two wrecks. New routes would not free it.
func (h *Controller) watchWedging(wanted, course Course) {
	pinned := wanted.Speed > 0 && course.Speed == 0 && !h.givingWay()
	if pinned {
		h.pinnedFor += controlPeriod
	} else if course.Speed > 0 {
		h.pinnedFor = 0
	}
	h.wedged = pinned && h.pinnedFor > wedgeTime
}

func (h *Controller) givingWay() bool {
	return slices.ContainsFunc(h.hazards, func(other hazard) bool { return other.standsOn })
}

// offshore is a push out of the stand-off. A boat that stops and starts in a current is carried sideways, and
// while it dodges it has no lane to bring it back.
func (h *Controller) offshore(position geo.Vec) geo.Vec {
	nearest, slack := h.m.NearestHazard(position, 0)
	if depth := -slack - 2*h.leeway(); depth > 0 {
		return position.Sub(nearest).Unit().Scale(depth / (2 * h.reaction()))
	}
	return geo.Vec{}
}

// dodge tries directions all round. It favours starboard, so that two vehicles that meet pass port to port.
func (h *Controller) dodge(pose Pose, wanted Course, away geo.Vec) Course {
	const directions = 24
	pushed := min(4*away.Len()/h.creep(), 1)
	top := max(wanted.Speed, pushed*h.Speed/2)
	goal := wanted.Direction.Scale((1 - 0.7*pushed) * min(wanted.Speed/h.Speed, 1)).
		Turned(geo.Polar(1, -0.3)).Add(away.Unit().Scale(pushed))

	best, bestScore := Course{Direction: pose.Heading}, 0.0
	for i := range directions {
		direction := wanted.Direction.Turned(geo.Polar(1, -2*math.Pi*float64(i)/directions))
		if h.turnsBackTooSoon(pose, direction) {
			continue
		}
		speed := min(top, h.allowed(direction))
		worth := direction.Dot(goal) + 0.35*goal.Len() + 0.1*direction.Dot(pose.Heading)
		run := 0.0
		if h.TurnRadius > 0 && direction.Dot(wanted.Direction) < 0.9 {
			run = swerveRoom * h.berth()
		}
		for ; speed >= h.creep() && worth*math.Sqrt(speed) > bestScore; speed /= 2 {
			if h.clearFrom(pose.Position, pose.Position.Add(direction.Scale(max(speed*h.reaction(), run))), 2*h.leeway()) {
				best, bestScore = Course{direction, speed}, worth*math.Sqrt(speed)
			}
		}
	}
	return best
}

// turnsBackTooSoon tells whether a boat would come about only to face the one that it has given way to.
func (h *Controller) turnsBackTooSoon(pose Pose, direction geo.Vec) bool {
	return h.TurnRadius > 0 && direction.Dot(pose.Heading) < 0 && slices.ContainsFunc(h.hazards, func(other hazard) bool {
		return other.standsOn && other.closing < 0.9*h.Speed && direction.Dot(other.towards) > 0.3
	})
}

// watchHeadway changes tactics whenever a hindered vehicle has got no further for a while, and in the end
// tells it to give the route up.
func (h *Controller) watchHeadway(now float64, pose Pose, hindered bool) (stuck bool) {
	if !h.Underway() || math.Abs(h.headwayLeft-h.Left()) > leastHeadway*h.HullRadius {
		h.headwayAt, h.headwayLeft, h.stalls = now, h.Left(), 0
		return false
	}
	if !hindered || now-h.headwayAt < stallTime {
		return false
	}
	h.headwayAt = now
	h.stalls++
	switch {
	case h.legs[0].B.Dist(pose.Position) < yieldingRoom*h.berth(): // a hull is lying on the waypoint
		h.skipLeg()
	case h.givingWay(): // those behind must yield, not it
	case h.stalls > 1 && h.random.IntN(2) == 0:
		h.yieldUntil = now + stallTime*(1+h.random.Float64())
	}
	return h.stalls >= stallsToQuit
}
