package qgctest

import (
	"encoding/binary"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// The ids of the messages that QGroundControl asks for.
const (
	autopilotVersion         = 148
	homePosition             = 242
	extendedSysState         = 245
	gimbalManagerInformation = 280
	componentInformation     = 395
	componentMetadata        = 397
	availableModes           = 435
)

const autopilotID, companionID = mavlink.AutopilotComponent, mavlink.CompanionComponent

// Download is what a ground station learns of a vehicle on connecting.
type Download struct {
	Version               *common.MessageAutopilotVersion
	Parameters            map[uint8]map[string]float32 // by component
	Mission, Fence, Rally []*common.MessageMissionItemInt
}

// Connect goes through QGroundControl's sequence for an ArduPilot vehicle that it has just heard.
func (s *Station) Connect(system uint8) Download {
	s.t.Helper()
	for _, stream := range []common.MAV_DATA_STREAM{1, 2, 3, 6, 10, 11, 12} { // the protocol has no answer to these
		s.send(&common.MessageRequestDataStream{TargetSystem: system, TargetComponent: autopilotID, ReqStreamId: stream, ReqMessageRate: 3, StartStop: 1})
	}
	s.Command(system, autopilotID, common.MAV_CMD_SET_MESSAGE_INTERVAL, homePosition, 1e6)
	s.Command(system, autopilotID, common.MAV_CMD_SET_MESSAGE_INTERVAL, extendedSysState, 1e6)

	download := Download{Version: s.version(system)}
	s.Command(system, autopilotID, common.MAV_CMD_REQUEST_MESSAGE, availableModes, 1)
	s.Command(system, autopilotID, common.MAV_CMD_REQUEST_MESSAGE, componentMetadata, 0)
	s.Command(system, autopilotID, common.MAV_CMD_REQUEST_MESSAGE, componentInformation, 0)
	s.tryParameterFile(system)
	download.Parameters = s.parameters(system)
	download.Mission = s.DownloadPlan(system, common.MAV_MISSION_TYPE_MISSION)
	if download.Version.Capabilities&common.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE != 0 {
		download.Fence = s.DownloadPlan(system, common.MAV_MISSION_TYPE_FENCE)
	}
	if download.Version.Capabilities&common.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY != 0 {
		download.Rally = s.DownloadPlan(system, common.MAV_MISSION_TYPE_RALLY)
	}
	for _, component := range []uint8{autopilotID, companionID} {
		s.Command(system, component, common.MAV_CMD_REQUEST_MESSAGE, gimbalManagerInformation, 0)
	}
	return download
}

// Command sends a COMMAND_LONG, and returns the result that acknowledges it.
func (s *Station) Command(system, component uint8, id common.MAV_CMD, param1, param2 float32) (result common.MAV_RESULT) {
	s.t.Helper()
	request := &common.MessageCommandLong{TargetSystem: system, TargetComponent: component, Command: id, Param1: param1, Param2: param2}
	s.ask(system, request, func(from uint8, answer message.Message) bool {
		ack, ok := answer.(*common.MessageCommandAck)
		if ok = ok && from == component && ack.Command == id && ack.TargetSystem == ownSystem; ok {
			result = ack.Result
		}
		return ok
	})
	return result
}

func (s *Station) version(system uint8) (version *common.MessageAutopilotVersion) {
	s.t.Helper()
	acknowledged := false
	request := &common.MessageCommandLong{TargetSystem: system, TargetComponent: autopilotID, Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: autopilotVersion}
	s.ask(system, request, func(_ uint8, answer message.Message) bool {
		switch answer := answer.(type) {
		case *common.MessageCommandAck:
			acknowledged = acknowledged || answer.Command == request.Command
		case *common.MessageAutopilotVersion:
			version = answer
		}
		return acknowledged && version != nil
	})
	return version
}

// tryParameterFile opens the packed parameters over MAVLink FTP. Where QGroundControl would go on to read the
// file, the script closes it, and asks for the list as it does after a refusal.
func (s *Station) tryParameterFile(system uint8) {
	s.t.Helper()
	const resetSessions, openForReading, ack = 2, 4, 128
	transfer := func(sequence uint16, opcode byte, data string) (reply byte) {
		request := &common.MessageFileTransferProtocol{TargetSystem: system, TargetComponent: autopilotID}
		binary.LittleEndian.PutUint16(request.Payload[:], sequence)
		request.Payload[3], request.Payload[4] = opcode, byte(copy(request.Payload[12:], data))
		s.ask(system, request, func(_ uint8, answer message.Message) bool {
			m, ok := answer.(*common.MessageFileTransferProtocol)
			if ok = ok && m.TargetSystem == ownSystem && binary.LittleEndian.Uint16(m.Payload[:]) == sequence+1 && m.Payload[5] == opcode; ok {
				reply = m.Payload[3]
			}
			return ok
		})
		return reply
	}
	if transfer(1, openForReading, "@PARAM/param.pck?withdefaults=1") == ack {
		transfer(3, resetSessions, "")
	}
}

// parameters asks every component for its list, and then for any that the list lost.
func (s *Station) parameters(system uint8) map[uint8]map[string]float32 {
	s.t.Helper()
	values := map[uint8]map[string]float32{autopilotID: {}, companionID: {}}
	heard, counts, ended := map[[2]uint16]bool{}, map[uint8]uint16{}, map[uint8]bool{}
	note := func(component uint8, answer message.Message) {
		if m, ok := answer.(*common.MessageParamValue); ok && m.ParamIndex < m.ParamCount {
			values[component][m.ParamId], heard[[2]uint16{uint16(component), m.ParamIndex}] = m.ParamValue, true
			counts[component], ended[component] = m.ParamCount, ended[component] || m.ParamIndex == m.ParamCount-1
		}
	}
	s.ask(system, &common.MessageParamRequestList{TargetSystem: system}, func(component uint8, answer message.Message) bool {
		note(component, answer)
		return ended[autopilotID] && ended[companionID]
	})
	for component, count := range counts {
		for index := range count {
			if key := [2]uint16{uint16(component), index}; !heard[key] {
				request := &common.MessageParamRequestRead{TargetSystem: system, TargetComponent: component, ParamIndex: int16(index)}
				s.ask(system, request, func(from uint8, answer message.Message) bool {
					note(from, answer)
					return heard[key]
				})
			}
		}
	}
	return values
}
