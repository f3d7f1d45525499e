package depthgrid_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

const plain = "ncols 3\nnrows 2\nxllcorner 19\nyllcorner 57\ncellsize 0.5\nNODATA_value -1\n1 2 -1\n3 4.5 6\n"

func read(t *testing.T, text string) (*depthgrid.Grid, error) {
	path := filepath.Join(t.TempDir(), "bed.asc")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return depthgrid.Read(path)
}

func TestEveryWayOfWritingAnASCIIGridGivesTheSameDepths(t *testing.T) {
	first, err := read(t, plain)
	require.NoError(t, err)
	var rewritten strings.Builder
	require.NoError(t, first.WriteASCII(&rewritten))
	for _, text := range []string{
		plain, rewritten.String(),
		"\ufeff" + strings.NewReplacer("\n", "\r\n", ".", ",").Replace(strings.ToUpper(plain)),
		"ncols 3 nrows 2 xllcenter 19.25 yllcenter 57.25 dx 0.5 dy 0.5 1 2\n-9999 3 4.5 6",
	} {
		grid, err := read(t, text)
		require.NoError(t, err, text)
		for place, want := range map[orb.Point]float64{{19.25, 57.75}: 1, {19.5, 57.5}: 2.625, {20.5, 57}: 6, {20, 57.75}: 2} {
			depth, known := grid.At(place)
			require.True(t, known)
			require.InDelta(t, want, depth, 1e-6, "at %v", place)
		}
		require.InDelta(t, 1, grid.Bed(orb.Point{20, 57.75}), 1e-6, "no data is dry")
		_, known := grid.At(orb.Point{18.9, 57.5})
		require.False(t, known)
	}
}

func TestBadGridsAreRefused(t *testing.T) {
	for want, text := range map[string]string{
		"neither a GeoTIFF":          `{"type":"Polygon"}`,
		"cut short: it has 5 of":     strings.TrimSuffix(plain, "6\n"),
		"more than the 3 by 2":       plain + "7",
		`row 2, column 2 is "deep"`:  strings.Replace(plain, "4.5", "deep", 1),
		`row 2, column 2 is "inf"`:   strings.Replace(plain, "4.5", "inf", 1),
		"too large: 3 by 2000000000": strings.Replace(plain, "nrows 2", "nrows 2e9", 1),
		"not in degrees":             strings.Replace(plain, "19", "380000", 1),
		"no yllcorner":               strings.Replace(plain, "yllcorner 57", "", 1),
		"cellsize above 0":           strings.Replace(plain, "0.5", "0", 1),
	} {
		_, err := read(t, text)
		require.ErrorContains(t, err, want)
	}
	_, err := depthgrid.New(geotiff.Grid{Layout: geotiff.Layout{EPSG: 3857}})
	require.ErrorContains(t, err, "EPSG:3857")
}

func ExampleNew() {
	// Two cells of 100 m, on either side of the meridian in the middle of UTM zone 31N, at the equator.
	layout := geotiff.Layout{Cols: 2, Rows: 1, EPSG: 32631, West: 499_900, North: 50, PixelWidth: 100, PixelHeight: 100}
	grid, _ := depthgrid.New(geotiff.Grid{Layout: layout, Values: []float32{4, 6}})
	depth, known := grid.At(orb.Point{3, 0})
	fmt.Printf("%.2f %t", depth, known)
	// Output: 5.00 true
}
