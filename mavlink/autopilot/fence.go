package autopilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	fenceRetry = 600 * time.Millisecond
	// fenceRest is the pause between downloads. ArduPilot announces no change, so only another download shows one.
	fenceRest = 2 * time.Second
	// fenceStall is how long a download may stand still before it starts again.
	fenceStall = 4 * time.Second
	// fenceTrust is how long a fence is believed while the autopilot answers no question about it.
	fenceTrust = 20 * time.Second
	unionBit   = 1 << 1
)

type fenceStage uint8

const (
	fenceResting fenceStage = iota
	fenceCounting
	fenceFetching
)

// fenceReader downloads the fence again and again, and publishes it when two downloads in a row agree:
// a single one may be half of the old fence and half of a new one.
type fenceReader struct {
	fence     geo.Fence
	published []FenceItem
	revision  int
	known     bool

	stage    fenceStage
	restEnd  time.Duration
	heardAt  time.Duration // when the download last advanced
	begunAt  time.Duration
	retry    timer
	id       uint32 // PX4's checksum of the fence being read; 0 if there is none
	items    []FenceItem
	got      []bool
	missing  int
	inFlight int

	previous    []FenceItem
	hasPrevious bool
}

// Fence returns the autopilot's fence, which has no zones if none is stored. The revision counts from 1 and rises with each
// change. known is false until the first download ends, and from the first sign of a change until the new fence has been read:
// nothing may steer by the fence then. The caller must not change the zones.
func (d *Driver) Fence() (fence geo.Fence, revision int, known bool) {
	return d.fence.fence, d.fence.revision, d.fence.known
}

// doubt withdraws the fence and reads it again.
func (r *fenceReader) doubt() { r.known, r.stage, r.restEnd = false, fenceResting, 0 }

func (d *Driver) flushFence(now time.Duration) {
	r := &d.fence
	if d.config.IgnoreFence {
		return
	}
	if r.stage == fenceResting {
		if now < r.restEnd {
			return
		}
		r.stage, r.retry, r.begunAt = fenceCounting, timer{}, now
		if name := d.firmware.traits().unionParam; name != "" {
			if p := d.params.find(name); p.status != ParamPending {
				p.triesLeft = 1
			}
		}
	}
	if now-max(r.heardAt, r.begunAt) > fenceTrust {
		r.known, d.state.FenceProblem = false, "the autopilot does not answer requests for its fence, which need MAVLink 2"
	}
	if r.stage == fenceFetching && now-r.heardAt > fenceStall {
		r.stage = fenceCounting
	}
	if r.stage == fenceFetching && r.missing == 0 {
		d.finishFence(now)
		return
	}
	if !r.retry.due(now, fenceRetry) {
		return
	}
	if r.stage == fenceCounting {
		d.send(&common.MessageMissionRequestList{
			TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent, MissionType: common.MAV_MISSION_TYPE_FENCE,
		})
		return
	}
	r.inFlight = 0
	for seq, got := range r.got {
		if !got && r.inFlight < d.firmware.traits().fenceWindow {
			r.inFlight++
			d.send(&common.MessageMissionRequestInt{
				TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent,
				Seq: uint16(seq), MissionType: common.MAV_MISSION_TYPE_FENCE,
			})
		}
	}
}

func (d *Driver) onFenceCount(now time.Duration, m *common.MessageMissionCount) {
	r := &d.fence
	if m.MissionType != common.MAV_MISSION_TYPE_FENCE || r.stage != fenceCounting || !d.addressedToUs(m.TargetSystem, m.TargetComponent) {
		return
	}
	count := int(m.Count)
	r.stage, r.retry, r.heardAt, r.id = fenceFetching, timer{}, now, m.OpaqueId
	r.items, r.got, r.missing = make([]FenceItem, count), make([]bool, count), count
	if count != len(r.published) {
		r.known = false
	}
}

func (d *Driver) onFenceItem(now time.Duration, m *common.MessageMissionItemInt) {
	r, seq := &d.fence, int(m.Seq)
	if m.MissionType != common.MAV_MISSION_TYPE_FENCE || r.stage != fenceFetching ||
		!d.addressedToUs(m.TargetSystem, m.TargetComponent) || seq >= len(r.items) || r.got[seq] {
		return
	}
	r.items[seq], r.got[seq], r.heardAt = FenceItemOf(m), true, now
	r.missing--
	if r.inFlight--; r.inFlight <= 0 {
		r.retry = timer{}
	}
	if r.known && r.items[seq] != r.published[seq] {
		r.known = false
	}
}

func (d *Driver) onFenceRefusal(now time.Duration, m *common.MessageMissionAck) {
	r := &d.fence
	if m.MissionType != common.MAV_MISSION_TYPE_FENCE || m.Type == common.MAV_MISSION_ACCEPTED ||
		r.stage == fenceResting || !d.addressedToUs(m.TargetSystem, m.TargetComponent) {
		return
	}
	r.doubt()
	r.restEnd = now + fenceRetry
	d.state.FenceProblem = "the autopilot would not send its fence: " + plainName(m.Type.String(), "MAV_MISSION_")
	if m.Type == common.MAV_MISSION_DENIED {
		d.state.FenceProblem = "a new fence is being uploaded"
	}
}

// onFenceID follows the checksum that PX4 streams, which saves asking. PX4 serves one transfer at a time,
// so after a change the ground station is left a moment to upload the rest of its plan.
func (d *Driver) onFenceID(now time.Duration, id uint32) {
	r := &d.fence
	switch {
	case d.state.Family != PX4 || r.stage != fenceResting || !r.known:
	case id != r.id:
		r.known, r.restEnd = false, now+fenceRest
	case id != 0: // an older PX4 has no checksum, and must be asked as ArduPilot is
		r.restEnd = now + heartbeatTimeout + fenceRest
	}
}

// finishFence publishes a whole download, once it is known how its zones combine.
func (d *Driver) finishFence(now time.Duration) {
	r, union := &d.fence, false
	if name := d.firmware.traits().unionParam; name != "" {
		options, status := d.Param(name)
		if status == ParamPending {
			return
		}
		union = int64(options)&unionBit != 0
	}
	d.send(&common.MessageMissionAck{
		TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent, MissionType: common.MAV_MISSION_TYPE_FENCE,
	})
	// PX4's checksum shows a change during the download, so one download is enough.
	confirmed := r.id != 0 || r.hasPrevious && slices.Equal(r.items, r.previous)
	r.previous, r.hasPrevious, r.stage, r.restEnd = r.items, true, fenceResting, now
	if !confirmed {
		return
	}
	r.restEnd = now + fenceRest
	if r.revision == 0 || union != r.fence.Union || !slices.Equal(r.items, r.published) {
		zones, err := FenceZones(r.items)
		if err != nil {
			r.known, d.state.FenceProblem = false, err.Error()
			return
		}
		r.fence, r.published = geo.Fence{Zones: zones, Union: union}, r.items
		r.revision++
	}
	r.known, d.state.FenceProblem = true, ""
}
