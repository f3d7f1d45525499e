package autopilot

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	fenceRetry = 600 * time.Millisecond
	// fencePoll is the pause between downloads from an autopilot that gives no sign of a change.
	fencePoll = 2 * time.Second
	// fenceRecheck is the pause for one that announces changes. The download only makes up for a lost announcement.
	fenceRecheck = 20 * time.Second
	// fenceStall is how long a download may stand still before it starts again.
	fenceStall = 4 * time.Second
	// fenceTrust is how long a fence is believed while the autopilot answers no question about it.
	fenceTrust = 20 * time.Second
	// uploadTimeout outlasts the 8 s after which ArduPilot gives up an upload that has stopped.
	uploadTimeout = 9 * time.Second

	fencePlan = common.MAV_MISSION_TYPE_FENCE
	unionBit  = 1 << 1
	uploading = "a new fence is being uploaded"
)

// fenceTraits is how one firmware serves its fence.
type fenceTraits struct {
	window      int    // how many items may be asked for at once
	unionParam  string // the parameter whose unionBit makes inclusion zones add up
	changeParam string // the parameter whose value it sends, unasked, whenever it stores a fence
	checksummed bool   // MISSION_CURRENT carries the fence's checksum, in versions that have one
}

var arduPilotFence = fenceTraits{window: 8, unionParam: "FENCE_OPTIONS", changeParam: "FENCE_TOTAL"}

type fenceStage uint8

const (
	fenceWaiting fenceStage = iota
	fenceCounting
	fenceFetching
)

// paramSource is what fenceReader needs of the autopilot's parameters.
type paramSource interface {
	get(name string) (float64, ParamStatus)
	refresh(name string)
}

// fenceReader keeps a copy of the autopilot's fence.
//
// It downloads the fence by MAVLink's mission protocol: it asks for the number of items, and then for each item.
// A download may be half of an old fence and half of a new one, so a fence is published only when two downloads in a
// row agree, or when a checksum vouches for one.
//
// It asks as seldom as it safely can. An autopilot answers DENIED to any request for the fence while a ground station is
// uploading one. Some routers, such as BlueOS's, copy that answer to the ground station, and QGroundControl then abandons
// its upload. So the reader downloads when the autopilot announces a change, and otherwise only now and then. Such a
// router also copies the upload to Shoal, and the reader asks nothing from the upload's first message until its last.
type fenceReader struct {
	out    *outbox
	params paramSource
	traits fenceTraits

	fence     geo.Fence
	published []FenceItem
	revision  int
	known     bool
	problem   string

	stage      fenceStage
	announced  bool // a change has been announced since the last download began
	waitUntil  time.Duration
	quietUntil time.Duration // when another's upload will have timed out; 0 if none is under way
	heardAt    time.Duration // when the download last advanced
	begunAt    time.Duration
	retry      timer
	checksum   uint32 // of the fence being read; 0 if there is none
	items      []FenceItem
	got        []bool
	missing    int
	inFlight   int

	previous    []FenceItem
	hasPrevious bool
}

func (r *fenceReader) current() (geo.Fence, int, bool) { return r.fence, r.revision, r.known }

// withdraw stops anything from steering by the fence, and reads it again.
func (r *fenceReader) withdraw() { r.known, r.stage, r.waitUntil = false, fenceWaiting, 0 }

// union tells whether inclusion zones add up, and whether that is known yet.
func (r *fenceReader) union() (union, known bool) {
	if r.traits.unionParam == "" {
		return false, true
	}
	options, status := r.params.get(r.traits.unionParam)
	return int64(options)&unionBit != 0, status != ParamPending
}

func (r *fenceReader) announcesChanges() bool {
	if r.traits.changeParam == "" {
		return false
	}
	_, status := r.params.get(r.traits.changeParam)
	return status == ParamKnown
}

func (r *fenceReader) flush(now time.Duration, traits fenceTraits) {
	r.traits = traits
	if union, _ := r.union(); r.known && union != r.fence.Union {
		r.withdraw()
	}
	if r.stage == fenceWaiting {
		if now < r.quietUntil || now < r.waitUntil && !r.announced {
			return
		}
		r.stage, r.retry, r.begunAt, r.announced = fenceCounting, timer{}, now, false
		r.params.refresh(traits.unionParam)
	}
	if now-max(r.heardAt, r.begunAt) > fenceTrust {
		r.known, r.problem = false, "the autopilot does not answer requests for its fence, which need MAVLink 2"
	}
	if r.stage == fenceFetching && now-r.heardAt > fenceStall {
		r.stage = fenceCounting
	}
	switch {
	case r.stage == fenceFetching && r.missing == 0:
		r.finish(now)
	case !r.retry.due(now, fenceRetry):
	case r.stage == fenceCounting:
		r.out.send(&common.MessageMissionRequestList{TargetSystem: r.out.system, TargetComponent: mavlink.AutopilotComponent, MissionType: fencePlan})
	default:
		r.requestItems()
	}
}

func (r *fenceReader) requestItems() {
	r.inFlight = 0
	for seq, got := range r.got {
		if !got && r.inFlight < r.traits.window {
			r.inFlight++
			r.out.send(&common.MessageMissionRequestInt{
				TargetSystem: r.out.system, TargetComponent: mavlink.AutopilotComponent, Seq: uint16(seq), MissionType: fencePlan,
			})
		}
	}
}

// overhear takes a message from another system, which may be a ground station that begins an upload.
func (r *fenceReader) overhear(now time.Duration, body message.Message) {
	m, ok := body.(*common.MessageMissionCount)
	if ok && m.TargetSystem == r.out.system && m.TargetComponent <= mavlink.AutopilotComponent {
		r.onUpload(now, m.MissionType)
	}
}

// handle takes a message from the autopilot.
func (r *fenceReader) handle(now time.Duration, body message.Message) {
	switch m := body.(type) {
	case *common.MessageMissionCount:
		if m.MissionType == fencePlan && r.out.isAnswer(m.TargetSystem, m.TargetComponent) && r.stage == fenceCounting {
			r.onCount(now, int(m.Count), m.OpaqueId)
		}
	case *common.MessageMissionItemInt:
		if m.MissionType == fencePlan && r.out.isAnswer(m.TargetSystem, m.TargetComponent) && r.stage == fenceFetching {
			r.onItem(now, int(m.Seq), FenceItemOf(m))
		}
	case *common.MessageMissionAck:
		if m.MissionType == fencePlan {
			r.onAck(now, m)
		}
	case *common.MessageMissionRequest: // an autopilot asks for items only during an upload
		r.onUpload(now, m.MissionType)
	case *common.MessageMissionRequestInt:
		r.onUpload(now, m.MissionType)
	case *common.MessageMissionCurrent:
		r.onChecksum(now, m.FenceId)
	case *common.MessageParamValue:
		// A value with an index is part of a ground station's download of them all.
		if m.ParamId == r.traits.changeParam && m.ParamIndex == math.MaxUint16 {
			r.announced = true
		}
	}
}

func (r *fenceReader) onUpload(now time.Duration, plan common.MAV_MISSION_TYPE) {
	if plan == fencePlan {
		r.withdraw()
		r.quietUntil, r.problem = now+uploadTimeout, uploading
	}
}

func (r *fenceReader) onCount(now time.Duration, count int, checksum uint32) {
	r.stage, r.retry, r.heardAt, r.checksum = fenceFetching, timer{}, now, checksum
	r.items, r.got, r.missing = make([]FenceItem, count), make([]bool, count), count
	if count != len(r.published) {
		r.known = false
	}
}

func (r *fenceReader) onItem(now time.Duration, seq int, item FenceItem) {
	if seq >= len(r.items) || r.got[seq] {
		return
	}
	r.items[seq], r.got[seq], r.heardAt = item, true, now
	r.missing--
	if r.inFlight--; r.inFlight <= 0 {
		r.retry = timer{}
	}
	if r.known && item != r.published[seq] {
		r.known = false
	}
}

func (r *fenceReader) onAck(now time.Duration, m *common.MessageMissionAck) {
	switch ours := r.out.isAnswer(m.TargetSystem, m.TargetComponent); {
	case !ours && m.Type == common.MAV_MISSION_ACCEPTED: // another's upload or clearing has ended
		r.quietUntil = 0
		r.withdraw()
	case !ours, m.Type == common.MAV_MISSION_ACCEPTED, r.stage == fenceWaiting:
	case m.Type == common.MAV_MISSION_DENIED:
		r.withdraw()
		r.waitUntil, r.problem = now+fencePoll, uploading
	default:
		r.withdraw()
		r.waitUntil, r.problem = now+fenceRetry, "the autopilot would not send its fence: "+plainName(m.Type.String(), "MAV_MISSION_")
	}
}

// onChecksum follows the checksum that PX4 streams, which saves asking. PX4 serves one transfer at a time,
// so after a change the ground station is left a moment to upload the rest of its plan.
func (r *fenceReader) onChecksum(now time.Duration, checksum uint32) {
	switch {
	case !r.traits.checksummed || r.stage != fenceWaiting || !r.known:
	case checksum != r.checksum:
		r.known, r.waitUntil = false, now+fencePoll
	case checksum != 0: // an older PX4 has no checksum, and must be asked
		r.waitUntil = now + heartbeatTimeout + fencePoll
	}
}

// finish publishes a whole download, once it is known how its zones combine.
func (r *fenceReader) finish(now time.Duration) {
	announces := r.announcesChanges()
	union, known := r.union()
	if !known {
		return
	}
	r.out.send(&common.MessageMissionAck{TargetSystem: r.out.system, TargetComponent: mavlink.AutopilotComponent, MissionType: fencePlan})
	confirmed := r.checksum != 0 || r.hasPrevious && slices.Equal(r.items, r.previous)
	r.previous, r.hasPrevious, r.stage, r.waitUntil = r.items, true, fenceWaiting, now
	if !confirmed {
		return
	}
	if r.waitUntil = now + fencePoll; announces {
		r.waitUntil = now + fenceRecheck
	}
	if r.revision == 0 || union != r.fence.Union || !slices.Equal(r.items, r.published) {
		zones, err := FenceZones(r.items)
		if err != nil {
			r.known, r.problem = false, err.Error()
			return
		}
		r.fence, r.published = geo.Fence{Zones: zones, Union: union}, r.items
		r.revision++
	}
	r.known, r.problem = true, ""
}
