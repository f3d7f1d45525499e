package pilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

const (
	arrivalRadius = 2.0 // metres
	ascentRate    = 0.5 // m/s
	// northwardCreep stands for a velocity of zero, which surface firmware takes as an order to face north.
	northwardCreep = 1e-9
)

// guidance turns the mode's behaviour and the last set-point into an order for the hull.
type guidance struct {
	firmware *firmware
	frame    *geo.Frame
	home     geo.Vec

	behaviour behaviour
	setpoint  hull.Order
	at        time.Duration
	heard     bool
	current   bool // it came in this mode
}

// reset forgets the last set-point.
func (g *guidance) reset(b behaviour) { g.behaviour, g.heard, g.current = b, false, false }

// behave changes the behaviour. What was sent before the switch is not obeyed.
func (g *guidance) behave(b behaviour) { g.behaviour, g.current = b, false }

// onSetpoint obeys velocities in the local frame, which are all that Shoal sends.
func (g *guidance) onSetpoint(now time.Duration, m *common.MessageSetPositionTargetLocalNed) {
	if m.CoordinateFrame != common.MAV_FRAME_LOCAL_NED || m.TypeMask&common.POSITION_TARGET_TYPEMASK_VX_IGNORE != 0 {
		return
	}
	if sum := float64(m.Vx + m.Vy + m.Vz + m.Yaw); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	velocity := geo.Vec{X: float64(m.Vy), Y: float64(m.Vx)}
	order := hull.Order{Drive: hull.Follow}
	if g.firmware.family == autopilot.ArduSub {
		order.DiveRate = float64(m.Vz)
		if m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_IGNORE == 0 {
			order.Bow = g.frame.Direction(float64(m.Yaw))
		}
	} else if velocity == (geo.Vec{}) && m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE != 0 {
		velocity.Y = northwardCreep
	}
	order.Velocity = g.frame.FromEastNorth(velocity)
	if g.firmware.family == autopilot.ArduRover && m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_IGNORE == 0 {
		// Rover steers for the yaw. The velocity gives only the speed, which is astern if the northward part is negative.
		order.Astern = m.Vx < 0
		order.Velocity = g.frame.Direction(float64(m.Yaw)).Scale(math.Copysign(velocity.Len(), float64(m.Vx)))
	}
	g.setpoint, g.at, g.heard, g.current = order, now, true, g.behaviour == obeysSetpoints
}

// fresh tells whether the last set-point has yet to expire.
func (g *guidance) fresh(now time.Duration) bool { return g.heard && now-g.at <= g.firmware.lifetime }

// order is what the present mode asks of an armed hull at some position.
func (g *guidance) order(now time.Duration, position geo.Vec) hull.Order {
	switch g.behaviour {
	case drifts:
		return hull.Order{}
	case obeysSetpoints:
		if g.current && g.fresh(now) {
			return g.setpoint
		}
	case returnsHome:
		// Straight home, over land if need be, as the real ones go.
		if home := g.home.Sub(position); home.Len() > arrivalRadius {
			return hull.Order{Drive: hull.Follow, Velocity: home.Scale(0.5)}
		}
	case surfaces:
		return hull.Order{Drive: hull.KeepStation, DiveRate: -ascentRate}
	}
	return hull.Order{Drive: hull.KeepStation}
}
