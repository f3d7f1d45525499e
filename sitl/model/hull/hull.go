// Package hull models how a vehicle moves when its autopilot is given a velocity.
// Each model stands for the hull and the autopilot's inner loops together.
package hull

import (
	"cmp"
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Kind is a model of motion.
type Kind uint8

// The kinds of hull.
const (
	Boat  Kind = iota // has inertia, moves along its bow, and is carried sideways by a current
	Sub               // thrusts in any direction, sluggishly, and dives
	Ideal             // turns on the spot and has no inertia
)

var kindNames = [...]string{Boat: "boat", Sub: "sub", Ideal: "ideal"}

func (k Kind) String() string { return kindNames[k] }

// ParseKind is the inverse of String.
func ParseKind(name string) (Kind, error) {
	for kind, known := range kindNames {
		if name == known {
			return Kind(kind), nil
		}
	}
	return 0, fmt.Errorf("%q is not a kind of vehicle: use boat, sub or ideal", name)
}

// Config describes a hull and its water.
type Config struct {
	Kind       Kind
	TopSpeed   float64 // m/s through the water
	Speed      float64 // optional, TopSpeed; the autopilot's limit over the ground, unless the current alone is faster
	TurnRadius float64 // metres, of a boat at Speed; slower, it turns tighter. Optional, 3
	Current    geo.Vec // m/s, in the frame's axes
}

// WithDefaults fills in what is optional.
func (c Config) WithDefaults() Config {
	const defaultTurnRadius = 3
	c.Speed, c.TurnRadius = cmp.Or(c.Speed, c.TopSpeed), cmp.Or(c.TurnRadius, defaultTurnRadius)
	return c
}

// State is the truth about a hull, in the frame's axes.
type State struct {
	Position geo.Vec
	Bow      geo.Vec // a unit vector
	Velocity geo.Vec // over the ground
	Depth    float64 // metres below the surface
	DiveRate float64 // m/s, positive downwards
}

// Drive is what the motors are doing.
type Drive uint8

// The kinds of drive.
const (
	Drift       Drive = iota // motors off
	KeepStation              // come to rest over the ground, and stay there
	Follow                   // make the order's velocity
)

// Order is what the autopilot asks of the hull.
type Order struct {
	Drive    Drive
	Velocity geo.Vec // a boat takes it as a heading and a forward speed over the ground
	Astern   bool    // a boat points its stern along Velocity
	Bow      geo.Vec // where a sub should face; zero leaves it as it is
	DiveRate float64
}

// Hull is one moving vehicle.
type Hull struct {
	State
	config   Config
	turnRate float64 // rad/s, anticlockwise
}

// New returns a hull at rest. A zero bow faces +X.
func New(config Config, position, bow geo.Vec) *Hull {
	if bow == (geo.Vec{}) {
		bow.X = 1
	}
	return &Hull{State: State{Position: position, Bow: bow.Unit()}, config: config.WithDefaults()}
}

// Step moves the hull on by dt seconds.
func (h *Hull) Step(order Order, dt float64) {
	if order.Drive != Follow {
		order.Velocity, order.Bow = geo.Vec{}, geo.Vec{}
	}
	order.Velocity = capped(order.Velocity, h.config.Speed)
	before := h.Velocity
	switch {
	case h.config.Kind == Ideal:
		h.stepIdeal(order)
		before = h.Velocity
	case order.Drive == Drift:
		h.coast(dt)
	case h.config.Kind == Sub:
		h.stepSub(order, dt)
	default:
		h.stepBoat(order, dt)
	}
	h.Position = h.Position.Add(before.Add(h.Velocity).Scale(dt / 2))
}

// SetCurrent changes the current.
func (h *Hull) SetCurrent(current geo.Vec) { h.config.Current = current }

// ThroughWater returns the speed through the water.
func (h *Hull) ThroughWater() float64 { return h.Velocity.Dist(h.config.Current) }

// attainable returns the velocity over the ground that is nearest a wanted one, and within the top speed.
func (h *Hull) attainable(wanted geo.Vec) geo.Vec {
	if throughWater := wanted.Sub(h.config.Current); throughWater.Len() > h.config.TopSpeed {
		return h.config.Current.Add(capped(throughWater, h.config.TopSpeed))
	}
	return wanted
}

// Halt stops the hull dead.
func (h *Hull) Halt() { h.Velocity, h.DiveRate, h.turnRate = geo.Vec{}, 0, 0 }

func (h *Hull) stepIdeal(order Order) {
	h.Velocity = h.attainable(order.Velocity)
	if order.Drive == Drift {
		h.Velocity = h.config.Current
	} else if order.Velocity != (geo.Vec{}) {
		h.Bow = order.Velocity.Unit()
	}
}

// coastTime is the time constant, in seconds, with which an unpowered hull takes on the water's motion.
const coastTime = 1.0

func (h *Hull) coast(dt float64) {
	h.Velocity = h.Velocity.Lerp(h.config.Current, min(1, dt/coastTime))
	h.turnRate, h.DiveRate = 0, 0
}

// turnTowards swings the bow as a proportional heading controller with limits would. A zero direction ends the turn.
func (h *Hull) turnTowards(direction geo.Vec, gain, maxRate, maxAcceleration, dt float64) {
	wanted := 0.0
	if direction != (geo.Vec{}) {
		wanted = clamp(h.Bow.AngleTo(direction)*min(gain, 1/dt), maxRate)
	}
	h.turnRate += clamp(wanted-h.turnRate, maxAcceleration*dt)
	if h.turnRate != 0 {
		h.Bow = h.Bow.Turned(geo.Polar(1, h.turnRate*dt)).Unit()
	}
}

func clamp(x, limit float64) float64 { return max(-limit, min(limit, x)) }

func capped(v geo.Vec, limit float64) geo.Vec {
	if squared := v.Dot(v); squared > limit*limit {
		return v.Scale(limit / math.Sqrt(squared))
	}
	return v
}
