// Package propulsion works out how fast a vehicle goes in a current, and what that takes from its battery.
//
// Energy is counted as effort: the seconds for which it would drive the vehicle at its survey speed in still water.
// A full battery therefore holds as much effort as the vehicle's endurance.
package propulsion

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// electronicsShare is the part of the power at survey speed that is drawn at any speed. The rest overcomes drag,
// and so goes with the cube of the speed through the water.
const electronicsShare = 0.1

// HomeMargin multiplies the effort of the way home for a fresh battery. It can be small, because a vehicle that
// falls behind slows down.
const HomeMargin = 1.1

// leastHeadway keeps times finite in a current that the vehicle cannot make way against. It is a share of Speed.
const leastHeadway = 0.01

// Model describes a vehicle and the water that it is in. Speeds are in m/s.
type Model struct {
	Speed    float64 // while surveying, over the ground
	TopSpeed float64 // through the water
	Current  geo.Vec
}

// Load returns the effort of one second at a velocity over the ground.
func (m Model) Load(velocity geo.Vec) float64 {
	ratio := min(velocity.Dist(m.Current), m.TopSpeed) / m.Speed
	return electronicsShare + (1-electronicsShare)*ratio*ratio*ratio
}

// Fastest returns the greatest speed over the ground that the vehicle can make good along a unit vector.
func (m Model) Fastest(direction geo.Vec) float64 {
	across := direction.Cross(m.Current)
	return max(leastHeadway*m.Speed, direction.Dot(m.Current)+math.Sqrt(max(0, m.TopSpeed*m.TopSpeed-across*across)))
}

// Cost is what a passage takes.
type Cost struct{ Seconds, Effort float64 }

// Path returns the cost of following a path at a speed over the ground, or as near to it as the current allows.
func (m Model) Path(path []geo.Vec, speed float64) (cost Cost) {
	for i := 1; i < len(path); i++ {
		leg := path[i].Sub(path[i-1])
		direction := leg.Unit()
		made := min(speed, m.Fastest(direction))
		seconds := leg.Len() / made
		cost.Seconds += seconds
		cost.Effort += seconds * m.Load(direction.Scale(made))
	}
	return cost
}

// Unhurried returns the effort of a path for a vehicle that has nothing more to do, and so may go slowly.
func (m Model) Unhurried(path []geo.Vec) float64 {
	const share = 0.6 // of the survey speed, which leaves room to slow further
	return min(m.Path(path, m.Speed).Effort, m.Path(path, share*m.Speed).Effort)
}

// RoundTrip returns the mean cost of a metre, out and back at survey speed, in the direction that takes most effort.
func (m Model) RoundTrip() (worst Cost) {
	const directions = 8
	for i := range directions {
		end := geo.Polar(0.5, m.Current.Angle()+math.Pi*float64(i)/directions)
		if cost := m.Path([]geo.Vec{{}, end, {}}, m.Speed); cost.Effort > worst.Effort {
			worst = cost
		}
	}
	return worst
}

// Affordable returns the highest speed, up to a limit, at which a path takes no more than some effort. If every
// speed takes more, it returns the one that takes least.
func (m Model) Affordable(path []geo.Vec, limit, effort float64) float64 {
	const step, slowest = 0.05, 0.4 // shares of the limit; any slower and a boat would hardly steer
	best, least := limit, math.Inf(1)
	for share := 1.0; share > slowest && least > effort; share -= step {
		if needed := m.Path(path, share*limit).Effort; needed < least {
			best, least = share*limit, needed
		}
	}
	return best
}
