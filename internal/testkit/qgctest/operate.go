package qgctest

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// Press chooses one of Shoal's custom actions, with a vehicle active.
func (s *Station) Press(system uint8, action groundstation.Action, scope float32) common.MAV_RESULT {
	s.t.Helper()
	return s.Command(system, companionID, action.MAVCmd(), scope, 0)
}

// SetParameter edits a parameter, and returns the value that the component then reports.
func (s *Station) SetParameter(system, component uint8, name string, value float32) (reported float32) {
	s.t.Helper()
	request := &common.MessageParamSet{
		TargetSystem: system, TargetComponent: component, ParamId: name, ParamValue: value, ParamType: common.MAV_PARAM_TYPE_REAL32,
	}
	echoed := func(from uint8, answer message.Message) bool {
		m, ok := answer.(*common.MessageParamValue)
		if ok = ok && from == component && m.ParamId == name; ok {
			reported = m.ParamValue
		}
		return ok
	}
	if s.ask(system, request, echoed); reported != value { // that may have been an announcement, sent before the change
		s.ask(system, &common.MessageParamRequestRead{TargetSystem: system, TargetComponent: component, ParamId: name, ParamIndex: -1}, echoed)
	}
	return reported
}

// DownloadPlan fetches the mission, the fence or the rally points.
func (s *Station) DownloadPlan(system uint8, kind common.MAV_MISSION_TYPE) (items []*common.MessageMissionItemInt) {
	s.t.Helper()
	list := &common.MessageMissionRequestList{TargetSystem: system, TargetComponent: autopilotID, MissionType: kind}
	s.ask(system, list, func(_ uint8, answer message.Message) bool {
		m, ok := answer.(*common.MessageMissionCount)
		if ok = ok && m.TargetSystem == ownSystem && m.MissionType == kind; ok {
			items = make([]*common.MessageMissionItemInt, m.Count)
		}
		return ok
	})
	for seq := range items {
		request := &common.MessageMissionRequestInt{TargetSystem: system, TargetComponent: autopilotID, Seq: uint16(seq), MissionType: kind}
		s.ask(system, request, func(_ uint8, answer message.Message) bool {
			m, ok := answer.(*common.MessageMissionItemInt)
			items[seq] = m
			return ok && m.TargetSystem == ownSystem && m.MissionType == kind && m.Seq == request.Seq
		})
	}
	s.send(&common.MessageMissionAck{TargetSystem: system, TargetComponent: autopilotID, MissionType: kind})
	return items
}

// UploadFence does what the Plan view's Upload does for a plan that holds only a fence: it sends a mission of
// just the home position, then the fence, then no rally points. It returns the first refusal, if there is one.
func (s *Station) UploadFence(system uint8, zones ...geo.Zone) common.MAV_MISSION_RESULT {
	s.t.Helper()
	home := s.View().Vehicles[system].Position()
	plans := [][]*common.MessageMissionItemInt{
		common.MAV_MISSION_TYPE_MISSION: {{
			TargetSystem: system, TargetComponent: autopilotID, Command: common.MAV_CMD_NAV_WAYPOINT,
			Current: 1, Autocontinue: 1, X: int32(home.Lat() * 1e7), Y: int32(home.Lon() * 1e7),
		}},
		common.MAV_MISSION_TYPE_RALLY: nil,
	}
	for seq, item := range autopilot.FenceItems(zones) {
		plans[common.MAV_MISSION_TYPE_FENCE] = append(plans[common.MAV_MISSION_TYPE_FENCE], item.Message(uint16(seq), system, autopilotID))
	}
	for kind, items := range plans {
		if result := s.uploadPlan(system, common.MAV_MISSION_TYPE(kind), items); result != common.MAV_MISSION_ACCEPTED {
			return result
		}
	}
	return common.MAV_MISSION_ACCEPTED
}

func (s *Station) uploadPlan(system uint8, kind common.MAV_MISSION_TYPE, items []*common.MessageMissionItemInt) (result common.MAV_MISSION_RESULT) {
	s.t.Helper()
	ours := func(target uint8, of common.MAV_MISSION_TYPE) bool { return target == ownSystem && of == kind }
	count := &common.MessageMissionCount{TargetSystem: system, TargetComponent: autopilotID, Count: uint16(len(items)), MissionType: kind}
	s.ask(system, count, func(_ uint8, answer message.Message) bool {
		switch m := answer.(type) {
		case *common.MessageMissionRequest:
			if ours(m.TargetSystem, m.MissionType) {
				s.send(items[m.Seq])
			}
		case *common.MessageMissionRequestInt:
			if ours(m.TargetSystem, m.MissionType) {
				s.send(items[m.Seq])
			}
		case *common.MessageMissionAck:
			result = m.Type
			return ours(m.TargetSystem, m.MissionType)
		}
		return false
	})
	return result
}
