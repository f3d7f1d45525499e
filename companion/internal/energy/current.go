package energy

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// The filter's figures. Speeds are in m/s and times in seconds.
const (
	firstDoubt  = 1.5  // the standard deviation of the current before anything is measured
	knownDoubt  = 0.3  // the greatest at which the estimate counts as known
	wander      = 0.01 // how far the current changes in a second, as a random walk
	slipError   = 0.1  // of the sideways speed, from the compass and the waves
	errorMemory = 5.0  // for which such an error lasts, so that more readings do not average it out
	skidTime    = 0.3  // a turning hull slips outwards at this times its acceleration
	leastSpeed  = 0.1  // a weaker current cannot be told from those errors

	// settleTime is how long a vehicle must have been driven ahead before its motion tells of the current.
	settleTime = 2 * time.Second
	// setBackTime is how long it must have gone backwards before it is taken to be at full power.
	setBackTime = 8 * time.Second
)

// Current estimates the current, with the wind's drift included, by a Kalman filter.
//
// The autopilot reports a heading and a velocity over the ground, but no speed through the water. A boat goes
// through the water along its bow, so whatever part of its velocity is abeam belongs to the current. Each heading
// measures one component, and a turn gives both. The top speed bounds the other component, and fixes it when the
// boat is carried backwards. A vehicle that thrusts sideways does not crab, so its current is taken to be nil.
type Current struct {
	topSpeed   float64
	velocity   geo.Vec // east and north
	covariance [2]geo.Vec

	last               autopilot.Pose
	drivenFor, backFor time.Duration
}

// NewCurrent returns the estimator of a vehicle with some top speed through the water.
func NewCurrent(topSpeed float64) *Current {
	return &Current{topSpeed: topSpeed, covariance: [2]geo.Vec{{X: firstDoubt * firstDoubt}, {Y: firstDoubt * firstDoubt}}}
}

// Observe takes the latest pose, and whether the vehicle is being driven ahead. A repeated pose is ignored.
func (c *Current) Observe(pose *autopilot.Pose, ahead bool) {
	last, elapsed := c.last, pose.At-c.last.At
	if elapsed <= 0 {
		return
	}
	c.last = *pose
	seconds := min(elapsed.Seconds(), longestGap)
	c.covariance[0].X += wander * wander * seconds
	c.covariance[1].Y += wander * wander * seconds
	if !ahead || !pose.Good || !last.Good {
		c.drivenFor, c.backFor = 0, 0
		return
	}
	if c.drivenFor += elapsed; c.drivenFor < settleTime {
		return
	}

	sin, cos := math.Sincos(pose.Heading)
	bow, velocity := geo.Vec{X: sin, Y: cos}, geo.Vec{X: pose.East, Y: pose.North}
	skid := skidTime * velocity.Len() * math.Remainder(pose.Heading-last.Heading, 2*math.Pi) / seconds
	variance := (slipError*slipError + skid*skid) * max(1, errorMemory/seconds)
	c.measure(bow.Left(), velocity.Dot(bow.Left()), variance)

	forward := velocity.Dot(bow)
	if c.backFor += elapsed; forward > -leastSpeed {
		c.backFor = 0
	}
	if atFullPower := forward - c.topSpeed; c.backFor >= setBackTime || c.velocity.Dot(bow) < atFullPower {
		c.measure(bow, atFullPower, variance)
	}
}

// measure takes in the current's component along a unit vector.
func (c *Current) measure(along geo.Vec, value, variance float64) {
	spread := geo.Vec{X: c.covariance[0].Dot(along), Y: c.covariance[1].Dot(along)}
	gain := spread.Scale(1 / (spread.Dot(along) + variance))
	c.velocity = c.velocity.Add(gain.Scale(value - c.velocity.Dot(along)))
	c.covariance[0], c.covariance[1] = c.covariance[0].Sub(spread.Scale(gain.X)), c.covariance[1].Sub(spread.Scale(gain.Y))
}

// Velocity returns the estimate, east and north. It is zero in water that may as well be still.
func (c *Current) Velocity() geo.Vec {
	if c.velocity.Len() < leastSpeed {
		return geo.Vec{}
	}
	return c.velocity
}

// Known tells whether both components have been measured in the last several minutes.
func (c *Current) Known() bool { return c.covariance[0].X+c.covariance[1].Y < knownDoubt*knownDoubt }
