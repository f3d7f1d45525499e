package groundstation

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/mavlink"
)

const step = 200 * time.Millisecond

// bench is a Station for system 3, and the vehicle behind it.
type bench struct {
	*Station
	now     time.Duration
	obeyed  []Command
	values  Parameters
	refusal error
	route   Route // by which ask asks
	relayed []mavlink.Message
}

func newBench() *bench {
	b := &bench{values: Parameters{Swath: 30, Overlap: 0.1, Speed: 2, Standoff: 8}}
	b.Station = New(b)
	b.SetAutopilot(3, mavlink.CompanionComponent, true)
	return b
}

func (b *bench) Parameters() Parameters { return b.values }

func (b *bench) Obey(c Command) error {
	if b.refusal == nil {
		b.obeyed = append(b.obeyed, c)
	}
	return b.refusal
}

func (b *bench) Configure(p Parameters) error {
	if b.refusal == nil {
		b.values = p
	}
	return b.refusal
}

func (b *bench) ask(body message.Message) []mavlink.Message {
	b.Receive(b.now, b.route, mavlink.Message{System: 255, Component: 190, Body: body})
	return b.run(step)
}

func (b *bench) run(span time.Duration) (sent []mavlink.Message) {
	for end := b.now + span; b.now < end; b.now += step {
		direct, relayed := b.Flush(b.now)
		sent, b.relayed = append(sent, direct...), append(b.relayed, relayed...)
	}
	return sent
}

func said(messages []mavlink.Message) string {
	var all strings.Builder
	for _, chunk := range testkit.Only[*common.MessageStatustext](messages) {
		all.WriteString(chunk.Text)
	}
	return all.String()
}

func TestShippedActionsGiveEveryCommand(t *testing.T) {
	data, err := os.ReadFile("../../examples/qgroundcontrol-actions.json")
	require.NoError(t, err)
	var file struct {
		Version  int
		FileType string
		Actions  []struct {
			Label, Description string
			MavCmd             uint16
			CompID             uint8
			Param1             float32
		}
	}
	require.NoError(t, json.Unmarshal(data, &file))
	require.Equal(t, 1, file.Version)
	require.Equal(t, "MavlinkActions", file.FileType)

	b := newBench()
	seen := map[Command]bool{}
	for i, action := range file.Actions {
		id := common.MAV_CMD(action.MavCmd)
		sent := b.ask(&common.MessageCommandLong{TargetSystem: 3, TargetComponent: action.CompID, Command: id, Param1: action.Param1})
		require.Equal(t, []*common.MessageCommandAck{{Command: id, TargetSystem: 255, TargetComponent: 190}}, testkit.Only[*common.MessageCommandAck](sent))
		require.Contains(t, action.Label, b.obeyed[i].Action.String())
		require.Equal(t, strings.Contains(action.Label, "fleet"), b.obeyed[i].Fleet)
		require.NotEmpty(t, action.Description)
		seen[b.obeyed[i]] = true
	}
	require.Len(t, seen, 8)
}

func TestRefusalsSayWhy(t *testing.T) {
	for name, c := range map[string]struct {
		id     common.MAV_CMD
		scope  float32
		result common.MAV_RESULT
		text   string
	}{
		"by the vehicle": {Start.MAVCmd(), 1, common.MAV_RESULT_FAILED, "Shoal: fleet start refused: the autopilot holds no fence"},
		"bad scope":      {Pause.MAVCmd(), 7, common.MAV_RESULT_DENIED, "Shoal: pause refused: param1 is 7, not 0 (this vehicle) or 1 (the fleet)"},
		"unknown":        {common.MAV_CMD_USER_5, 0, common.MAV_RESULT_UNSUPPORTED, ""},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench()
			b.refusal = errors.New("the autopilot holds no fence")
			sent := b.ask(&common.MessageCommandInt{TargetSystem: 3, TargetComponent: 191, Command: c.id, Param1: c.scope})
			require.Equal(t, c.result, testkit.Only[*common.MessageCommandAck](sent)[0].Result)
			require.Equal(t, c.text, said(sent))
		})
	}
}

func TestCommandsForOthersAreIgnored(t *testing.T) {
	b := newBench()
	for _, target := range [][2]uint8{{4, 191}, {3, 1}, {3, 0}} {
		sent := b.ask(&common.MessageCommandLong{TargetSystem: target[0], TargetComponent: target[1], Command: Start.MAVCmd()})
		require.Empty(t, testkit.Only[*common.MessageCommandAck](sent))
	}
	require.Empty(t, b.obeyed)
}

func TestParametersAreListedReadAndAnnounced(t *testing.T) {
	b := newBench()
	require.Empty(t, testkit.Only[*common.MessageParamValue](b.run(time.Minute)), "nobody is listening")
	require.Len(t, testkit.Only[*common.MessageParamValue](b.ask(&common.MessageParamRequestList{TargetSystem: 3})), 4)

	want := []*common.MessageParamValue{{ParamId: "SHOAL_SPEED", ParamValue: 2, ParamType: common.MAV_PARAM_TYPE_REAL32, ParamCount: 4, ParamIndex: 2}}
	require.Equal(t, want, testkit.Only[*common.MessageParamValue](b.ask(&common.MessageParamRequestRead{TargetSystem: 3, TargetComponent: 191, ParamIndex: 2})))
	require.Equal(t, want, testkit.Only[*common.MessageParamValue](b.ask(&common.MessageParamRequestRead{TargetSystem: 3, TargetComponent: 191, ParamIndex: -1, ParamId: "SHOAL_SPEED"})))
	require.Contains(t, said(b.ask(&common.MessageParamRequestRead{TargetSystem: 3, TargetComponent: 191, ParamIndex: 4})), "no such parameter")

	b.ask(&common.MessageHeartbeat{Type: common.MAV_TYPE_GCS})
	require.Len(t, testkit.Only[*common.MessageParamValue](b.run(9*time.Second)), 4)
}

func TestParameterChanges(t *testing.T) {
	b := newBench()
	set := func(value float32) (float32, string) {
		sent := b.ask(&common.MessageParamSet{TargetSystem: 3, TargetComponent: 191, ParamId: "SHOAL_OVERLAP", ParamValue: value, ParamType: common.MAV_PARAM_TYPE_REAL32})
		return testkit.Only[*common.MessageParamValue](sent)[0].ParamValue, said(sent)
	}
	echo, _ := set(0.2)
	require.Equal(t, float32(0.2), echo)
	require.Equal(t, Parameters{Swath: 30, Overlap: 0.2, Speed: 2, Standoff: 8}, b.values, "exactly the decimal that was typed")

	echo, why := set(float32(math.NaN()))
	require.Equal(t, float32(0.2), echo)
	require.Contains(t, why, "not a number")

	b.refusal = errors.New("the survey has started")
	echo, why = set(0.3)
	require.Equal(t, float32(0.2), echo)
	require.Equal(t, "Shoal: SHOAL_OVERLAP refused: the survey has started", why)
	_, why = set(0.2)
	require.Empty(t, why, "the value in force is no change")
}

func TestTextsAreRateLimitedMostSevereFirst(t *testing.T) {
	b := newBench()
	for i := range 40 {
		b.Say(Info, fmt.Sprint("contact ", i))
		b.Say(Info, "contact 0")
	}
	b.Say(Critical, "leak")
	texts := testkit.Only[*common.MessageStatustext](b.run(3 * time.Second))
	require.Len(t, texts, 3)
	require.Equal(t, []string{"Shoal: leak", "Shoal: contact 0", "Shoal: contact 1"}, []string{texts[0].Text, texts[1].Text, texts[2].Text})
	require.True(t, strings.HasSuffix(said(b.run(time.Minute)), "Shoal: 9 more texts were not sent"))
}

func TestLongTextsEndWithAShortChunk(t *testing.T) {
	for length, chunks := range map[int]int{49: 1, 50: 2, 51: 2, 100: 3, 900: 4} {
		b := newBench()
		b.Say(Info, strings.Repeat("x", length-len("Shoal: ")))
		texts := testkit.Only[*common.MessageStatustext](b.run(step))
		require.Len(t, texts, chunks, length)
		for i, chunk := range texts {
			require.Equal(t, i < chunks-1, len(chunk.Text) == chunkBytes)
			require.Equal(t, chunks > 1, chunk.Id != 0)
			require.EqualValues(t, i, chunk.ChunkSeq)
		}
	}
}

func TestMarkupDoesNotReachTheGroundStation(t *testing.T) {
	b := newBench()
	b.Say(Info, "<b>Vassivière</b>\n")
	require.Equal(t, "Shoal: ?b?Vassivi?re?/b? ", said(b.run(step)))
}

func TestMarkersAreRefreshedAndNeverRelayed(t *testing.T) {
	b := newBench()
	markers := []Marker{{1, "MILCO 12345", orb.Point{180.002, -16.5}}, {2, "C 2", orb.Point{1, 2}}}
	b.SetMarkers(markers)
	sent := b.run(time.Minute)
	shown := testkit.Only[*common.MessageAdsbVehicle](sent)
	require.Len(t, shown, 4)
	require.Equal(t, shown[0], shown[2])
	require.NotEqual(t, shown[0].IcaoAddress, shown[1].IcaoAddress)
	require.Equal(t, "MILCO 12", shown[0].Callsign)
	require.EqualValues(t, -1799980000, shown[0].Lon)
	require.EqualValues(t, 19, shown[0].Flags)
	require.Empty(t, b.relayed)

	b.run(time.Second)
	markers[1].Position = orb.Point{1, 3}
	b.SetMarkers(markers)
	moved := testkit.Only[*common.MessageAdsbVehicle](b.run(time.Second))
	require.Len(t, moved, 1, "only what changed is sent early")
	require.Equal(t, shown[1].IcaoAddress, moved[0].IcaoAddress)
}

func TestAnswersGoBackByTheirRouteAndNewsGoesOnce(t *testing.T) {
	b := newBench()
	b.Say(Info, "one")
	require.Equal(t, "Shoal: one", said(b.run(time.Second)))
	b.ask(&common.MessageHeartbeat{Type: common.MAV_TYPE_GCS})
	b.Say(Info, "two")
	require.Equal(t, "Shoal: two", said(b.run(time.Second)))
	require.Equal(t, "Shoal: one", said(b.relayed))

	b.route = Relayed
	direct := b.ask(&common.MessageCommandLong{TargetSystem: 3, TargetComponent: 191, Command: Pause.MAVCmd()})
	require.Empty(t, testkit.Only[*common.MessageCommandAck](direct))
	require.Len(t, testkit.Only[*common.MessageCommandAck](b.relayed), 1)
}

func TestADeadAutopilotIsNotMasked(t *testing.T) {
	b := newBench()
	b.SetMarkers([]Marker{{ID: 1}})
	beats := testkit.Only[*common.MessageHeartbeat](b.run(5 * time.Second))
	require.Len(t, beats, 5)
	require.Equal(t, common.MAV_TYPE_ONBOARD_CONTROLLER, beats[0].Type)

	b.SetAutopilot(3, mavlink.CompanionComponent, false)
	b.Say(Info, "news")
	require.Equal(t, "Shoal: the autopilot is silent", said(b.run(step)))
	require.Empty(t, b.run(time.Minute))
	require.Len(t, testkit.Only[*common.MessageCommandAck](b.ask(&common.MessageCommandLong{TargetSystem: 3, TargetComponent: 191, Command: Pause.MAVCmd()})), 1)

	b.SetAutopilot(3, mavlink.CompanionComponent, true)
	require.Equal(t, "Shoal: news", said(b.run(step)))
}

func BenchmarkIdleStep(b *testing.B) {
	station := newBench()
	b.ReportAllocs()
	for now := time.Duration(0); b.Loop(); now += step {
		station.SetAutopilot(3, mavlink.CompanionComponent, true)
		station.Flush(now)
	}
}
