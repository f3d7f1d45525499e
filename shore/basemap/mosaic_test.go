package basemap_test

import (
	"bytes"
	"image"
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/internal/testkit/tilestest"
	"github.com/shoal-fleet/shoal/shore/basemap"
)

func TestAMosaicsTilesShowEachPlaceAtEveryScale(t *testing.T) {
	for _, middle := range []orb.Point{{-4.2, 50.3}, {179.9999, -40}} {
		mosaic, err := basemap.OpenMosaic(tilestest.Mosaic(t, middle))
		require.NoError(t, err)
		for _, zoom := range []int{mosaic.MaxZoom, mosaic.MaxZoom - 2} {
			for step, want := range map[orb.Point]int{{-1, 1}: 60, {1, 1}: 140, {1, -1}: 220, {-1, -1}: 0, {13, 13}: 140} {
				place := orb.Point{middle.Lon() + 2e-4*step.X(), middle.Lat() + 2e-4*step.Y()}
				at := maptile.Fraction(place, maptile.Zoom(zoom))
				tile, err := mosaic.Tile(zoom, int(at.X())%(1<<zoom), int(at.Y()))
				require.NoError(t, err)
				if tile == nil && want == 0 {
					continue
				}
				picture, _, err := image.Decode(bytes.NewReader(tile))
				require.NoError(t, err)
				grey, _, _, alpha := picture.At(int(at.X()*256)%256, int(at.Y()*256)%256).RGBA()
				assert.InDelta(t, want, grey>>8, 5, "%v at zoom %d", step, zoom)
				assert.Equal(t, want == 0, alpha == 0)
			}
		}
		tile, err := mosaic.Tile(mosaic.MaxZoom, -1, 1<<30)
		assert.NoError(t, err)
		assert.Nil(t, tile)
	}
}

func TestWhatIsNoMosaicIsRefused(t *testing.T) {
	good, err := os.ReadFile(tilestest.Mosaic(t, orb.Point{5, 60}))
	require.NoError(t, err)
	var depths, projected, offEarth bytes.Buffer
	layout := geotiff.Layout{Cols: 1, Rows: 1, EPSG: geotiff.LonLat, North: 95, PixelWidth: 1, PixelHeight: 1}
	require.NoError(t, geotiff.Write(&depths, layout, 0, func(int, int, []float32) error { return nil }))
	require.NoError(t, geotiff.Write(&offEarth, layout, 0, func(int, int, []uint8) error { return nil }))
	layout.EPSG = 32630
	require.NoError(t, geotiff.Write(&projected, layout, 0, func(int, int, []uint8) error { return nil }))
	for cause, content := range map[string][]byte{
		"not a TIFF": nil, "cut short": good[:len(good)/2], "8-bit": depths.Bytes(), "gdalwarp": projected.Bytes(), "not on the earth": offEarth.Bytes(),
	} {
		path := filepath.Join(t.TempDir(), "bad.tif")
		require.NoError(t, os.WriteFile(path, content, 0o600))
		_, err := basemap.OpenMosaic(path)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, path)
	}
}
