// Package shallows keeps a vehicle out of water that is too shallow for it, with only a downward sounder to go by.
//
// The vehicle knows the depth under it, and how fast that is changing along its track. From those it does four things.
//
// It slows as the bed rises. Its speed always lets it turn before it is 0.4 m under the least depth, even if the bed
// begins to rise at 1 in 10 just ahead, and it is down to turning speed by the time that it reaches the edge.
//
// It turns away when the least depth is only a turn ahead, and keeps turning until the water deepens. It then runs
// along the contour, and knows on which side the shallows are.
//
// It follows that contour, and marks the shallows beside it as it goes. The marks are placed so that the routes of
// the whole fleet stay on the deep side of its track. It hands back to its route when it meets the shore or marks
// that are there already, which may be its own. So the fleet finds a bank once, and not at every lane.
//
// If it is getting into the shallows all the same, as when a current sets it on, it backs out down the slope,
// marks the place, and hands back to its route.
package shallows

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	steepest  = 0.1 // the slope that the speed allows for
	overshoot = 0.4 // metres under the least depth that a vehicle may come to on such a slope
	// runOn is the distance that a vehicle goes before it has turned away, in seconds at its speed.
	runOn = 3.0
	// margin lets a vehicle cross a flat bed that is just at the least depth.
	margin = 0.01
	// launchAllowance is how much shallower a vehicle may go than the shallows that it was launched in or left in.
	launchAllowance = 0.15
)

// Config describes the vehicle. With a MinDepth of 0 the guard does nothing.
type Config struct{ MinDepth, Speed, TurnRadius float64 }

// turningSpeed is slow enough for a boat's tightest turn. It is over the ground, and a rudder needs water flowing
// past it, so it is more for a boat that goes with a current.
func (c Config) turningSpeed(pose steering.Pose) float64 {
	return c.slowSpeed() + max(pose.Drift.Len()/4, pose.Drift.Dot(pose.Heading), pose.Drift.Dot(trackOf(pose)))
}

func (c Config) slowSpeed() float64 { return min(0.4*c.Speed, 0.8) }

func (c Config) tightestTurn() float64 { return max(c.TurnRadius/2, 1) }

// lead is how far short of the edge a vehicle turns away. It is no more than a turn needs, since a bed that
// levels off just above the least depth would otherwise be taken for shallows.
func (c Config) lead(pose steering.Pose) float64 {
	return c.tightestTurn() + 0.75 + runOn*max(0, pose.Drift.Dot(trackOf(pose)))
}

// Input is what the guard needs at each step.
type Input struct {
	Now       time.Duration
	Pose      steering.Pose
	Depth     float64       // of the water; 0 if unknown
	SoundedAt time.Duration // when that was measured
	Steering  bool          // the vehicle is moving under Shoal's orders
	Searching bool          // it is at work, and so has the time to follow an edge
	Astern    bool          // it can go astern
}

// Advice is what the vehicle is to do about the depth.
type Advice struct {
	Speed  float64          // the most that is safe; +Inf where the depth sets no limit
	Course *steering.Course // if not nil, to be held in place of the route
	Marks  []coverage.Spot  // for the caller to share with the fleet, and put on the map
}

// Guard watches the depth under one vehicle.
type Guard struct {
	config  Config
	m       *coverage.Map
	bed     profile
	least   float64 // MinDepth, or less while the vehicle makes its way out of shallows
	edge    *edge   // nil unless the vehicle is turning away from an edge, or following it
	trail   trail
	wayBack wayBack
	retreat *retreat // nil unless the vehicle is backing out
}

// New returns a guard that has no soundings.
func New(config Config, m *coverage.Map) *Guard { return &Guard{config: config, m: m} }

// Step takes in the latest depth.
func (g *Guard) Step(in Input) Advice {
	if g.config.MinDepth == 0 || !g.bed.update(in) {
		g.edge, g.retreat = nil, nil
		return Advice{Speed: g.blindSpeed(in.Pose)}
	}
	g.updateLeast(in)
	g.trail.add(in.Pose.Position, g.bed.depth)
	g.wayBack.add(in.Pose.Position)
	switch {
	case !in.Steering:
		g.edge, g.retreat = nil, nil
	case g.retreat != nil:
	case !in.Astern && g.edge != nil && g.edge.turning: // the turn in hand is its quickest way out
	case g.runningAground(in.Pose) && g.trail.gradient().Len() > flat:
		g.edge, g.retreat = nil, &retreat{config: g.config, m: g.m, least: g.least, from: in.Pose.Position, until: in.Now + longestRetreat}
	case g.edge == nil && g.meetsEdge(in.Pose):
		g.edge = newEdge(g.config, g.m, g.least, &g.bed, g.trail.gradient(), in)
	}
	advice := Advice{Speed: g.safeSpeed(in)}
	if g.retreat != nil {
		advice.Course, advice.Marks = g.retreat.step(g.bed.depth, g.trail.gradient(), in)
	} else if g.edge != nil {
		advice.Course, advice.Marks = g.edge.step(&g.bed, in)
	}
	if advice.Course == nil {
		g.edge, g.retreat = nil, nil
		for i, mark := range advice.Marks {
			advice.Marks[i] = g.wayBack.keepOpen(g.m, in.Pose.Position, mark)
		}
	}
	return advice
}

// runningAground tells whether the vehicle would use up most of its overshoot even if it stopped now.
func (g *Guard) runningAground(pose steering.Pose) bool {
	const lag, braking, setFor = 0.6, 1.0, 1.0 // seconds, m/s², and the seconds that it takes to stem a current
	speed := pose.Velocity.Len()
	rise := max(-g.bed.slope, 0)*speed*(lag+speed/(2*braking)) + steepest*setFor*pose.Drift.Len()
	return g.bed.depth < g.least+margin && g.bed.depth-rise < g.least-0.7*overshoot
}

// updateLeast lets a vehicle leave shallows that it did not steer into.
func (g *Guard) updateLeast(in Input) {
	switch {
	case g.bed.depth >= g.config.MinDepth:
		g.least = g.config.MinDepth
	case g.least == 0 || !in.Steering && g.bed.depth < g.least-launchAllowance:
		g.least = max(g.bed.depth-launchAllowance, margin)
	default:
		g.least = max(g.least, g.bed.depth-launchAllowance)
	}
}

// blindSpeed is the limit while there are no soundings. A sounder loses the bed when that is very near, so a vehicle
// that was last in the shallows stays slow.
func (g *Guard) blindSpeed(pose steering.Pose) float64 {
	if g.bed.depth > 0 && g.bed.depth < g.config.MinDepth+overshoot {
		return g.config.turningSpeed(pose)
	}
	return math.Inf(1)
}

// toEdge returns the distance to the least depth if the bed goes on rising as it is, or +Inf if it is not rising.
func (g *Guard) toEdge() float64 {
	if g.bed.slope > -flat {
		return math.Inf(1)
	}
	return (g.bed.depth - g.least + margin) / -g.bed.slope
}

func (g *Guard) safeSpeed(in Input) float64 {
	seconds := runOn + 2*(in.Now-in.SoundedAt).Seconds() // a slow sounder needs more room
	slowest := g.config.turningSpeed(in.Pose)
	forWorst := (g.bed.depth - g.config.MinDepth + overshoot) / steepest / seconds
	return max(slowest, min(forWorst, slowest+(g.toEdge()-g.config.lead(in.Pose))/seconds))
}

// meetsEdge tells whether the vehicle must turn away now. It need not if the edge ahead is marked, since its route
// will then turn in time.
func (g *Guard) meetsEdge(pose steering.Pose) bool {
	const tooFarIn = 0.1 // metres under the least depth
	ahead := g.toEdge()
	if ahead > g.config.lead(pose) {
		return false
	}
	place := pose.Position.Add(trackOf(pose).Scale(max(ahead, 0)))
	return g.bed.depth < g.least-tooFarIn || g.m.Navigable(place, 0) || g.bed.depth < g.least-margin && g.m.Navigable(pose.Position, 0)
}

// trackOf returns the direction in which a vehicle is moving, or in which it points if it hardly moves.
func trackOf(pose steering.Pose) geo.Vec {
	const still = 0.15 // m/s
	if pose.Velocity.Len() < still {
		return pose.Heading
	}
	return pose.Velocity.Unit()
}
