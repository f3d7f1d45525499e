package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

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

	got = shoal(t, "bench", "savings", pond)
	require.Equal(t, exitDone, got.status, got.stderr)
	require.Regexp(t, `\| pond \|( \d+ \|){3}( -?\d+\.\d \|){3} (99|100)\.\d\d% \|`, got.stdout)

	requireRefusal(t, shoal(t, "bench", "lakes", t.TempDir()), "no .geojson")
	requireRefusal(t, shoal(t, "bench", "oceans"), "oceans")
}
