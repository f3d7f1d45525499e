package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const simulatedPond = `{"type":"Polygon","coordinates":[[[10,50],[10.003,50],[10.003,50.0015],[10,50.0015],[10,50]]]}`

func TestSimWritesTheSameResultsForTheSameSeed(t *testing.T) {
	area := areaOnDisk(t, simulatedPond)
	run := func() map[string]string {
		out, files := t.TempDir(), map[string]string{}
		got := shoal(t, "sim", area, "--vehicles", "2", "--targets", "5", "--loss", "0.2", "--out", out)
		require.Equal(t, exitDone, got.status, got.stderr)
		require.Contains(t, got.stdout, "survey complete")
		for _, name := range []string{"summary.json", "tracks.geojson", "contacts.geojson", "gaps.geojson", "report.html"} {
			data, err := os.ReadFile(filepath.Join(out, name))
			require.NoError(t, err)
			files[name] = string(data)
		}
		return files
	}
	require.Equal(t, run(), run())
}

func TestSimFailsWhenEveryVehicleDoes(t *testing.T) {
	out := t.TempDir()
	got := shoal(t, "sim", areaOnDisk(t, simulatedPond), "--vehicles", "1", "--fail", "1@30", "--out", out)
	require.Equal(t, exitFailed, got.status)
	require.Contains(t, got.stderr, "the survey is incomplete")
	require.FileExists(t, filepath.Join(out, "gaps.geojson"))
}

func TestSimWritesNothingWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out := t.TempDir()
	var stderr strings.Builder
	require.Equal(t, exitFailed, execute(ctx, []string{"sim", areaOnDisk(t, simulatedPond), "--out", out}, io.Discard, &stderr))
	require.Contains(t, stderr.String(), "interrupted")
	require.NoFileExists(t, filepath.Join(out, "summary.json"))
}

func TestSimNamesBadInput(t *testing.T) {
	area, out := areaOnDisk(t, simulatedPond), t.TempDir()
	requireRefusal(t, shoal(t, "sim", area, "--out", out, "--standoff", "500"), area, "--standoff")
	requireRefusal(t, shoal(t, "sim", area, "--out", out, "--fail", "9@1"), "--fail", "vehicle 9")
	requireRefusal(t, shoal(t, "sim", area, "--out", area), "--out")
}
