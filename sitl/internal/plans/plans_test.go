package plans

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

type conversation struct {
	Store
	sent []message.Message
}

func newConversation() *conversation {
	c := &conversation{}
	c.Store = Store{System: 2, Send: func(m message.Message) { c.sent = append(c.sent, m) }}
	c.SetFence([]autopilot.FenceItem{{Command: common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, Size: 100}})
	return c
}

func (c *conversation) tell(body message.Message) { c.Handle(mavlink.Message{System: 255, Body: body}) }

func (c *conversation) lastResult() common.MAV_MISSION_RESULT {
	return c.sent[len(c.sent)-1].(*common.MessageMissionAck).Type
}

func TestAStalledUploadBarsDownloadsUntilItIsGivenUp(t *testing.T) {
	c := newConversation()
	c.tell(&common.MessageMissionCount{Count: 3, MissionType: fence})
	c.tell(&common.MessageMissionRequestList{MissionType: fence})
	require.Equal(t, common.MAV_MISSION_DENIED, c.lastResult())

	c.sent = nil
	for now := time.Duration(0); now < 10*time.Second; now += 100 * time.Millisecond {
		c.RequestItems(now)
	}
	require.Len(t, c.sent, itemTries+1)
	require.Equal(t, common.MAV_MISSION_OPERATION_CANCELLED, c.lastResult())
	require.Len(t, c.Fence(), 1, "the old fence stays")
}

func TestRequestsOutOfRangeAreRefusedAndThoseForOthersIgnored(t *testing.T) {
	c := newConversation()
	c.tell(&common.MessageMissionRequestList{TargetSystem: 3})
	require.Empty(t, c.sent)
	for want, request := range map[common.MAV_MISSION_RESULT]message.Message{
		common.MAV_MISSION_UNSUPPORTED:      &common.MessageMissionRequestList{MissionType: common.MAV_MISSION_TYPE_ALL},
		common.MAV_MISSION_INVALID_SEQUENCE: &common.MessageMissionRequestInt{Seq: 7},
		common.MAV_MISSION_ERROR:            &common.MessageMissionItemInt{},
	} {
		c.tell(request)
		require.Equal(t, want, c.lastResult())
	}
}
