package telemetry

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// In an upload it is the vehicle that repeats a request which went unanswered.
const (
	itemTimeout = 500 * time.Millisecond
	itemTries   = 10
)

// plan is the mission, the fence or the rally points. QGroundControl uploads all three in turn, and stops at a
// refusal, so the mission and rally points are kept although nothing follows them.
type plan struct {
	items  []common.MessageMissionItemInt
	upload *upload // the latest; it may have ended
}

type upload struct {
	from    mavlink.Message // without its body
	size    int
	items   []common.MessageMissionItemInt
	tries   int
	retryAt time.Duration

	ended  bool
	result common.MAV_MISSION_RESULT
}

// ShowFence sets the fence that a ground station downloads.
func (p *Port) ShowFence(fence geo.Fence) {
	stored := &p.plans[common.MAV_MISSION_TYPE_FENCE]
	stored.items = nil
	for seq, item := range autopilot.FenceItems(fence.Zones) {
		stored.items = append(stored.items, *item.Message(uint16(seq), 0, 0))
	}
}

func (p *Port) onPlanMessage(from mavlink.Message) {
	switch m := from.Body.(type) {
	case *common.MessageMissionRequestList:
		if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.send(&common.MessageMissionCount{
				TargetSystem: from.System, TargetComponent: from.Component,
				Count: uint16(len(p.plans[m.MissionType].items)), MissionType: m.MissionType,
			})
		}
	case *common.MessageMissionRequestInt:
		if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.sendItem(from, m.MissionType, m.Seq)
		}
	case *common.MessageMissionRequest:
		if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.sendItem(from, m.MissionType, m.Seq)
		}
	case *common.MessageMissionCount:
		if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.plans[m.MissionType].upload = &upload{from: mavlink.Message{System: from.System, Component: from.Component}, size: int(m.Count)}
			p.finishIfWhole(m.MissionType)
		}
	case *common.MessageMissionItemInt:
		if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.takeItem(from, m)
		}
	case *common.MessageMissionClearAll:
		if m.MissionType == common.MAV_MISSION_TYPE_ALL && p.addressed(m.TargetSystem, m.TargetComponent) {
			p.store(common.MAV_MISSION_TYPE_MISSION, nil)
			p.store(common.MAV_MISSION_TYPE_RALLY, nil)
			p.acknowledge(from, m.MissionType, p.store(common.MAV_MISSION_TYPE_FENCE, nil))
		} else if p.serves(from, m.TargetSystem, m.TargetComponent, m.MissionType) {
			p.acknowledge(from, m.MissionType, p.store(m.MissionType, nil))
		}
	}
}

// serves reports whether a message is for this port and one of its plans. It refuses another kind of plan.
func (p *Port) serves(from mavlink.Message, system, component uint8, kind common.MAV_MISSION_TYPE) bool {
	if !p.addressed(system, component) {
		return false
	}
	if int(kind) >= len(p.plans) {
		p.acknowledge(from, kind, common.MAV_MISSION_UNSUPPORTED)
		return false
	}
	return true
}

func (p *Port) sendItem(to mavlink.Message, kind common.MAV_MISSION_TYPE, seq uint16) {
	items := p.plans[kind].items
	if int(seq) >= len(items) {
		p.acknowledge(to, kind, common.MAV_MISSION_INVALID_SEQUENCE)
		return
	}
	item := items[seq]
	item.TargetSystem, item.TargetComponent = to.System, to.Component
	p.send(&item)
}

func (p *Port) takeItem(from mavlink.Message, item *common.MessageMissionItemInt) {
	switch u := p.plans[item.MissionType].upload; {
	case u == nil:
		p.acknowledge(from, item.MissionType, common.MAV_MISSION_ERROR)
	case u.ended: // the acknowledgement was lost
		p.acknowledge(from, item.MissionType, u.result)
	case int(item.Seq) == len(u.items):
		u.items, u.tries, u.retryAt = append(u.items, *item), 0, 0
		p.finishIfWhole(item.MissionType)
	}
}

func (p *Port) finishIfWhole(kind common.MAV_MISSION_TYPE) {
	if u := p.plans[kind].upload; len(u.items) == u.size {
		p.endUpload(kind, p.store(kind, u.items))
	}
}

func (p *Port) endUpload(kind common.MAV_MISSION_TYPE, result common.MAV_MISSION_RESULT) {
	u := p.plans[kind].upload
	u.ended, u.result = true, result
	p.acknowledge(u.from, kind, result)
}

// chaseUploads asks for each upload's next item.
func (p *Port) chaseUploads(wall time.Duration) {
	for index := range p.plans {
		switch kind, u := common.MAV_MISSION_TYPE(index), p.plans[index].upload; {
		case u == nil || u.ended || wall < u.retryAt:
		case u.tries == itemTries:
			p.endUpload(kind, common.MAV_MISSION_OPERATION_CANCELLED)
		default:
			u.tries, u.retryAt = u.tries+1, wall+itemTimeout
			p.send(&common.MessageMissionRequestInt{
				TargetSystem: u.from.System, TargetComponent: u.from.Component, Seq: uint16(len(u.items)), MissionType: kind,
			})
		}
	}
}

// store replaces a plan. A fence that is refused leaves the old one in place.
func (p *Port) store(kind common.MAV_MISSION_TYPE, items []common.MessageMissionItemInt) common.MAV_MISSION_RESULT {
	if kind == common.MAV_MISSION_TYPE_FENCE {
		if err := p.offerFence(fenceItems(items)); err != nil {
			p.Say(groundstation.Warning, "Fence refused: "+err.Error())
			return common.MAV_MISSION_ERROR
		}
	}
	p.plans[kind].items = items
	return common.MAV_MISSION_ACCEPTED
}

func (p *Port) offerFence(items []autopilot.FenceItem) error {
	if slices.EqualFunc(items, fenceItems(p.plans[common.MAV_MISSION_TYPE_FENCE].items), sameItem) {
		return nil
	}
	zones, err := autopilot.FenceZones(items)
	if err != nil {
		return err
	}
	return p.acceptFence(geo.Fence{Zones: zones})
}

// sameItem allows for the last digit, which QGroundControl can lose between a download and an upload.
func sameItem(a, b autopilot.FenceItem) bool {
	return a.Command == b.Command && a.Size == b.Size && max(a.Lat-b.Lat, b.Lat-a.Lat, a.Lon-b.Lon, b.Lon-a.Lon) <= 1
}

func fenceItems(messages []common.MessageMissionItemInt) []autopilot.FenceItem {
	items := make([]autopilot.FenceItem, len(messages))
	for i := range messages {
		items[i] = autopilot.FenceItemOf(&messages[i])
	}
	return items
}

func (p *Port) acknowledge(to mavlink.Message, kind common.MAV_MISSION_TYPE, result common.MAV_MISSION_RESULT) {
	p.send(&common.MessageMissionAck{TargetSystem: to.System, TargetComponent: to.Component, Type: result, MissionType: kind})
}
