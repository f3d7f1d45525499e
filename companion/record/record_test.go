package record

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// chart has a grain of 1/16 m, so that the positions below are exact.
var chart = &geo.Chart{Tiling: geo.Tiling{Size: 16}}

// stored pairs records with the bytes that journals hold for them. Those must never change.
var stored = map[string]Record{
	"01ac02ec01c00280054000": Swept{300, coverage.Pass{Path: []geo.Vec{{X: 10, Y: 20}, {X: 12, Y: 20}}, Footprint: coverage.Footprint{Radius: 14.75}}, 0},
	"0205f0012000002000":     Swept{5, coverage.Pass{Path: []geo.Vec{{}, {X: 1}}, Footprint: coverage.Footprint{Radius: 15, Blind: 2, Abeam: true}}, 0},
	"0c0705f0012000002000":   Swept{5, coverage.Pass{Path: []geo.Vec{{}, {X: 1}}, Footprint: coverage.Footprint{Radius: 15, Blind: 2, Abeam: true}}, 3},
	"0301c80163":             Marks{{Spot: coverage.Spot{X: 100, Y: -50}, Version: 1}},
	"048002":                 Note{0x80, 2},
	"05b81702e25cdb01020300": Game{3000, care.GameRecord{Kind: care.Resilience, Trigger: 2, Moves: []care.Move{{Player: 1, Task: 1}, {Player: 3, Task: care.None}}, PlayerGain: 0.25, TeamGain: -0.125, Shares: true}},
	"08020007":               Order{Order: safety.Pause, Clock: 7},
	"093c03204006":           Dropout{Time: 60, Vehicle: 3, Position: geo.Vec{X: 1, Y: 2}, Cause: safety.Flooding},
	"0a80ee89ab0d":           Epoch{Unix: 1_790_000_000},
}

func TestRecordsKeepTheirBytes(t *testing.T) {
	for text, record := range stored {
		bodies := Encode(chart, record)
		require.Len(t, bodies, 1)
		require.Equal(t, text, hex.EncodeToString(bodies[0]))
		decoded, err := Decode(chart, bodies[0])
		require.NoError(t, err)
		require.Equal(t, record, decoded)
	}
}

func TestALongStrokeIsCutIntoEntriesThatJoinUp(t *testing.T) {
	long := Swept{Time: 2_000_000, Pass: coverage.Pass{Footprint: coverage.Footprint{Radius: 900, Blind: 50, Abeam: true}}}
	for i := range 40 {
		long.Path = append(long.Path, geo.Vec{X: 190_000 + float64(i*i), Y: 190_000 - float64(i%2*700)})
	}
	joined := long.Path[:1:1]
	for _, body := range Encode(chart, long) {
		require.LessOrEqual(t, len(body), mesh.MaxEntry)
		piece, err := Decode(chart, body)
		require.NoError(t, err)
		require.Equal(t, joined[len(joined)-1], piece.(Swept).Path[0])
		joined = append(joined, piece.(Swept).Path[1:]...)
	}
	require.Equal(t, long.Path, joined)
}

func TestAHeartbeatSurvivesItsEncoding(t *testing.T) {
	sent := Heartbeat{
		Position: geo.Vec{X: 4000.5, Y: -12}, Located: true, Velocity: geo.Vec{X: -1.2, Y: -1.6},
		Status: care.Status{State: care.Working, Task: 249, WorkLeft: 40_000},
		Able:   true, Action: safety.GoHome, Cause: safety.SonarSilent, Sonar: sonar.Silent,
		Charge: 0.37, Battery: care.BatteryForShare(5000), Suspicions: care.Suspicions{4, 200}, Obeyed: 9,
	}
	encoded := sent.Append(nil, chart)
	require.Len(t, encoded, HeartbeatSize)
	got, err := DecodeHeartbeat(chart, encoded)
	require.NoError(t, err)

	require.Less(t, got.Velocity.Dist(sent.Velocity), 0.05)
	require.InEpsilon(t, sent.WorkLeft, got.WorkLeft, 0.04)
	require.InDelta(t, sent.Battery.Reliability(8000), got.Battery.Reliability(8000), 0.04)
	got.Velocity, got.WorkLeft, got.Battery = sent.Velocity, sent.WorkLeft, sent.Battery
	require.Equal(t, sent, got)

	_, err = DecodeHeartbeat(chart, encoded[1:])
	require.ErrorIs(t, err, ErrMalformed)
}

func FuzzDecode(f *testing.F) {
	for _, record := range stored {
		f.Add(Encode(chart, record)[0])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		record, err := Decode(chart, body)
		if err != nil || len(body) > mesh.MaxEntry {
			return
		}
		for _, again := range Encode(chart, record) {
			_, err := Decode(chart, again)
			require.NoError(t, err)
		}
	})
}
