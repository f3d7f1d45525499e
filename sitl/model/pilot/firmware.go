package pilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/internal/params"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// behaviour is what a mode does with the hull.
type behaviour uint8

const (
	drifts behaviour = iota // also the piloted modes, since nobody holds the sticks
	keepsStation
	obeysSetpoints
	returnsHome
	surfaces
)

// firmware is what differs between the autopilots that can be imitated.
type firmware struct {
	family    autopilot.Family
	maker     common.MAV_AUTOPILOT
	vehicle   common.MAV_TYPE
	version   uint32
	modes     map[uint32]behaviour
	bootMode  uint32
	holdMode  uint32
	pilotMode uint32
	lifetime  time.Duration // of a velocity set-point
	params    func(Config) params.List
}

var rover = firmware{
	family: autopilot.ArduRover, maker: common.MAV_AUTOPILOT_ARDUPILOTMEGA, vehicle: common.MAV_TYPE_SURFACE_BOAT,
	version: 0x040602FF,
	modes: map[uint32]behaviour{
		autopilot.RoverManual: drifts, autopilot.RoverHold: drifts, autopilot.RoverLoiter: keepsStation,
		autopilot.RoverRTL: returnsHome, autopilot.RoverGuided: obeysSetpoints,
	},
	bootMode: autopilot.RoverManual, holdMode: autopilot.RoverHold, pilotMode: autopilot.RoverManual,
	lifetime: 3 * time.Second, params: roverParams,
}

var sub = firmware{
	family: autopilot.ArduSub, maker: common.MAV_AUTOPILOT_ARDUPILOTMEGA, vehicle: common.MAV_TYPE_SUBMARINE,
	version: 0x040600FF,
	modes: map[uint32]behaviour{
		autopilot.SubManual: drifts, autopilot.SubDepthHold: drifts, autopilot.SubPositionHold: keepsStation,
		autopilot.SubSurface: surfaces, autopilot.SubGuided: obeysSetpoints,
	},
	bootMode: autopilot.SubManual, holdMode: autopilot.SubPositionHold, pilotMode: autopilot.SubManual,
	lifetime: 3 * time.Second, params: subParams,
}

var px4 = firmware{
	family: autopilot.PX4, maker: common.MAV_AUTOPILOT_PX4, vehicle: common.MAV_TYPE_SURFACE_BOAT,
	version: 0x01120000,
	modes: map[uint32]behaviour{
		autopilot.PX4Manual: drifts, autopilot.PX4Hold: keepsStation,
		autopilot.PX4Return: returnsHome, autopilot.PX4Offboard: obeysSetpoints,
	},
	bootMode: autopilot.PX4Hold, holdMode: autopilot.PX4Hold, pilotMode: autopilot.PX4Manual,
	lifetime: time.Second, params: px4Params,
}

func firmwareFor(config Config) *firmware {
	switch {
	case config.Hull.Kind == hull.Sub:
		return &sub
	case config.PX4:
		return &px4
	}
	return &rover
}

// versionMessage says which firmware this is, and what it can do.
func (f *firmware) versionMessage(system uint8) *common.MessageAutopilotVersion {
	return &common.MessageAutopilotVersion{
		FlightSwVersion: f.version, Uid: uint64(system),
		Capabilities: common.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | common.MAV_PROTOCOL_CAPABILITY_COMMAND_INT |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_INT | common.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY | common.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_LOCAL_NED,
	}
}

// modeIn returns the custom mode that a DO_SET_MODE command asks for.
func (f *firmware) modeIn(command *common.MessageCommandLong) uint32 {
	if f.family == autopilot.PX4 {
		return uint32(command.Param2)<<16 | uint32(command.Param3)<<24
	}
	return uint32(command.Param2)
}

// result returns the answer to a command.
func (f *firmware) result(accepted bool) common.MAV_RESULT {
	switch {
	case accepted:
		return common.MAV_RESULT_ACCEPTED
	case f.family == autopilot.PX4:
		return common.MAV_RESULT_TEMPORARILY_REJECTED
	}
	return common.MAV_RESULT_FAILED
}
