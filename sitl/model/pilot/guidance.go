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

// guidance is the mode's behaviour and the last set-point.
type guidance struct {
	behaviour behaviour
	order     hull.Order
	at        time.Duration
	heard     bool
	current   bool // it came in this mode
}

// onSetpoint obeys velocities in the local frame, which are all that Shoal sends.
func (a *Autopilot) onSetpoint(m *common.MessageSetPositionTargetLocalNed) {
	if m.CoordinateFrame != common.MAV_FRAME_LOCAL_NED || m.TypeMask&common.POSITION_TARGET_TYPEMASK_VX_IGNORE != 0 {
		return
	}
	if sum := float64(m.Vx + m.Vy + m.Vz + m.Yaw); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	frame := &a.config.Frame
	velocity := geo.Vec{X: float64(m.Vy), Y: float64(m.Vx)}
	order := hull.Order{Drive: hull.Follow}
	if a.firmware.family == autopilot.ArduSub {
		order.DiveRate = float64(m.Vz)
		if m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_IGNORE == 0 {
			order.Bow = frame.Direction(float64(m.Yaw))
		}
	} else if velocity == (geo.Vec{}) && m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE != 0 {
		velocity.Y = northwardCreep
	}
	order.Velocity = frame.FromEastNorth(velocity)
	if a.firmware.family == autopilot.ArduRover && m.TypeMask&common.POSITION_TARGET_TYPEMASK_YAW_IGNORE == 0 {
		// Rover steers for the yaw. The velocity gives only the speed, which is astern if the northward part is negative.
		order.Astern = m.Vx < 0
		order.Velocity = frame.Direction(float64(m.Yaw)).Scale(math.Copysign(velocity.Len(), float64(m.Vx)))
	}
	g := &a.guidance
	g.order, g.at, g.heard, g.current = order, a.now, true, g.behaviour == obeysSetpoints
}

func (a *Autopilot) setpointFresh() bool {
	return a.guidance.heard && a.now-a.guidance.at <= a.firmware.lifetime
}

// order is what the present mode asks of the hull.
func (a *Autopilot) order() hull.Order {
	if !a.armed {
		return hull.Order{}
	}
	switch a.guidance.behaviour {
	case drifts:
		return hull.Order{}
	case obeysSetpoints:
		if a.guidance.current && a.setpointFresh() {
			return a.guidance.order
		}
	case returnsHome:
		// Straight home, over land if need be, as the real ones go.
		if home := a.config.Start.Sub(a.hull.Position); home.Len() > arrivalRadius {
			return hull.Order{Drive: hull.Follow, Velocity: home.Scale(0.5)}
		}
	case surfaces:
		return hull.Order{Drive: hull.KeepStation, DiveRate: -ascentRate}
	}
	return hull.Order{Drive: hull.KeepStation}
}
