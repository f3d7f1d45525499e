package firmware

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	uploadTimeout = 10 * time.Second
	uploadTries   = 5
)

// Upload puts a fence on a simulated autopilot, as an operator's ground station would. The daemon never does this.
type Upload struct {
	Done bool
	Err  error

	system   uint8
	send     func(message.Message)
	items    []autopilot.FenceItem
	tries    int
	deadline time.Duration
	refusal  string
}

// NewUpload prepares an upload to a system, as the launcher.
func NewUpload(system uint8, zones []geo.Zone, send func(message.Message)) *Upload {
	return &Upload{system: system, send: send, items: autopilot.FenceItems(zones), refusal: "it does not answer"}
}

// Take is given every message from the autopilot, with the firmware's time. It starts again when the upload stalls.
func (u *Upload) Take(now time.Duration, body message.Message) {
	if u.Done || u.Err != nil {
		return
	}
	switch m := body.(type) {
	case *common.MessageMissionRequestInt:
		u.sendItem(now, m.MissionType, m.TargetSystem, m.Seq)
	case *common.MessageMissionRequest: // ArduPilot still asks in the old way
		u.sendItem(now, m.MissionType, m.TargetSystem, m.Seq)
	case *common.MessageMissionAck:
		if m.MissionType == common.MAV_MISSION_TYPE_FENCE && m.TargetSystem == LauncherSystem {
			u.Done, u.refusal = m.Type == common.MAV_MISSION_ACCEPTED, "it answers "+m.Type.String()
		}
	}
	if u.Done || now < u.deadline {
		return
	}
	if u.tries++; u.tries > uploadTries {
		u.Err = fmt.Errorf("the autopilot does not take a fence of %d items: %s", len(u.items), u.refusal)
		return
	}
	u.deadline = now + uploadTimeout
	u.send(&common.MessageMissionCount{
		TargetSystem: u.system, TargetComponent: mavlink.AutopilotComponent,
		Count: uint16(len(u.items)), MissionType: common.MAV_MISSION_TYPE_FENCE,
	})
}

func (u *Upload) sendItem(now time.Duration, kind common.MAV_MISSION_TYPE, target uint8, seq uint16) {
	if kind == common.MAV_MISSION_TYPE_FENCE && target == LauncherSystem && int(seq) < len(u.items) {
		u.deadline = now + uploadTimeout
		u.send(u.items[seq].Message(seq, u.system, mavlink.AutopilotComponent))
	}
}
