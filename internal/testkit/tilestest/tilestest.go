// Package tilestest writes MBTiles files for tests.
package tilestest

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"path/filepath"
	"testing"

	"github.com/ncruces/go-sqlite3"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"
	"github.com/stretchr/testify/require"
)

// Schema makes the tables of an MBTiles file.
const Schema = `CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);`

// Database writes a file by running some SQL.
func Database(tb testing.TB, sql string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "chart.mbtiles")
	db, err := sqlite3.Open(path)
	require.NoError(tb, err)
	require.NoError(tb, db.Exec("BEGIN;"+sql+";COMMIT"))
	require.NoError(tb, db.Close())
	return path
}

// Quartered writes a map of the water round a point, at zooms 13 to 15. It is red to the north of the point and
// green to the east, so a test can tell where a pixel belongs.
func Quartered(tb testing.TB, middle orb.Point) string {
	tb.Helper()
	sql := Schema + `INSERT INTO metadata VALUES ('attribution', '<a href="x">&copy; Test &lt;b&gt;chart</a>');`
	around := middle.Bound().Pad(0.015)
	for zoom := maptile.Zoom(13); zoom <= 15; zoom++ {
		first, last := maptile.At(around.LeftTop(), zoom), maptile.At(around.RightBottom(), zoom)
		for x := first.X; x <= last.X; x++ {
			for y := first.Y; y <= last.Y; y++ {
				sql += fmt.Sprintf("INSERT INTO tiles VALUES (%d, %d, %d, X'%x');", zoom, x, 1<<zoom-1-y, quarteredTile(tb, maptile.New(x, y, zoom), middle))
			}
		}
	}
	return Database(tb, sql)
}

func quarteredTile(tb testing.TB, tile maptile.Tile, middle orb.Point) []byte {
	const side = 64
	at, picture := maptile.Fraction(middle, tile.Z), image.NewRGBA(image.Rect(0, 0, side, side))
	for i := range side * side {
		x, y, colour := i%side, i/side, color.RGBA{A: 255}
		if float64(tile.Y)+(float64(y)+0.5)/side < at.Y() {
			colour.R = 255
		}
		if float64(tile.X)+(float64(x)+0.5)/side > at.X() {
			colour.G = 255
		}
		picture.Set(x, y, colour)
	}
	var encoded bytes.Buffer
	require.NoError(tb, png.Encode(&encoded, picture))
	return encoded.Bytes()
}
