package telemetry

import (
	"encoding/binary"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

func (p *Port) command(now time.Duration, from mavlink.Message, command *common.MessageCommandLong) {
	result := common.MAV_RESULT_ACCEPTED
	var answer message.Message
	switch command.Command {
	case common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_COMPONENT_ARM_DISARM:
		p.pilot.Handle(now, mavlink.Message{System: from.System, Component: from.Component, Body: command})
		return // the autopilot acknowledges it
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		if p.pilot.Family() == autopilot.ArduRover {
			p.pilot.SetMode(autopilot.RoverRTL)
		} else {
			result = common.MAV_RESULT_UNSUPPORTED
		}
	case common.MAV_CMD_SET_MESSAGE_INTERVAL: // the port's rates are fixed, and the companion's are not the operator's to set
		if p.message(uint32(command.Param1)) == nil {
			result = common.MAV_RESULT_DENIED
		}
	case common.MAV_CMD_REQUEST_MESSAGE:
		if answer = p.message(uint32(command.Param1)); answer == nil {
			result = common.MAV_RESULT_UNSUPPORTED
		}
	case common.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
		answer = p.pilot.Version()
	case common.MAV_CMD_REQUEST_PROTOCOL_VERSION:
		answer = protocolVersion()
	default:
		result = common.MAV_RESULT_UNSUPPORTED
	}
	p.send(&common.MessageCommandAck{Command: command.Command, Result: result, TargetSystem: from.System, TargetComponent: from.Component})
	if answer != nil {
		p.send(answer)
	}
}

// message returns the message with an id, or nil if the port has none such.
func (p *Port) message(id uint32) message.Message {
	for _, m := range append(append(p.streams.motion(), p.streams.status()...), p.pilot.Version(), protocolVersion()) {
		if m.GetID() == id {
			return m
		}
	}
	return nil
}

func protocolVersion() message.Message {
	return &common.MessageProtocolVersion{Version: 200, MinVersion: 100, MaxVersion: 200}
}

// The layout of a MAVLink FTP payload, and the codes that a refusal needs.
const (
	ftpSession, ftpOpcode, ftpSize, ftpRequest, ftpData = 2, 3, 4, 5, 12

	ftpNak          = 129
	ftpFileNotFound = 10
)

// denyFile says that there is no such file. QGroundControl first asks for the parameters as a file, and only
// this answer makes it ask for the list at once.
func (p *Port) denyFile(from mavlink.Message, request *common.MessageFileTransferProtocol) {
	nak := &common.MessageFileTransferProtocol{TargetSystem: from.System, TargetComponent: from.Component}
	binary.LittleEndian.PutUint16(nak.Payload[:], binary.LittleEndian.Uint16(request.Payload[:])+1)
	nak.Payload[ftpSession], nak.Payload[ftpRequest] = request.Payload[ftpSession], request.Payload[ftpOpcode]
	nak.Payload[ftpOpcode], nak.Payload[ftpSize], nak.Payload[ftpData] = ftpNak, 1, ftpFileNotFound
	p.send(nak)
}
