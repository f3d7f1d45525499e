package basemap_test

import (
	"bytes"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit/tilestest"
	"github.com/shoal-fleet/shoal/shore/basemap"
)

var middle = orb.Point{19, 57}

func open(t *testing.T) *basemap.Map {
	m, err := basemap.Open(tilestest.Quartered(t, middle))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, m.Close()) })
	return m
}

func TestTilesAreNumberedFromTheNorth(t *testing.T) {
	m := open(t)
	assert.Equal(t, []int{13, 15}, []int{m.MinZoom, m.MaxZoom})
	assert.InDeltaSlice(t, []float64{18.985, 56.985, 19.015, 57.015}, m.Bounds[:], 0.012)
	assert.Equal(t, "© Test <b>chart", m.Attribution)

	northWest := maptile.At(orb.Point{18.986, 57.014}, 15)
	tile, err := m.Tile(15, int(northWest.X), int(northWest.Y))
	require.NoError(t, err)
	picture, err := png.Decode(bytes.NewReader(tile))
	require.NoError(t, err)
	assert.Equal(t, color.RGBA{R: 255, A: 255}, picture.At(0, 0))
	for _, zoom := range []int{-1, 15, 99} {
		tile, err = m.Tile(zoom, 0, 0)
		assert.NoError(t, err)
		assert.Nil(t, tile)
	}
}

func TestAnExtractIsAsFineAsItsBudgetAllows(t *testing.T) {
	m := open(t)
	extract := func(water orb.Bound, budget int) (finest string, size int) {
		for key, picture := range m.Extract(water, budget) {
			finest, size = max(finest, strings.Split(key, "/")[0]), size+len(picture)
		}
		return finest, size
	}
	finest, whole := extract(middle.Bound().Pad(0.01), 1<<20)
	assert.Equal(t, "15", finest)
	finest, size := extract(middle.Bound().Pad(0.01), whole/2)
	assert.Equal(t, "14", finest)
	assert.LessOrEqual(t, size, whole/2)
	_, size = extract(orb.Point{179.999, 0}.Bound().Pad(0.01), 1<<20)
	assert.Zero(t, size)
}

func TestABadFileGetsOneLine(t *testing.T) {
	whole, err := os.ReadFile(tilestest.Quartered(t, middle))
	require.NoError(t, err)
	written := func(content []byte) string {
		path := filepath.Join(t.TempDir(), "chart.mbtiles")
		require.NoError(t, os.WriteFile(path, content, 0o600))
		return path
	}
	for want, path := range map[string]string{
		"chart.mbtiles: ":      filepath.Join(t.TempDir(), "chart.mbtiles"),
		"not an MBTiles file":  written([]byte("PMTiles")),
		"damaged":              written(whole[:5000]),
		"no such table: tiles": tilestest.Database(t, "CREATE TABLE other (a)"),
		"holds no tiles":       tilestest.Database(t, tilestest.Schema),
		"a vector map":         tilestest.Database(t, tilestest.Schema+"INSERT INTO tiles VALUES (0, 0, 0, X'1f8b0800')"),
		"must be from 0 to 24": tilestest.Database(t, tilestest.Schema+"INSERT INTO tiles VALUES (70, 0, 0, X'89504e470d0a1a0a')"),
	} {
		_, err := basemap.Open(path)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "\n")
	}
}
