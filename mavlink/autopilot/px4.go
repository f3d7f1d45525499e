package autopilot

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// PX4's custom modes: the main mode is in the third byte, and its sub-mode in the fourth.
const (
	PX4Manual   = 1 << 16
	PX4Offboard = 6 << 16
	PX4Hold     = px4Auto | 3<<24
	PX4Return   = px4Auto | 5<<24
	px4Auto     = 4 << 16
)

var px4Modes = map[uint32]string{
	PX4Manual: "MANUAL", 2 << 16: "ALTCTL", 3 << 16: "POSCTL", 5 << 16: "ACRO", PX4Offboard: "OFFBOARD",
	7 << 16: "STABILIZED", PX4Hold: "HOLD", px4Auto | 4<<24: "MISSION", PX4Return: "RTL", px4Auto | 6<<24: "LAND",
}

var px4Traits = traits{
	name: "PX4", family: PX4,
	steerMode: PX4Offboard, holdMode: PX4Hold, unlocatedMode: PX4Hold, surfaceMode: PX4Hold, bootMode: 0,
	armsInHold: true, latchesFailsafe: true,
	streams: px4Streams, fence: fenceTraits{window: 1, checksummed: true},
}

// px4Creep is too slow to move a vehicle, in m/s, but has a direction: given a true zero, PX4 steers north as it slows.
const px4Creep = 0.001

// px4 is a PX4 rover or boat.
type px4 struct{}

func (px4) traits() *traits             { return &px4Traits }
func (px4) modeName(mode uint32) string { return nameIn(px4Modes, mode) }

func (px4) modeParams(mode uint32) (float32, float32) {
	return float32(mode >> 16 & 0xFF), float32(mode >> 24)
}

func (px4) fillSetpoint(s *steering, target *common.MessageSetPositionTargetLocalNed) bool {
	target.TypeMask = velocityOnly
	if s.want.Speed == 0 || s.want.Astern {
		sin, cos := math.Sincos(s.pose.Heading)
		target.Vx, target.Vy = float32(px4Creep*cos), float32(px4Creep*sin)
	} else {
		target.Vx, target.Vy = s.bowVelocity()
	}
	return true
}
