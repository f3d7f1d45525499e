package pilot

import (
	"fmt"
	"hash/crc32"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	fenceType     = common.MAV_MISSION_TYPE_FENCE
	unionOption   = 2 // FENCE_OPTIONS
	uploadTimeout = 8 * time.Second
)

// fenceStore keeps the fence and serves it. The fence is not enforced, so that a simulation shows
// where Shoal's own steering would take a vehicle.
type fenceStore struct {
	items []autopilot.FenceItem
	id    uint32 // PX4's checksum

	upload     []autopilot.FenceItem
	uploadSize int
	uploadEnd  time.Duration
}

// Fence returns the stored fence.
func (a *Autopilot) Fence() (geo.Fence, error) {
	zones, err := autopilot.FenceZones(a.fence.items)
	return geo.Fence{Zones: zones, Union: int(a.param("FENCE_OPTIONS"))&unionOption != 0}, err
}

// SetFence replaces the stored fence, as an upload would.
func (a *Autopilot) SetFence(fence geo.Fence) {
	a.storeFence(autopilot.FenceItems(fence.Zones))
	if a.firmware.family != autopilot.PX4 {
		a.SetParam("FENCE_OPTIONS", 0)
		if fence.Union {
			a.SetParam("FENCE_OPTIONS", unionOption)
		}
	}
}

func (a *Autopilot) storeFence(items []autopilot.FenceItem) {
	a.fence = fenceStore{items: items}
	if a.firmware.family == autopilot.PX4 && len(items) > 0 {
		a.fence.id = crc32.ChecksumIEEE(fmt.Append(nil, items))
	}
}

func (a *Autopilot) onFenceMessage(from mavlink.Message) bool {
	ours := func(kind common.MAV_MISSION_TYPE, system, component uint8) bool {
		return kind == fenceType && a.isTarget(system, component)
	}
	f := &a.fence
	uploading := len(f.upload) < f.uploadSize && a.now < f.uploadEnd
	switch m := from.Body.(type) {
	case *common.MessageMissionRequestList:
		if !ours(m.MissionType, m.TargetSystem, m.TargetComponent) {
			return false
		}
		if uploading {
			a.ackFence(from, common.MAV_MISSION_DENIED)
			break
		}
		a.Send(&common.MessageMissionCount{
			TargetSystem: from.System, TargetComponent: from.Component, Count: uint16(len(f.items)), MissionType: fenceType, OpaqueId: f.id,
		})
	case *common.MessageMissionRequestInt:
		if !ours(m.MissionType, m.TargetSystem, m.TargetComponent) {
			return false
		}
		a.sendFenceItem(from, m.Seq, uploading)
	case *common.MessageMissionCount:
		if !ours(m.MissionType, m.TargetSystem, m.TargetComponent) {
			return false
		}
		f.upload, f.uploadSize = nil, int(m.Count)
		a.continueUpload(from)
	case *common.MessageMissionItemInt:
		if !ours(m.MissionType, m.TargetSystem, m.TargetComponent) || !uploading {
			return false
		}
		if int(m.Seq) == len(f.upload) {
			f.upload = append(f.upload, autopilot.FenceItemOf(m))
		}
		a.continueUpload(from)
	case *common.MessageMissionClearAll:
		if !ours(m.MissionType, m.TargetSystem, m.TargetComponent) {
			return false
		}
		a.storeFence(nil)
		a.ackFence(from, common.MAV_MISSION_ACCEPTED)
	case *common.MessageMissionAck:
		return m.MissionType == fenceType
	default:
		return false
	}
	return true
}

func (a *Autopilot) sendFenceItem(to mavlink.Message, seq uint16, uploading bool) {
	switch {
	case uploading:
		a.ackFence(to, common.MAV_MISSION_DENIED)
	case int(seq) >= len(a.fence.items):
		a.ackFence(to, common.MAV_MISSION_INVALID_SEQUENCE)
	default:
		a.Send(a.fence.items[seq].Message(seq, to.System, to.Component))
	}
}

// continueUpload asks for the next item, or ends the upload. A malformed fence leaves the old one in place.
func (a *Autopilot) continueUpload(from mavlink.Message) {
	f := &a.fence
	if len(f.upload) < f.uploadSize {
		f.uploadEnd = a.now + uploadTimeout
		a.Send(&common.MessageMissionRequestInt{
			TargetSystem: from.System, TargetComponent: from.Component, Seq: uint16(len(f.upload)), MissionType: fenceType,
		})
		return
	}
	if _, err := autopilot.FenceZones(f.upload); err != nil {
		a.ackFence(from, common.MAV_MISSION_ERROR)
		return
	}
	a.storeFence(f.upload)
	a.ackFence(from, common.MAV_MISSION_ACCEPTED)
}

func (a *Autopilot) ackFence(to mavlink.Message, result common.MAV_MISSION_RESULT) {
	a.Send(&common.MessageMissionAck{
		TargetSystem: to.System, TargetComponent: to.Component, Type: result, MissionType: fenceType, OpaqueId: a.fence.id,
	})
}
