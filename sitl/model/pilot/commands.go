package pilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

func (a *Autopilot) onCommand(from mavlink.Message, m *common.MessageCommandLong) {
	accepted := true
	switch m.Command {
	case common.MAV_CMD_DO_SET_MODE:
		mode := uint32(m.Param2)
		if a.firmware.family == autopilot.PX4 {
			mode = mode<<16 | uint32(m.Param3)<<24
		}
		accepted = a.askMode(mode)
	case common.MAV_CMD_COMPONENT_ARM_DISARM:
		accepted = a.askArming(m.Param1 == 1)
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		if uint32(m.Param1) == a.telemetry.position.GetID() && m.Param2 > 0 {
			a.telemetry.positionPeriod, a.telemetry.nextPosition = time.Duration(m.Param2)*time.Microsecond, 0
		}
	case common.MAV_CMD_REQUEST_MESSAGE:
		if uint32(m.Param1) != a.Version().GetID() {
			return
		}
		a.Send(a.Version())
	default:
		return
	}
	ack := &common.MessageCommandAck{Command: m.Command, TargetSystem: from.System, TargetComponent: from.Component}
	switch {
	case accepted:
	case a.firmware.family == autopilot.PX4:
		ack.Result = common.MAV_RESULT_TEMPORARILY_REJECTED
	default:
		ack.Result = common.MAV_RESULT_FAILED
	}
	a.Send(ack)
}

// Version returns the message that says which firmware this behaves as, and what it can do.
func (a *Autopilot) Version() *common.MessageAutopilotVersion {
	return &common.MessageAutopilotVersion{
		FlightSwVersion: a.firmware.version, Uid: uint64(a.config.System),
		Capabilities: common.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | common.MAV_PROTOCOL_CAPABILITY_COMMAND_INT |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_INT | common.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE |
			common.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY | common.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_LOCAL_NED,
	}
}

func (a *Autopilot) askMode(mode uint32) bool {
	behaviour, known := a.firmware.modes[mode]
	switch {
	case !known:
		return false
	case a.armed && behaviour != drifts && behaviour != surfaces && !a.hasPosition():
		a.say(common.MAV_SEVERITY_WARNING, "Mode change failed: requires position")
		return false
	case a.armed && mode == autopilot.PX4Offboard && !a.setpointFresh():
		return false
	}
	a.SetMode(mode)
	return true
}

func (a *Autopilot) askArming(arm bool) bool {
	switch {
	case !arm || a.armed:
	case !a.hasPosition():
		a.say(common.MAV_SEVERITY_CRITICAL, "Arm: AHRS: waiting for home")
		return false
	case a.firmware.modes[a.mode] == returnsHome:
		a.say(common.MAV_SEVERITY_CRITICAL, "Arm: Mode not armable")
		return false
	case a.mode == autopilot.PX4Offboard && !a.setpointFresh():
		return false
	}
	a.SetArmed(arm)
	return true
}

// SetMode changes mode as an operator's switch would. The mode is a custom mode, such as autopilot.RoverHold.
func (a *Autopilot) SetMode(mode uint32) {
	a.failsafes.onModeChosen()
	a.enter(mode)
}

func (a *Autopilot) enter(mode uint32) {
	if mode == a.mode {
		return
	}
	a.mode, a.guidance.behaviour = mode, a.firmware.modes[mode]
	a.guidance.current = false // what was sent before the switch is not obeyed
	a.announce()
}

// SetArmed arms or disarms as an operator's switch would, with no checks.
func (a *Autopilot) SetArmed(armed bool) {
	a.armed, a.launched = armed, a.launched || armed
	a.announce()
}

// announce sends a heartbeat at once, as ArduPilot does on a change. PX4 lets it wait for the next.
func (a *Autopilot) announce() {
	if a.firmware.family != autopilot.PX4 {
		a.telemetry.changed = true
	}
}
