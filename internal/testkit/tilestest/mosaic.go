package tilestest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// Mosaic writes a GeoTIFF that reaches 0.003° each way from a point. Its quarters, clockwise from the north-west, are
// grey 60, grey 140, grey 220 and empty.
func Mosaic(tb testing.TB, middle orb.Point) string {
	tb.Helper()
	const half, pixel = 300, 1e-5
	layout := geotiff.Layout{
		Cols: 2 * half, Rows: 2 * half, EPSG: geotiff.LonLat, West: middle.Lon() - half*pixel, North: middle.Lat() + half*pixel, PixelWidth: pixel, PixelHeight: pixel,
	}
	file, err := os.Create(filepath.Join(tb.TempDir(), "mosaic.tif"))
	require.NoError(tb, err)
	require.NoError(tb, geotiff.Write(file, layout, 0, geotiff.EachPixel(layout, func(col, row int) (uint8, bool) {
		return [2][2]uint8{{60, 140}, {0, 220}}[row/half][col/half], true
	})))
	require.NoError(tb, file.Close())
	return file.Name()
}
