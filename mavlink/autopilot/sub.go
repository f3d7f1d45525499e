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
	steerMode: SubGuided, holdMode: SubPositionHold, blindMode: SubDepthHold, surfaceMode: SubSurface, bootMode: noMode,
	streams: arduPilotStreams, fenceWindow: 8, unionParam: "FENCE_OPTIONS",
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

// aim always gives a yaw: without one it crabs sideways, which ruins a side-scan record.
func (sub) aim(h *helm, s *State, target *common.MessageSetPositionTargetLocalNed) bool {
	target.TypeMask = velocityAndYaw
	sin, cos := math.Sincos(h.course)
	target.Vx, target.Vy = float32(h.want.Speed*cos), float32(h.want.Speed*sin)
	target.Yaw = h.yaw()
	if h.fresh && s.Pose.Good {
		target.Vz = float32(diveRate(h.want, s))
	}
	return true
}

// diveRate closes the depth loop, which GUIDED leaves to us. It is positive downwards.
func diveRate(want Setpoint, s *State) float64 {
	depth := want.Depth
	if want.Height > 0 && s.Bottom.TooClose {
		depth = 0
	} else if want.Height > 0 {
		if s.Bottom.Count == 0 || s.Pose.At-s.Bottom.At > bottomTimeout {
			// The bottom is out of range, or the sensor is dead: go no deeper than Depth to look for it.
			depth = max(depth, s.Pose.Depth)
		} else {
			depth = s.Pose.Depth + s.Bottom.Distance - want.Height
		}
	}
	return max(-maxDiveRate, min(maxDiveRate, depthGain*(max(depth, 0)-s.Pose.Depth)))
}
