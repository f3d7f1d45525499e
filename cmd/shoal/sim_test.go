package main

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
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

func TestSimWritesNothingWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out := t.TempDir()
	var stderr strings.Builder
	require.Equal(t, exitFailed, execute(ctx, []string{"sim", areaOnDisk(t, pondGeoJSON), "--out", out}, io.Discard, &stderr))
	require.Contains(t, stderr.String(), "interrupted")
	require.NoFileExists(t, filepath.Join(out, "summary.json"))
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
		{[]string{pond, "--traffic", pond}, []string{"--traffic", "pond.geojson", "LineString"}},
		{[]string{pond, "--keep-off", "-1"}, []string{"--keep-off"}},
		{[]string{pond, "--out", pond}, []string{"--out"}},
		{[]string{pond, "--current", "3@90"}, []string{"--current"}},
	} {
		requireRefusal(t, shoal(t, append([]string{"sim", "--out", out}, bad.args...)...), bad.words...)
	}
	require.Equal(t, earlier, resultsIn(t, out))
}
