package autopilot

import "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

// ArduPilot Rover's custom modes.
const (
	RoverManual       = 0
	RoverHold         = 4
	RoverLoiter       = 5
	RoverRTL          = 11
	RoverGuided       = 15
	roverInitialising = 16
)

var roverModes = map[uint32]string{
	RoverManual: "MANUAL", 1: "ACRO", 3: "STEERING", RoverHold: "HOLD", RoverLoiter: "LOITER", 6: "FOLLOW",
	7: "SIMPLE", 8: "DOCK", 9: "CIRCLE", 10: "AUTO", RoverRTL: "RTL", 12: "SMART_RTL", RoverGuided: "GUIDED",
	roverInitialising: "INITIALISING",
}

var roverTraits = traits{
	name: "ArduPilot Rover", family: ArduRover,
	steerMode: RoverGuided, holdMode: RoverHold, unlocatedMode: RoverHold, surfaceMode: RoverHold, bootMode: roverInitialising,
	streams: roverStreams, fence: arduPilotFence,
}

// roverStops is how many zero set-points are sent before falling silent.
const roverStops = 3

// rover is ArduPilot Rover, for rudder and skid boats alike.
type rover struct{}

func (rover) traits() *traits                           { return &roverTraits }
func (rover) modeName(mode uint32) string               { return nameIn(roverModes, mode) }
func (rover) modeParams(mode uint32) (float32, float32) { return float32(mode), 0 }

func (rover) fillSetpoint(s *steering, target *common.MessageSetPositionTargetLocalNed) bool {
	if s.want.Speed == 0 {
		// A plain zero velocity would turn it to face north, and a stream of stops would let it drift.
		// Left in silence, a boat keeps station.
		target.TypeMask = velocityAndTurnRate
		return s.stops <= roverStops
	}
	if s.want.Astern {
		// Given a yaw, Rover takes only the speed from the velocity, and goes astern if its X is negative.
		target.TypeMask, target.Vx, target.Yaw = velocityAndYaw, float32(-s.want.Speed), s.yaw()
		return true
	}
	target.TypeMask = velocityOnly
	target.Vx, target.Vy = s.bowVelocity()
	return true
}
