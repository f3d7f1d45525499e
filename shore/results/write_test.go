package results_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/results"
)

func readFolder(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		require.NoError(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

func exported(t *testing.T, survey *results.Survey) map[string]string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, results.WriteExports(dir, survey))
	return readFolder(t, dir)
}

func features(t *testing.T, text string) []*geojson.Feature {
	t.Helper()
	collection, err := geojson.UnmarshalFeatureCollection([]byte(text))
	require.NoError(t, err)
	return collection.Features
}

func TestWriteLeavesFiveFilesInANewFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	require.NoError(t, results.Write(dir, resultstest.Survey(2, 200, 3)))
	files := readFolder(t, dir)
	assert.Len(t, files, 5)
	for _, name := range []string{"summary.json", "tracks.geojson", "contacts.geojson", "gaps.geojson", "report.html"} {
		assert.NotEmpty(t, files[name], name)
	}
}

func TestTheReportGivesEachVehicleItsOwnSwath(t *testing.T) {
	survey := resultstest.Survey(2, 200, 0)
	survey.Settings.Swath, survey.Fleet = 30, map[int]record.Abilities{2: {Swath: 100, Blind: 6, Speed: 1.5}}
	report := exported(t, survey)["report.html"]
	assert.Contains(t, report, "30 to 100 m")
	assert.Contains(t, report, `"widths":{"1":30,"2":100}`)
}

func TestANoteOnAFigureGoesOnlyWhereTheFigureDoes(t *testing.T) {
	survey := resultstest.Survey(1, 100, 0)
	survey.FigureNotes = []string{"Radio traffic is given as 0."}
	files := exported(t, survey)
	assert.Contains(t, files["summary.json"], survey.FigureNotes[0])
	assert.NotContains(t, files["report.html"], survey.FigureNotes[0])
}

func TestTheSameSurveyGivesTheSameBytesAndIsNotAltered(t *testing.T) {
	survey := resultstest.Survey(3, 300, 20)
	assert.Equal(t, exported(t, survey), exported(t, survey))
	assert.Equal(t, resultstest.Survey(3, 300, 20), survey)
}

func TestAFailedWriteLeavesEarlierResultsWhole(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, results.Write(dir, resultstest.Survey(2, 200, 3)))
	before := readFolder(t, dir)

	broken := resultstest.Survey(3, 100, 0)
	broken.Summary.Reliability.Mean = math.NaN() // spoils only the last file
	require.ErrorContains(t, results.Write(dir, broken), "summary.json")
	assert.Equal(t, before, readFolder(t, dir))
}

func TestCheckFolder(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, results.CheckFolder(filepath.Join(dir, "new", "deeper")))
	assert.Empty(t, readFolder(t, dir))

	file := filepath.Join(dir, "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	require.ErrorContains(t, results.CheckFolder(file), "is a file")
	require.ErrorContains(t, results.CheckFolder(filepath.Join(file, "below")), "is a file")

	require.NoError(t, os.Mkdir(filepath.Join(dir, "report.html"), 0o700))
	require.ErrorContains(t, results.CheckFolder(dir), "report.html is a folder")
	require.Error(t, results.CheckFolder(""))
}

func TestNothingIsAnEmptyListAndNotNull(t *testing.T) {
	files := exported(t, &results.Survey{Tracks: []results.Track{{Vehicle: 1}}})
	for _, name := range []string{"tracks.geojson", "contacts.geojson", "gaps.geojson", "next-area.geojson"} {
		assert.JSONEq(t, `{"type":"FeatureCollection","features":[]}`, files[name], name)
	}
	var summary map[string]any
	require.NoError(t, json.Unmarshal([]byte(files["summary.json"]), &summary))
	assert.Equal(t, []any{}, summary["games"])
	assert.Equal(t, map[string]any{"50": nil, "90": nil, "100": nil}, summary["discovery_time_s"])
	assert.NotContains(t, exported(t, resultstest.Survey(2, 50, 0))["summary.json"], `"players": null`)
}

func writtenTrack(t *testing.T, track results.Track) (orb.LineString, []float64) {
	t.Helper()
	feature := features(t, exported(t, &results.Survey{Tracks: []results.Track{track}})["tracks.geojson"])[0]
	require.Equal(t, track.Vehicle, feature.Properties.MustInt("id"))
	var times []float64
	for _, time := range feature.Properties["times"].([]any) {
		times = append(times, time.(float64))
	}
	line := feature.Geometry.(orb.LineString)
	require.Len(t, times, len(line))
	return line, times
}

func TestThinnedTracksStayWithinATenthOfAMetreAndGainNoSpeed(t *testing.T) {
	frame := resultstest.Frame()
	track := resultstest.Survey(2, 3000, 0).Tracks[1]
	for i := 1500; i < len(track.Times); i++ {
		track.Times[i] += 40 // a halt in the middle of a lane, which only the times show
	}
	line, times := writtenTrack(t, track)
	assert.Less(t, len(line), len(track.Points)/5)

	for i, time := range track.Times {
		next, _ := slices.BinarySearch(times, time)
		next = max(next, 1)
		from, to := frame.ToLocal(line[next-1]), frame.ToLocal(line[next])
		span := times[next] - times[next-1]
		require.LessOrEqual(t, from.Lerp(to, (time-times[next-1])/span).Dist(frame.ToLocal(track.Points[i])), 0.1)
		require.Less(t, from.Dist(to)/span, resultstest.Speed+2e-5)
	}
}

func TestAVehicleThatFailsAtOnceStillHasALineString(t *testing.T) {
	line, times := writtenTrack(t, results.Track{Vehicle: 7, Points: []orb.Point{{1, 2}}, Times: []float64{0}})
	assert.Equal(t, orb.LineString{{1, 2}, {1, 2}}, line)
	assert.Equal(t, []float64{0, 0}, times)
}

func TestGapsAreClosedAndWoundByTheStandard(t *testing.T) {
	outer, hole := resultstest.Box(0, 0, 30, 30)[0], resultstest.Box(10, 10, 5, 5)[0]
	outer.Reverse()
	survey := &results.Survey{Gaps: []results.Gap{{Outline: orb.Polygon{outer[:4], hole}, Area: 875, Reason: results.Unreachable}}}
	gap := features(t, exported(t, survey)["gaps.geojson"])[0]
	assert.Equal(t, geojson.Properties{"reason": "unreachable", "area_m2": 875.0}, gap.Properties)
	rings := gap.Geometry.(orb.Polygon)
	assert.True(t, rings[0].Closed())
	assert.Equal(t, []orb.Orientation{orb.CCW, orb.CW}, []orb.Orientation{rings[0].Orientation(), rings[1].Orientation()})
}

func TestDescribe(t *testing.T) {
	survey := resultstest.Survey(2, 4000, 10)
	survey.Name = "Loch\x1b[2J"
	survey.Summary.CoverageRatio = 0.999999
	assert.Equal(t, `Loch [2J: survey incomplete
  Searched     99.99% of 43.2 ha
  Time         1 h 06 min
  Vehicles     2 (dropped out: vehicle 1 at 33 min 20 s, silent)
  Games        1 resilience
  Contacts     2
  Not searched 10.8 ha left unsearched
               20 m² in slivers too small to go back for
`, survey.Describe())
}

func BenchmarkWriteTheLargestSurvey(b *testing.B) {
	survey, dir := resultstest.Survey(50, 16000, 10000), b.TempDir()
	for b.Loop() {
		require.NoError(b, results.Write(dir, survey))
	}
	report, err := os.Stat(filepath.Join(dir, "report.html"))
	require.NoError(b, err)
	b.ReportMetric(float64(report.Size())/1e3, "report-kB")
}
