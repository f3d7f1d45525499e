package telemetry

import (
	"errors"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

const (
	step      = 200 * time.Millisecond
	fenceKind = common.MAV_MISSION_TYPE_FENCE
)

var triangle = []geo.Zone{{Ring: orb.Ring{{10, 50}, {10.01, 50}, {10, 50.01}}}}

type bench struct {
	*Port
	now, wall time.Duration
	offered   []geo.Fence
	refusal   error
}

func newBench() *bench {
	b := &bench{}
	b.Port = New(2, func(fence geo.Fence) error {
		b.offered = append(b.offered, fence)
		return b.refusal
	})
	b.Attach(pilot.New(pilot.Config{System: 2, Frame: geo.NewFrame(orb.Point{10, 50}), Hull: hull.Config{TopSpeed: 2, TurnRadius: 3}}))
	return b
}

func (b *bench) run(steps int, speedup time.Duration) (sent []mavlink.Message) {
	for range steps {
		b.now, b.wall = b.now+step, b.wall+step/speedup
		b.Observe(b.pilot.Step(b.now, step))
		sent = append(sent, b.Flush(b.wall)...)
	}
	return sent
}

func (b *bench) ask(body message.Message) []mavlink.Message {
	b.Receive(b.now, mavlink.Message{System: 255, Component: 190, Body: body})
	return b.run(1, 1)
}

func (b *bench) upload(items []autopilot.FenceItem) []mavlink.Message {
	sent := b.ask(&common.MessageMissionCount{TargetSystem: 2, Count: uint16(len(items)), MissionType: fenceKind})
	for seq, item := range items {
		sent = b.ask(item.Message(uint16(seq), 2, 1))
	}
	return sent
}

func (b *bench) fenceSize() uint16 {
	return testkit.Only[*common.MessageMissionCount](b.ask(&common.MessageMissionRequestList{TargetSystem: 2, MissionType: fenceKind}))[0].Count
}

func TestStreamsKeepTheOperatorsPace(t *testing.T) {
	b := newBench()
	sent := b.run(1000, 100)
	require.Len(t, testkit.Only[*common.MessageHeartbeat](sent), 2)
	require.Len(t, testkit.Only[*common.MessageGlobalPositionInt](sent), 10)
	require.EqualValues(t, 50e7, testkit.Only[*common.MessageHomePosition](sent)[0].Latitude)

	b.pilot.Kill()
	require.Empty(t, b.ask(&common.MessageParamRequestList{}), "the dead are silent")
}

func TestModeChangesAreObeyedAndShownAtOnce(t *testing.T) {
	b := newBench()
	b.run(1, 1)
	sent := b.ask(&common.MessageCommandLong{TargetSystem: 2, TargetComponent: 1, Command: common.MAV_CMD_DO_SET_MODE, Param1: 1, Param2: autopilot.RoverHold})
	require.Equal(t, common.MAV_RESULT_ACCEPTED, testkit.Only[*common.MessageCommandAck](sent)[0].Result)
	require.EqualValues(t, autopilot.RoverHold, testkit.Only[*common.MessageHeartbeat](sent)[0].CustomMode)

	sent = b.ask(&common.MessageCommandInt{TargetSystem: 2, TargetComponent: 1, Command: common.MAV_CMD_NAV_TAKEOFF})
	require.Equal(t, common.MAV_RESULT_UNSUPPORTED, testkit.Only[*common.MessageCommandAck](sent)[0].Result)
	require.Empty(t, testkit.Only[*common.MessageCommandAck](b.ask(&common.MessageCommandLong{TargetSystem: 3, TargetComponent: 1})))
}

func TestOnlyParametersThatActCanBeSet(t *testing.T) {
	b := newBench()
	set := func(name string) float32 {
		return testkit.Only[*common.MessageParamValue](b.ask(&common.MessageParamSet{TargetSystem: 2, TargetComponent: 1, ParamId: name, ParamValue: 9}))[0].ParamValue
	}
	require.EqualValues(t, 9, set("FS_GCS_TIMEOUT"))
	require.EqualValues(t, 2, set("WP_SPEED"))
}

func TestAFenceIsOfferedOnceAndKept(t *testing.T) {
	b := newBench()
	items := autopilot.FenceItems(triangle)
	require.Equal(t, common.MAV_MISSION_ACCEPTED, testkit.Only[*common.MessageMissionAck](b.upload(items))[0].Type)
	require.Equal(t, common.MAV_MISSION_ACCEPTED, testkit.Only[*common.MessageMissionAck](b.ask(items[2].Message(2, 2, 1)))[0].Type, "as after a lost acknowledgement")
	items[0].Lat--
	b.upload(items)
	require.Equal(t, []geo.Fence{{Zones: triangle}}, b.offered)
	require.EqualValues(t, 3, b.fenceSize())
}

func TestABadUploadLeavesTheOldFence(t *testing.T) {
	b := newBench()
	b.ShowFence(geo.Fence{Zones: []geo.Zone{{Centre: orb.Point{10, 50}, Radius: 100}}})
	items := autopilot.FenceItems(triangle)

	sent := b.upload(items[:2])
	require.Equal(t, common.MAV_MISSION_ERROR, testkit.Only[*common.MessageMissionAck](sent)[0].Type)
	require.Contains(t, testkit.Only[*common.MessageStatustext](sent)[0].Text, "Fence refused: the polygon")

	b.refusal = errors.New("too late")
	require.Equal(t, "Fence refused: too late", testkit.Only[*common.MessageStatustext](b.upload(items))[0].Text)
	require.EqualValues(t, 1, b.fenceSize())
}
