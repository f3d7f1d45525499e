// Package basemap reads the pictures that a chart is drawn over, as Web Mercator tiles: an offline raster chart from an
// MBTiles file, or a side-scan mosaic from a GeoTIFF.
package basemap

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"net/http"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"
)

const deepestZoom = 24

// Info is what a chart needs to know to ask for tiles.
type Info struct {
	MinZoom     int        `json:"minZoom"`
	MaxZoom     int        `json:"maxZoom"`
	Bounds      [4]float64 `json:"bounds"`      // west, south, east, north
	Attribution string     `json:"attribution"` // plain text
}

// Map is an open file. Any goroutine may use it.
type Map struct {
	Info
	tiles interface {
		tile(zoom, x, y int) ([]byte, error)
		io.Closer
	}
}

// inFile words an error with the file's name, once.
func inFile(path string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Close releases the file.
func (m *Map) Close() error { return m.tiles.Close() }

// MediaType returns that of a picture which a browser can show, and "" for anything else.
func MediaType(tile []byte) string {
	if found := http.DetectContentType(tile); slices.Contains([]string{"image/png", "image/jpeg", "image/webp"}, found) {
		return found
	}
	return ""
}

// Tile returns a picture, or nil if the file has none there. Y counts from the north, as on the web.
func (m *Map) Tile(zoom, x, y int) (picture []byte, err error) {
	if zoom < m.MinZoom || zoom > m.MaxZoom {
		return nil, nil
	}
	return m.tiles.tile(zoom, x, y)
}

// Extract returns the tiles over some water by "zoom/x/y", as fine as fits in so many bytes. It holds the
// coarser levels too, for the gaps in a finer one. Tiles that cannot be read are left out.
func (m *Map) Extract(water orb.Bound, budget int) map[string][]byte {
	const mostAtOneZoom, coarserLevels = 400, 4
	var levels []map[string][]byte
	var sizes []int
	for zoom := m.MinZoom; zoom <= m.MaxZoom; zoom++ {
		west, north := tileAt(orb.Point{water.Left(), water.Top()}, zoom)
		east, south := tileAt(orb.Point{water.Right(), water.Bottom()}, zoom)
		if (east-west+1)*(south-north+1) > mostAtOneZoom {
			break
		}
		level, size := map[string][]byte{}, 0
		for x := west; x <= east; x++ {
			for y := north; y <= south && size <= budget; y++ {
				column := x & (1<<zoom - 1) // the water may lie across longitude 180
				if picture, _ := m.Tile(zoom, column, y); picture != nil {
					level[fmt.Sprintf("%d/%d/%d", zoom, column, y)], size = picture, size+len(picture)
				}
			}
		}
		if size > budget {
			break
		} else if size > 0 {
			levels, sizes = append(levels, level), append(sizes, size)
		}
	}
	tiles := map[string][]byte{}
	for i := len(levels) - 1; i >= max(0, len(levels)-1-coarserLevels) && sizes[i] <= budget; i-- {
		budget -= sizes[i]
		maps.Copy(tiles, levels[i])
	}
	return tiles
}

// tileAt does not wrap the longitude, so that a range of columns is continuous.
func tileAt(p orb.Point, zoom int) (x, y int) {
	fraction := maptile.Fraction(p, maptile.Zoom(zoom))
	return int(math.Floor(fraction.X())), int(math.Floor(fraction.Y()))
}
