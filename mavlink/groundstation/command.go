package groundstation

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
)

// Action is what the operator asks for.
type Action uint8

// The actions, which are MAV_CMD_USER_1 to MAV_CMD_USER_4 in this order.
const (
	Start Action = iota
	Pause
	Resume
	Return
)

func (a Action) String() string {
	return [...]string{"start", "pause", "resume", "return"}[a]
}

// MAVCmd is the MAVLink command that carries the action.
func (a Action) MAVCmd() common.MAV_CMD {
	return common.MAV_CMD_USER_1 + common.MAV_CMD(a)
}

// The values of a command's first parameter.
const (
	ScopeVehicle = 0
	ScopeFleet   = 1
)

// Command is an order from the operator.
type Command struct {
	Action Action
	Fleet  bool // the vehicle that hears it passes it to all; otherwise it is for that vehicle alone
}

func (c Command) String() string {
	if c.Fleet {
		return "fleet " + c.Action.String()
	}
	return c.Action.String()
}

func (s *Station) answerCommand(from mavlink.Message, id common.MAV_CMD, scope float32) {
	result := common.MAV_RESULT_UNSUPPORTED
	if id >= Start.MAVCmd() && id <= Return.MAVCmd() {
		result = s.obey(Action(id-Start.MAVCmd()), scope)
	}
	s.send(&common.MessageCommandAck{
		Command: id, Result: result, TargetSystem: from.System, TargetComponent: from.Component,
	})
}

func (s *Station) obey(action Action, scope float32) common.MAV_RESULT {
	if scope != ScopeVehicle && scope != ScopeFleet {
		s.refuse(action.String(), fmt.Errorf("param1 is %g, not 0 (this vehicle) or 1 (the fleet)", scope))
		return common.MAV_RESULT_DENIED
	}
	command := Command{Action: action, Fleet: scope == ScopeFleet}
	if err := s.vehicle.Obey(command); err != nil {
		s.refuse(command.String(), err)
		return common.MAV_RESULT_FAILED
	}
	return common.MAV_RESULT_ACCEPTED
}

// refuse gives the reason at once: it must not wait behind the queued texts.
func (s *Station) refuse(what string, why error) {
	s.sendText(Warning, fmt.Sprintf("Shoal: %s refused: %v", what, why))
}
