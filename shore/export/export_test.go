package export

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
)

// strip charts a rectangle 60 m wide, whose lanes run along X at Y = 15 and 45.
func strip(t *testing.T, length float64) *geo.Chart {
	frame := geo.NewFrame(orb.Point{5, 52})
	var ring orb.Ring
	for _, corner := range []geo.Vec{{}, {X: length}, {X: length, Y: 60}, {Y: 60}} {
		ring = append(ring, frame.ToLonLat(corner))
	}
	area, err := geo.Fence{Zones: []geo.Zone{{Ring: ring}}}.Area()
	require.NoError(t, err)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 30})
	require.NoError(t, err)
	return chart
}

func lane(chart *geo.Chart, vehicle uint8, seq uint32, y float64) mesh.Entry {
	pass := coverage.Pass{Path: []geo.Vec{{X: 1, Y: y}, {X: 299, Y: y}}, Footprint: coverage.Footprint{Radius: 16}}
	body := record.Encode(chart.Grain(), record.Swept{Time: 150, Pass: pass})[0]
	return mesh.Entry{Origin: mesh.Origin{Node: vehicle, Boot: 1}, Stream: mesh.Map, Seq: seq, Body: body}
}

// keep writes a vehicle's journal, and returns its path.
func keep(t *testing.T, folder string, chart *geo.Chart, vehicle uint8, entries ...mesh.Entry) string {
	own := tasking.OwnSurvey(chart)
	j, _, err := journal.Open(folder, journal.Header{
		Survey: own.Survey, Node: vehicle, Settings: companion.Setup{Settings: companion.Settings{Swath: 32, Speed: 2}},
	}, own.Entries, 0)
	require.NoError(t, err)
	if len(entries) > 0 {
		place := chart.Frame.ToLonLat(geo.Vec{X: 150, Y: 30})
		j.Append(journal.Batch{Entries: entries, Track: []journal.Fix{{Position: place}, {Time: time.Second, Position: place}}})
	}
	require.NoError(t, j.Close())
	return j.Path()
}

func merged(t *testing.T, paths ...string) *results.Survey {
	t.Helper()
	journals, notes, err := Find(paths)
	require.NoError(t, err)
	survey, err := Merge(journals)
	require.NoError(t, err)
	survey.Summary.Notes = append(survey.Summary.Notes, notes...)
	return survey
}

func TestJournalsAddUp(t *testing.T) {
	chart, first, second := strip(t, 300), t.TempDir(), t.TempDir()
	keep(t, first, chart, 1, lane(chart, 1, 0, 15))
	keep(t, second, chart, 2, lane(chart, 1, 0, 15), lane(chart, 2, 3, 45))

	alone := merged(t, first)
	require.InDelta(t, 0.51, alone.Summary.CoverageRatio, 0.02)
	require.False(t, alone.Summary.Complete)
	require.Contains(t, merged(t, second).Describe(), "Vehicle 1's journal was not given")

	both := merged(t, first, second, first)
	require.Greater(t, both.Summary.CoverageRatio, 0.98)
	require.Len(t, both.Swaths, 2)
	require.Equal(t, []float64{0, 1}, both.Tracks[0].Times)
	require.Contains(t, both.Describe(), "3 of the fleet's records are in none of these journals")
	require.NotContains(t, both.Describe(), "was not given")
}

func TestSurveysAreNeverMixed(t *testing.T) {
	old, recent, folder := strip(t, 300), strip(t, 330), t.TempDir()
	oldPath := keep(t, folder, old, 1, lane(old, 1, 0, 15))
	require.NoError(t, os.Chtimes(oldPath, time.Time{}, time.Now().Add(-time.Hour)))
	recentPath := keep(t, folder, recent, 1, lane(recent, 1, 0, 15))
	keep(t, folder, strip(t, 360), 1) // loaded, and never begun

	survey := merged(t, folder)
	require.InEpsilon(t, 330*60, survey.Summary.Water, 0.02)
	require.Contains(t, survey.Describe(), "Left out: "+oldPath)
	require.InEpsilon(t, 300*60, merged(t, oldPath, folder).Summary.Water, 0.02)
	_, _, err := Find([]string{oldPath, recentPath})
	require.ErrorContains(t, err, "cannot be merged")
}

func TestADamagedJournalIsNamedAndTheRestExported(t *testing.T) {
	chart, folder := strip(t, 300), t.TempDir()
	_, _, err := Find([]string{folder})
	require.ErrorContains(t, err, "holds no journal")

	damaged := filepath.Join(folder, "damaged.journal")
	require.NoError(t, os.WriteFile(damaged, []byte("scribble"), 0o600))
	_, _, err = Find([]string{folder})
	require.ErrorIs(t, err, journal.ErrDamaged)

	keep(t, folder, chart, 1, lane(chart, 1, 0, 15))
	require.Contains(t, merged(t, folder).Describe(), "contacts may be missing: journal "+damaged)
}

func TestReliabilityIsThatOfTheSurvivors(t *testing.T) {
	until := func(end time.Duration) []journal.Fix { return []journal.Fix{{}, {Time: end}} }
	m := merger{
		reliability: map[int]float64{1: 0.5, 2: 0.99, 3: 0.75, 4: 1},
		tracks:      map[int][]journal.Fix{1: until(time.Hour), 2: until(102 * time.Second), 3: until(time.Hour), 4: until(100 * time.Second)},
	}
	spread := m.survivorsReliability([]results.Failure{
		{Vehicle: 2, Time: 100, Cause: results.FellSilent},
		{Vehicle: 3, Time: 100, Cause: results.FellSilent}, // it was only out of range
		{Vehicle: 4, Time: 100, Cause: "taken over"},
	})
	require.InDeltaSlice(t, []float64{0.5, 0.75, 1}, []float64{spread.Min, spread.Mean, spread.Max}, 1e-9)
}
