package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// pondGeoJSON is about 240 by 220 m.
const pondGeoJSON = `{"type":"Polygon","coordinates":[[[19,57],[19.004,57],[19.004,57.002],[19,57.002],[19,57]]]}`

var resultFiles = []string{"summary.json", "tracks.geojson", "contacts.geojson", "gaps.geojson", "report.html"}

func fileHolding(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func resultsIn(t *testing.T, folder string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	for _, name := range resultFiles {
		data, err := os.ReadFile(filepath.Join(folder, name))
		require.NoError(t, err)
		texts[name] = string(data)
	}
	return texts
}

func TestSimWritesTheSameFiveFilesForTheSameSeed(t *testing.T) {
	pond := fileHolding(t, "pond.geojson", pondGeoJSON)
	survey := func() map[string]string {
		out := t.TempDir()
		got := shoal(t, "sim", pond, "--vehicles", "3", "--fail", "2@60", "--targets", "8", "--loss", "0.1", "--out", out)
		require.Equal(t, exitDone, got.status, got.stderr)
		require.Contains(t, got.stdout, "survey complete")
		require.Contains(t, got.stderr, "% searched")
		return resultsIn(t, out)
	}
	first := survey()
	require.Equal(t, first, survey())

	var summary map[string]any
	require.NoError(t, json.Unmarshal([]byte(first["summary.json"]), &summary))
	for _, key := range []string{
		"complete", "coverage_ratio", "coverage_time_s", "bound_s", "unreachable_m2", "targets_total", "targets_found",
		"discovery_time_s", "reliability", "radio_bytes_per_s", "games",
	} {
		require.Contains(t, summary, key)
	}
}

func TestAnIncompleteSimExitsOneAndStillWritesItsResults(t *testing.T) {
	out := t.TempDir()
	got := shoal(t, "sim", fileHolding(t, "pond.geojson", pondGeoJSON), "--vehicles", "1", "--fail", "1@30", "--out", out)
	require.Equal(t, exitFailed, got.status)
	require.Contains(t, resultsIn(t, out)["gaps.geojson"], "unsearched")
}

func TestSimRefusesBadInputAndLeavesEarlierResults(t *testing.T) {
	pond, out := fileHolding(t, "pond.geojson", pondGeoJSON), t.TempDir()
	for _, name := range resultFiles {
		require.NoError(t, os.WriteFile(filepath.Join(out, name), []byte("earlier"), 0o600))
	}
	earlier := resultsIn(t, out)
	bowTie := fileHolding(t, "tie.geojson", `{"type":"Polygon","coordinates":[[[19,57],[19.004,57.002],[19.004,57],[19,57.002],[19,57]]]}`)
	for _, bad := range []struct{ args, words []string }{
		{[]string{"absent.geojson"}, []string{"absent.geojson"}},
		{[]string{fileHolding(t, "cut.geojson", pondGeoJSON[:50])}, []string{"cut.geojson"}},
		{[]string{bowTie}, []string{"tie.geojson", "crosses itself", "57.001"}},
		{[]string{pond, "--start", "57.01,19"}, []string{"--start", "land"}},
		{[]string{pond, "--start", "north"}, []string{"--start"}},
		{[]string{pond, "--swath", "0"}, []string{"--swath"}},
		{[]string{pond, "--overlap", "1"}, []string{"--overlap"}},
		{[]string{pond, "--standoff", "200"}, []string{"--standoff"}},
		{[]string{pond, "--vehicles", "0"}, []string{"--vehicles"}},
		{[]string{pond, "--fail", "5@10"}, []string{"--fail", "vehicle 5"}},
		{[]string{pond, "--fail", "2"}, []string{"--fail"}},
		{[]string{pond, "--partition", "9@0-10"}, []string{"--partition", "vehicle 9"}},
		{[]string{pond, "--strategy", "best"}, []string{"--strategy", "non-coop"}},
		{[]string{pond, "--hidden", "absent.kml"}, []string{"--hidden", "absent.kml"}},
		{[]string{pond, "--current", "3@90"}, []string{"--current"}},
	} {
		requireRefusal(t, shoal(t, append([]string{"sim", "--out", out}, bad.args...)...), bad.words...)
	}
	require.Equal(t, earlier, resultsIn(t, out))
}

func TestBenchLakesAndPlannersTabulateTheirAreas(t *testing.T) {
	pond := fileHolding(t, "pond.geojson", pondGeoJSON)
	folder := filepath.Dir(pond)
	published := "polygon\teth_coverage_pct\teth_length_m\npond\t99.50\t1234\n"
	require.NoError(t, os.WriteFile(filepath.Join(folder, "published.tsv"), []byte(published), 0o600))

	got := shoal(t, "bench", "planners", folder)
	require.Equal(t, exitDone, got.status, got.stderr)
	require.Regexp(t, `\| pond \| (99|100)\.\d\d% \| \d+ \| 0 \| 99\.50% \| 1234 \|`, got.stdout)

	plot := filepath.Join(folder, "plot.svg")
	got = shoal(t, "bench", "lakes", pond, "--plot", plot, "--out", folder)
	require.Equal(t, exitDone, got.status, got.stderr)
	require.Contains(t, got.stdout, "Time saved")
	require.FileExists(t, plot)
	require.FileExists(t, filepath.Join(folder, "pond-six-care", "tracks.geojson"))

	requireRefusal(t, shoal(t, "bench", "lakes", t.TempDir()), "no .geojson")
	requireRefusal(t, shoal(t, "bench", "oceans"), "oceans")
}
