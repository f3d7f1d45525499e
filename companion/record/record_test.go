package record

import (
	"encoding/hex"
	"testing"

	"github.com/paulmach/orb"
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

var (
	lane     = coverage.Pass{Path: []geo.Vec{{X: 10, Y: 20}, {X: 12, Y: 20}}, Footprint: coverage.Footprint{Radius: 14.75}}
	sideScan = coverage.Pass{Path: []geo.Vec{{}, {X: 1}}, Footprint: coverage.Footprint{Radius: 15, Blind: 2, Abeam: true}}
	lopsided = coverage.Pass{Path: sideScan.Path, Headings: []geo.Vec{{X: 1}, {X: 1}}, Footprint: sideScan.Footprint, Extra: -1.5, Error: 0.5}
)

// stored pairs records with the bytes that journals hold for them. Those must never change.
var stored = map[string]Record{
	"198c800c01":                       Revisit{Of: sonar.ID{Vehicle: 3, Serial: 12}, Count: 1},
	"80ac0200ec01c00280054000":         Swept{Time: 300, Pass: lane},
	"bf0508f00120092f0303000000200000": Swept{Time: 5, Pass: lopsided, Revision: 9, Since: 2, After: 3},
	"0301c80163":                       Marks{{Spot: coverage.Spot{X: 100, Y: -50}, Version: 1}},
	"048002":                           Note{Data: []byte{0x80, 2}},
	"0c098002":                         Note{Revision: 9, Data: []byte{0x80, 2}},
	"0d01b817900396016464901c009003":   Abilities{Clock: 1, Swath: 30, Blind: 4, Speed: 1.5, TurnRadius: 1, HullRadius: 1, Endurance: 3600, Height: 4},
	"0d01b817900396016464901c00":       Abilities{Clock: 1, Swath: 30, Blind: 4, Speed: 1.5, TurnRadius: 1, HullRadius: 1, Endurance: 3600},
	"1202190464f403":                   Sortie{Clock: 4, Stage: Returning, From: 100, To: 500, Charge: 0.25},
	"13010280f0fa020092fe1ebc053c":     Base{Clock: 2, Fixed: true, Home: orb.Point{5, 52}, Range: 700, Swap: 60},
	"14030180f0fa020092fe1e":           Home{Vehicle: 3, Clock: 1, Place: orb.Point{5, 52}},
	"0e090201":                         Holding{Revision: 9, Clock: 2, Fit: FitsPart},
	"1a0206":                           Storage{Clock: 2, Troubles: RecordingStopped | JournalFailing},
	"0f0301":                           FenceRequest{Vehicle: 3, Number: 1},
	"100009020100000002000000":         Header{Number: 9, Pieces: 2, Sum: 1, Base: 2},
	"110102":                           Piece{1, 2},
	"05b81702e25cdb01020300":           Game{3000, care.GameRecord{Kind: care.Resilience, Trigger: 2, Moves: []care.Move{{Player: 1, Task: 1}, {Player: 3, Task: care.None}}, PlayerGain: 0.25, TeamGain: -0.125, Shares: true}},
	"08020007":                         Order{Order: safety.Pause, Clock: 7},
	"093c03204006":                     Dropout{Time: 60, Vehicle: 3, Position: geo.Vec{X: 1, Y: 2}, Cause: safety.Flooding},
	"0a80ee89ab0d":                     Epoch{Unix: 1_790_000_000},
}

func TestRecordsKeepTheirBytes(t *testing.T) {
	for text, record := range stored {
		bodies := Encode(chart.Grain(), record)
		require.Len(t, bodies, 1)
		require.Equal(t, text, hex.EncodeToString(bodies[0]))
		decoded, err := Decode(chart.Grain(), bodies[0])
		require.NoError(t, err)
		require.Equal(t, record, decoded)
	}
}

func TestAPassWithEveryFieldFarFromTheOriginLosesNoTrack(t *testing.T) {
	pass := coverage.Pass{
		Path: []geo.Vec{{X: 9000, Y: 7000}, {X: 9022, Y: 7020}, {X: 9024, Y: 7023}}, Headings: []geo.Vec{geo.Polar(1, 3.1), geo.Polar(1, -3.1), geo.Polar(1, -2.8)},
		Footprint: coverage.Footprint{Radius: 40, Blind: 3, Abeam: true}, Extra: 9, Error: 1.5,
	}
	length, last := 0.0, geo.Vec{}
	for _, body := range Encode(chart.Grain(), Swept{Time: 90_000, Pass: pass, Revision: 900, Since: 89_700, After: 300}) {
		require.LessOrEqual(t, len(body), mesh.MaxEntry)
		decoded, err := Decode(chart.Grain(), body)
		require.NoError(t, err)
		got := decoded.(Swept)
		require.InDelta(t, pass.Error, got.Error, chart.Grain())
		length, last = length+geo.PathLength(got.Path), got.Headings[len(got.Headings)-1]
	}
	require.InDelta(t, geo.PathLength(pass.Path), length, 0.1)
	require.InDelta(t, -2.8, last.Angle(), 1e-3)
}

func TestPassesOfVersion1AreStillRead(t *testing.T) {
	for text, want := range map[string]Swept{"01ac02ec01c00280054000": {Time: 300, Pass: lane}, "0205f0012000002000": {Time: 5, Pass: sideScan}} {
		body, _ := hex.DecodeString(text)
		got, err := Decode(chart.Grain(), body)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestAVehicleWithNoChartTellsItsLongitudeAndLatitude(t *testing.T) {
	sent := Heartbeat{Place: &orb.Point{-179.1234567, 60.5}, Located: true, Charge: 0.5, Obeyed: 3}
	encoded := sent.Append(nil, nil)
	require.Len(t, encoded, mesh.MaxStatus)
	got, err := DecodeHeartbeat(nil, encoded)
	require.NoError(t, err)
	require.Equal(t, []any{sent.Place, true, 0.5, uint8(3)}, []any{got.Place, got.Located, got.Charge, got.Obeyed})

	got, err = DecodeHeartbeat(nil, (&Heartbeat{Located: true}).Append(nil, chart))
	require.NoError(t, err)
	require.False(t, got.Located, "a position in the survey's frame means nothing without a chart")
}

func TestWhichSelectionOutranksWhich(t *testing.T) {
	rising := []Selection{{}, {Survey: 9}, {Survey: 3, Edited: true}, {Survey: 1, Epoch: 1}, {Survey: 2, Epoch: 1}, {Survey: 1, Epoch: 2}}
	for i, a := range rising {
		require.Equal(t, a, DecodeSelection(a.Encode()))
		for j, b := range rising {
			require.Equal(t, i > j, a.Outranks(b), "%v, %v", a, b)
		}
	}
	require.False(t, Selection{Survey: 9}.Outranks(Selection{Survey: 8}), "a wrong fence must not draw the fleet away")
}

func TestALongPassIsCutIntoEntriesThatJoinUp(t *testing.T) {
	long := Swept{Time: 2_000_000, Pass: coverage.Pass{Footprint: coverage.Footprint{Radius: 900, Blind: 50, Abeam: true}}}
	for i := range 40 {
		long.Path = append(long.Path, geo.Vec{X: 190_000 + float64(i*i), Y: 190_000 - float64(i%2*700)})
	}
	joined := long.Path[:1:1]
	for _, body := range Encode(chart.Grain(), long) {
		require.LessOrEqual(t, len(body), mesh.MaxEntry)
		piece, err := Decode(chart.Grain(), body)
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
	require.Len(t, encoded, heartbeatSize)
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
		f.Add(Encode(chart.Grain(), record)[0])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		record, err := Decode(chart.Grain(), body)
		if err != nil || len(body) > mesh.MaxEntry {
			return
		}
		for _, again := range Encode(chart.Grain(), record) {
			_, err := Decode(chart.Grain(), again)
			require.NoError(t, err)
		}
	})
}
