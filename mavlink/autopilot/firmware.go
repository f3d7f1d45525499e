package autopilot

import (
	"fmt"
	"math"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// firmware is all that differs between the autopilots.
type firmware interface {
	traits() *traits
	modeName(mode uint32) string
	// modeParams gives the second and third parameters of DO_SET_MODE.
	modeParams(mode uint32) (main, sub float32)
	// fillSetpoint fills in the mask, velocity and yaw of a set-point, and tells whether to send it.
	fillSetpoint(s *steering, target *common.MessageSetPositionTargetLocalNed) bool
}

// traits are a firmware's fixed facts.
type traits struct {
	name   string
	family Family

	steerMode     uint32 // obeys set-points
	holdMode      uint32
	unlocatedMode uint32 // holds without a position
	surfaceMode   uint32
	bootMode      uint32 // the firmware leaves it by itself, so that is no takeover

	// armsInHold is set if the vehicle must be armed first and switched afterwards, with set-points already flowing.
	armsInHold bool
	// latchesFailsafe is set if a failsafe is reported after its cause has gone, until a mode is asked for.
	latchesFailsafe bool

	streams []stream
	fence   fenceTraits
}

// noMode is a custom mode that no firmware uses.
const noMode = math.MaxUint32

// The fields of a set-point that count.
const (
	velocityOnly        common.POSITION_TARGET_TYPEMASK = 0x0DC7
	velocityAndYaw      common.POSITION_TARGET_TYPEMASK = 0x09C7
	velocityAndTurnRate common.POSITION_TARGET_TYPEMASK = 0x05C7
)

// recognise returns the firmware behind a heartbeat, or why Shoal will not drive it.
func recognise(beat *common.MessageHeartbeat) (firmware, string) {
	onSurface := beat.Type == common.MAV_TYPE_GROUND_ROVER || beat.Type == common.MAV_TYPE_SURFACE_BOAT
	dives := beat.Type == common.MAV_TYPE_SUBMARINE
	switch {
	case !onSurface && !dives:
		return nil, fmt.Sprintf("this vehicle is of type %s: Shoal drives boats, rovers and submersibles, never an aircraft",
			plainName(beat.Type.String(), "MAV_TYPE_"))
	case beat.Autopilot == common.MAV_AUTOPILOT_ARDUPILOTMEGA && dives:
		return sub{}, ""
	case beat.Autopilot == common.MAV_AUTOPILOT_ARDUPILOTMEGA:
		return rover{}, ""
	case beat.Autopilot == common.MAV_AUTOPILOT_PX4 && dives:
		return nil, "PX4 cannot survey under water: its underwater controller does not take velocity set-points; use ArduSub"
	case beat.Autopilot == common.MAV_AUTOPILOT_PX4:
		return px4{}, ""
	}
	return nil, fmt.Sprintf("this autopilot is of kind %s: Shoal drives ArduPilot and PX4",
		plainName(beat.Autopilot.String(), "MAV_AUTOPILOT_"))
}

// plainName turns the name of a MAVLink constant into words.
func plainName(constant, prefix string) string {
	return strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(constant, prefix), "_", " "))
}

func nameIn(names map[uint32]string, mode uint32) string {
	if name, ok := names[mode]; ok {
		return name
	}
	return fmt.Sprintf("mode %d", mode)
}
