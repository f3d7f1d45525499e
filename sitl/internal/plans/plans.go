// Package plans is an autopilot's side of MAVLink's mission protocol, which carries three plans: the mission, the
// fence and the rally points.
//
// To download, a ground station asks for the count and then for each item. To upload, it sends a count, and the
// autopilot asks for each item in turn, repeats a request that goes unanswered, and ends with an acknowledgement.
// The old plan stays in force until the new one is whole and accepted, but cannot be downloaded meanwhile.
package plans

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// An upload is given up after 8 s without an item, as it is by ArduPilot.
const (
	itemTimeout = 500 * time.Millisecond
	itemTries   = 16
)

const fence = common.MAV_MISSION_TYPE_FENCE

// Store keeps one autopilot's plans. Nothing follows the mission or the rally points. They are kept because
// QGroundControl uploads all three plans in turn, and stops at a refusal.
type Store struct {
	System      uint8
	Send        func(message.Message)
	AcceptFence func([]autopilot.FenceItem) bool // decides whether an uploaded fence is stored
	FenceID     uint32                           // the checksum that PX4 reports with its fence; otherwise 0

	items   [common.MAV_MISSION_TYPE_RALLY + 1][]common.MessageMissionItemInt
	uploads [common.MAV_MISSION_TYPE_RALLY + 1]*upload // the latest of each plan, which may have ended
}

// request says who is asking about which plan.
type request struct {
	system, component uint8
	plan              common.MAV_MISSION_TYPE
}

type upload struct {
	request
	size    int
	items   []common.MessageMissionItemInt
	tries   int
	retryAt time.Duration
	ended   bool
	result  common.MAV_MISSION_RESULT
}

// Fence returns the stored fence.
func (s *Store) Fence() []autopilot.FenceItem { return fenceItems(s.items[fence]) }

// SetFence replaces the stored fence without asking AcceptFence.
func (s *Store) SetFence(items []autopilot.FenceItem) {
	s.items[fence] = nil
	for seq, item := range items {
		s.items[fence] = append(s.items[fence], *item.Message(uint16(seq), 0, 0))
	}
}

func fenceItems(messages []common.MessageMissionItemInt) (items []autopilot.FenceItem) {
	for i := range messages {
		items = append(items, autopilot.FenceItemOf(&messages[i]))
	}
	return items
}

// Handle answers a message of the mission protocol, and ignores any other.
func (s *Store) Handle(m mavlink.Message) {
	serve := func(system, component uint8, plan common.MAV_MISSION_TYPE, answer func(request)) {
		switch r := (request{m.System, m.Component, plan}); {
		case !Addressed(s.System, system, component):
		case int(plan) >= len(s.items):
			s.acknowledge(r, common.MAV_MISSION_UNSUPPORTED)
		default:
			answer(r)
		}
	}
	switch b := m.Body.(type) {
	case *common.MessageMissionRequestList:
		serve(b.TargetSystem, b.TargetComponent, b.MissionType, s.sendCount)
	case *common.MessageMissionRequestInt:
		serve(b.TargetSystem, b.TargetComponent, b.MissionType, func(r request) { s.sendItem(r, b.Seq) })
	case *common.MessageMissionRequest:
		serve(b.TargetSystem, b.TargetComponent, b.MissionType, func(r request) { s.sendItem(r, b.Seq) })
	case *common.MessageMissionCount:
		serve(b.TargetSystem, b.TargetComponent, b.MissionType, func(r request) {
			s.uploads[r.plan] = &upload{request: r, size: int(b.Count)}
			s.finishIfWhole(s.uploads[r.plan])
		})
	case *common.MessageMissionItemInt:
		serve(b.TargetSystem, b.TargetComponent, b.MissionType, func(r request) { s.takeItem(r, b) })
	case *common.MessageMissionClearAll:
		if b.MissionType == common.MAV_MISSION_TYPE_ALL && Addressed(s.System, b.TargetSystem, b.TargetComponent) {
			s.items[common.MAV_MISSION_TYPE_MISSION], s.items[common.MAV_MISSION_TYPE_RALLY] = nil, nil
			s.acknowledge(request{m.System, m.Component, b.MissionType}, s.store(fence, nil))
		} else {
			serve(b.TargetSystem, b.TargetComponent, b.MissionType, func(r request) { s.acknowledge(r, s.store(r.plan, nil)) })
		}
	}
}

// Addressed reports whether a message's target takes in the autopilot of the system own.
func Addressed(own, system, component uint8) bool {
	return (system == 0 || system == own) && (component == 0 || component == mavlink.AutopilotComponent)
}

func (s *Store) uploading(plan common.MAV_MISSION_TYPE) bool {
	return s.uploads[plan] != nil && !s.uploads[plan].ended
}

func (s *Store) sendCount(r request) {
	if s.uploading(r.plan) {
		s.acknowledge(r, common.MAV_MISSION_DENIED)
		return
	}
	s.Send(&common.MessageMissionCount{
		TargetSystem: r.system, TargetComponent: r.component, Count: uint16(len(s.items[r.plan])), MissionType: r.plan, OpaqueId: s.FenceID,
	})
}

func (s *Store) sendItem(r request, seq uint16) {
	switch items := s.items[r.plan]; {
	case s.uploading(r.plan):
		s.acknowledge(r, common.MAV_MISSION_DENIED)
	case int(seq) >= len(items):
		s.acknowledge(r, common.MAV_MISSION_INVALID_SEQUENCE)
	default:
		item := items[seq]
		item.TargetSystem, item.TargetComponent = r.system, r.component
		s.Send(&item)
	}
}

func (s *Store) takeItem(r request, item *common.MessageMissionItemInt) {
	switch u := s.uploads[r.plan]; {
	case u == nil:
		s.acknowledge(r, common.MAV_MISSION_ERROR)
	case u.ended: // the acknowledgement was lost
		s.acknowledge(r, u.result)
	case int(item.Seq) == len(u.items):
		u.items, u.tries, u.retryAt = append(u.items, *item), 0, 0
		s.finishIfWhole(u)
	}
}

func (s *Store) finishIfWhole(u *upload) {
	if len(u.items) == u.size {
		s.finish(u, s.store(u.plan, u.items))
	}
}

func (s *Store) finish(u *upload, result common.MAV_MISSION_RESULT) {
	u.ended, u.result = true, result
	s.acknowledge(u.request, result)
}

// RequestItems asks for each upload's next item, if that is due. Call it at every step.
func (s *Store) RequestItems(now time.Duration) {
	for _, u := range s.uploads {
		switch {
		case u == nil || u.ended || now < u.retryAt:
		case u.tries == itemTries:
			s.finish(u, common.MAV_MISSION_OPERATION_CANCELLED)
		default:
			u.tries, u.retryAt = u.tries+1, now+itemTimeout
			s.Send(&common.MessageMissionRequestInt{
				TargetSystem: u.system, TargetComponent: u.component, Seq: uint16(len(u.items)), MissionType: u.plan,
			})
		}
	}
}

func (s *Store) store(plan common.MAV_MISSION_TYPE, items []common.MessageMissionItemInt) common.MAV_MISSION_RESULT {
	if plan == fence && !s.AcceptFence(fenceItems(items)) {
		return common.MAV_MISSION_ERROR
	}
	s.items[plan] = items
	return common.MAV_MISSION_ACCEPTED
}

func (s *Store) acknowledge(r request, result common.MAV_MISSION_RESULT) {
	s.Send(&common.MessageMissionAck{TargetSystem: r.system, TargetComponent: r.component, Type: result, MissionType: r.plan, OpaqueId: s.FenceID})
}
