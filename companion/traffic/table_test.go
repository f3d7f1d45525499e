package traffic_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

const ferry traffic.ID = 235_000_001

var frame = geo.NewFrame(orb.Point{-4, 50})

func newTable() *traffic.Table {
	table := &traffic.Table{}
	table.SetCentre(&frame, geo.Vec{})
	return table
}

func report(id traffic.ID, east, speed float64) traffic.Report {
	return traffic.Report{ID: id, Located: true, Position: frame.ToLonLat(geo.Vec{X: east}), Velocity: geo.Vec{X: speed}}
}

func TestATrackIsReckonedAheadUntilItIsStale(t *testing.T) {
	table := newTable()
	table.Add(0, traffic.Report{ID: ferry, Name: "TERN", Bow: 30, Stern: 10})
	require.Empty(t, table.Tracks(0))
	table.Add(time.Second, report(ferry, 100, 5))
	late := report(ferry, 900, 5)
	late.Age = 20 * time.Second
	table.Add(2*time.Second, late)

	track := table.Tracks(11 * time.Second)[0]
	require.InDelta(t, 150, track.Place(&frame, 11*time.Second).X, 0.01)
	require.Equal(t, "TERN", track.Name)
	require.Empty(t, table.Tracks(2*time.Minute))
}

func TestImpossibleReportsAreIgnored(t *testing.T) {
	for name, spoil := range map[string]func(*traffic.Report){
		"no number":           func(r *traffic.Report) { r.ID = 0 },
		"a coast station":     func(r *traffic.Report) { r.ID = 2_320_001 },
		"a buoy":              func(r *traffic.Report) { r.ID = 992_351_000 },
		"too fast":            func(r *traffic.Report) { r.Velocity.X = 50 },
		"no speed at all":     func(r *traffic.Report) { r.Velocity.X = math.NaN() },
		"off the map":         func(r *traffic.Report) { r.Position = orb.Point{181, 91} },
		"over the horizon":    func(r *traffic.Report) { r.Position[1]++ },
		"across the earth":    func(r *traffic.Report) { r.Position = orb.Point{176, -50.38} },
		"an hour old":         func(r *traffic.Report) { r.Age = time.Hour },
		"dated in the future": func(r *traffic.Report) { r.Age = -time.Hour },
	} {
		table, r := newTable(), report(ferry, 100, 5)
		spoil(&r)
		table.Add(time.Hour, r)
		require.Empty(t, table.Tracks(time.Hour), name)
	}
}

func TestATransmitterThatRepeatsOneFixIsTakenToLieStill(t *testing.T) {
	table := newTable()
	table.Add(0, report(ferry, 100, 5))
	table.Add(10*time.Second, report(ferry, 100, 5))
	require.Zero(t, table.Tracks(10 * time.Second)[0].Velocity)
}

func TestAFloodLeavesTheNearestVessels(t *testing.T) {
	table := newTable()
	for i := range 5000 {
		if table.Add(0, report(ferry+1+traffic.ID(i), 500+float64(i*7%9000), 1)); i == 2500 {
			table.Add(0, report(ferry, 100, 5))
		}
		table.Add(0, traffic.Report{ID: ferry + 100_000 + traffic.ID(i), Name: "NOWHERE"})
	}
	tracks := table.Tracks(0)
	require.Len(t, tracks, traffic.MostTracks)
	require.Equal(t, ferry, tracks[0].ID)
}

func TestEachReportIsPostedOnceAndReachesANodeWithNoReceiver(t *testing.T) {
	tables, posts := []*traffic.Table{newTable(), newTable(), newTable()}, 0
	for now := time.Minute; now < 2*time.Minute; now += time.Second {
		if now%(10*time.Second) == 0 {
			r := report(ferry, 5*now.Seconds(), 5)
			r.Name, r.Bow, r.Stern = "TWENTY LETTERS EXACTLY", 29, 9
			tables[0].Add(now, r)
			tables[1].Add(now, r)
		}
		for _, from := range tables {
			if body := from.Bulletin(now); body != nil {
				require.LessOrEqual(t, len(body), mesh.MaxBulletin)
				posts++
				for _, to := range tables {
					to.Hear(now, 0, body)
					to.Hear(now, 0, body[:len(body)/3])
				}
			}
		}
	}
	require.Equal(t, 6+1, posts)
	track := tables[2].Tracks(2 * time.Minute)[0]
	require.InDelta(t, 600, track.Place(&frame, 2*time.Minute).X, 0.1)
	require.Equal(t, 40.0, track.Length())
	require.Equal(t, 38.0, tables[1].Tracks(2 * time.Minute)[0].Length(), "its receiver's figure is the better one")
	require.Contains(t, track.Name, "TWE")
}

func TestTheAutopilotsSpeedMayBeInTenthsOfAKnot(t *testing.T) {
	m := &common.MessageAisVessel{Mmsi: uint32(ferry), Lat: 500_000_000, Lon: -40_000_000, Cog: 9000, Velocity: 100, Tslc: 3, Flags: common.AIS_FLAGS_VALID_VELOCITY}
	require.InDelta(t, 5.144, traffic.FromAutopilot(m, true).Velocity.X, 0.001)
	require.InDelta(t, 1, traffic.FromAutopilot(m, false).Velocity.X, 0.001)
	require.Equal(t, 3*time.Second, traffic.FromAutopilot(m, true).Age)
	m.Cog = 36000
	require.Zero(t, traffic.FromAutopilot(m, true).Velocity)
}
