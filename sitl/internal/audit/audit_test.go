package audit_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func straightTrack(from, to geo.Vec, seconds int) (track results.Track) {
	frame := geo.NewFrame(lakes.Origin)
	for second := range seconds + 1 {
		track.Points = append(track.Points, frame.ToLonLat(from.Lerp(to, float64(second)/float64(seconds))))
		track.Times = append(track.Times, float64(second))
	}
	return track
}

func TestFiguresOfTwoKnownTracks(t *testing.T) {
	area := lakes.Area("box", lakes.Region(lakes.Rectangle(0, 0, 200, 100)), nil)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 20})
	require.NoError(t, err)

	disc := audit.Sonar{Swath: 20, Speed: 2}
	got := audit.Measure(audit.Truth{Chart: chart, Sonars: []audit.Sonar{disc, disc}}, &results.Survey{
		Settings: companion.Setup{Settings: companion.Settings{Swath: 20, Speed: 2}},
		Tracks: []results.Track{
			straightTrack(geo.Vec{X: 1, Y: 30}, geo.Vec{X: 199, Y: 30}, 99),
			straightTrack(geo.Vec{X: 199, Y: 60}, geo.Vec{X: -29, Y: 60}, 57), // runs 29 m up the beach
		},
	})

	require.InDelta(t, 0.4, got.Coverage, 0.005)
	require.InDelta(t, 198+228, got.Length, 0.01)
	require.InDelta(t, 32, got.Outside, 0.01, "eight steps of 4 m end on land")
	require.InDelta(t, 30, got.Separation, 0.01)
	require.InDelta(t, 4, got.TopSpeed, 0.01)
	require.InDelta(t, 1, got.Clearance, 0.01)
	require.InDelta(t, 100, got.Bound, 1.5)
}

func TestOnlyRunsOfHalfAMinuteCountAsStraight(t *testing.T) {
	chart, err := geo.NewChart(lakes.Area("box", lakes.Region(lakes.Rectangle(0, 0, 200, 100)), nil), geo.Spec{CellSize: 20})
	require.NoError(t, err)
	long, short := straightTrack(geo.Vec{X: 1, Y: 30}, geo.Vec{X: 121, Y: 30}, 60), straightTrack(geo.Vec{X: 1, Y: 70}, geo.Vec{X: 41, Y: 70}, 20)
	long.Headings, short.Headings = slices.Repeat([]float64{90}, 61), slices.Repeat([]float64{90}, 21)
	sonar := audit.Sonar{Swath: 20, Speed: 2, SideScan: true}
	got := audit.Measure(audit.Truth{Chart: chart, Sonars: []audit.Sonar{sonar, sonar}}, &results.Survey{Tracks: []results.Track{long, short}})
	require.InDelta(t, 0.16, got.Coverage, 0.005)
	require.InDelta(t, 0.12, got.Straight, 0.005)
}
