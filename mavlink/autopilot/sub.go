package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// ArduSub's custom modes.
const (
	SubDepthHold    = 2
	SubGuided       = 4
	SubSurface      = 9
	SubPositionHold = 16
	SubManual       = 19
)

var subModes = map[uint32]string{
	0: "STABILIZE", 1: "ACRO", SubDepthHold: "ALT_HOLD", 3: "AUTO", SubGuided: "GUIDED", 7: "CIRCLE",
	SubSurface: "SURFACE", SubPositionHold: "POSHOLD", SubManual: "MANUAL", 20: "MOTOR_DETECT", 21: "SURFTRAK",
}

var subTraits = traits{
	name: "ArduSub", family: ArduSub,
	steerMode: SubGuided, holdMode: SubPositionHold, unlocatedMode: SubDepthHold, surfaceMode: SubSurface, bootMode: noMode,
	streams: arduPilotStreams, fence: arduPilotFence,
}

const (
	depthGain     = 0.5 // m/s for each metre of error
	maxDiveRate   = 0.5 // m/s
	bottomTimeout = 2 * time.Second
)

// sub is ArduSub.
type sub struct{}

func (sub) traits() *traits                           { return &subTraits }
func (sub) modeName(mode uint32) string               { return nameIn(subModes, mode) }
func (sub) modeParams(mode uint32) (float32, float32) { return float32(mode), 0 }

// fillSetpoint always gives a yaw: without one it crabs sideways, which ruins a side-scan record.
func (sub) fillSetpoint(s *steering, target *common.MessageSetPositionTargetLocalNed) bool {
	target.TypeMask = velocityAndYaw
	sin, cos := math.Sincos(s.course)
	target.Vx, target.Vy = float32(s.want.Speed*cos), float32(s.want.Speed*sin)
	target.Yaw = s.yaw()
	if s.fresh && s.pose.Good {
		target.Vz = float32(diveRate(s.want, s.pose, s.bottom))
	}
	return true
}

// diveRate closes the depth loop, which GUIDED leaves to us. It is positive downwards.
func diveRate(want Setpoint, pose *Pose, bottom *Bottom) float64 {
	depth := want.Depth
	if want.Height > 0 && bottom.TooClose {
		depth = 0
	} else if want.Height > 0 {
		if bottom.Count == 0 || pose.At-bottom.At > bottomTimeout {
			// The bottom is out of range, or the sensor is dead: go no deeper than Depth to look for it.
			depth = max(depth, pose.Depth)
		} else {
			depth = pose.Depth + bottom.Distance - want.Height
		}
	}
	return max(-maxDiveRate, min(maxDiveRate, depthGain*(max(depth, 0)-pose.Depth)))
}
