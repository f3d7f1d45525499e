// Package basemap reads an offline raster chart from an MBTiles file.
package basemap

import (
	"context"
	"errors"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"math"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"

	"github.com/shoal-fleet/shoal/internal/sqlitefile"
)

const (
	// The tiles may be a view, whose query can take any time.
	queryTimeout = 30 * time.Second
	deepestZoom  = 24
	largestTile  = 4 << 20
)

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
	file *os.File
	db   *sqlitefile.DB
}

// Open reads a file's description, and checks that its tiles are pictures. An error is one line that names the file.
func Open(path string) (*Map, error) {
	m := &Map{}
	if err := m.open(path); err != nil {
		_ = m.Close() // the first error is the one to report
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = failed.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func (m *Map) open(path string) (err error) {
	if m.file, err = os.Open(path); err != nil {
		return err
	}
	stat, err := m.file.Stat()
	if err != nil {
		return err
	}
	magic := make([]byte, len(sqlitefile.Magic))
	if _, err := m.file.ReadAt(magic, 0); err != nil || string(magic) != sqlitefile.Magic {
		return errors.New("it is not an MBTiles file")
	}
	if m.db, err = sqlitefile.Open(m.file, stat.Size()); err != nil {
		return err
	}
	var sample []byte
	err = m.query("SELECT tile_data FROM tiles LIMIT 1", func(row sqlitefile.Row) { sample = row.ColumnBlob(0, []byte{}) })
	switch {
	case err != nil:
		return fmt.Errorf("it is not an MBTiles file, or is damaged: %w", err)
	case sample == nil:
		return errors.New("it holds no tiles")
	case MediaType(sample) == "":
		return errors.New("its tiles are not PNG, JPEG or WebP pictures: a vector map must be exported as a raster one")
	}
	return m.describe()
}

var markup = regexp.MustCompile(`<[^>]*>`)

// describe takes the zooms and the bounds from the tiles themselves, since the metadata's are often absent or wrong.
func (m *Map) describe() error {
	err := m.query("SELECT (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles)", func(row sqlitefile.Row) {
		m.MinZoom, m.MaxZoom = int(row.ColumnInt64(0)), int(row.ColumnInt64(1))
	})
	if err == nil && (m.MinZoom < 0 || m.MaxZoom > deepestZoom) {
		return fmt.Errorf("its zoom levels run from %d to %d, and must be from 0 to %d", m.MinZoom, m.MaxZoom, deepestZoom)
	}
	// The finest level of a large file has millions of tiles, so the walk stops at the first level that has plenty.
	const plenty = 200
	for zoom, count := m.MinZoom, int64(0); err == nil && zoom <= m.MaxZoom && count < plenty; zoom++ {
		const extent = "SELECT count(*), min(tile_column), max(tile_column), min(tile_row), max(tile_row) FROM tiles WHERE zoom_level = ?"
		err = m.query(extent, func(row sqlitefile.Row) {
			if count = row.ColumnInt64(0); count > 0 {
				corner := func(column, fromSouth int64) orb.Bound {
					return maptile.New(uint32(column), uint32(1<<zoom-1-fromSouth), maptile.Zoom(zoom)).Bound()
				}
				all := corner(row.ColumnInt64(1), row.ColumnInt64(3)).Union(corner(row.ColumnInt64(2), row.ColumnInt64(4)))
				m.Bounds = [4]float64{all.Left(), all.Bottom(), all.Right(), all.Top()}
			}
		}, int64(zoom))
	}
	if err != nil {
		return fmt.Errorf("its tiles cannot be read: %w", err)
	}
	// A file with no metadata is still a map.
	_ = m.query("SELECT value FROM metadata WHERE name = 'attribution'", func(row sqlitefile.Row) {
		m.Attribution = fmt.Sprintf("%.200s", strings.TrimSpace(html.UnescapeString(markup.ReplaceAllString(row.ColumnText(0), ""))))
	})
	return nil
}

func (m *Map) query(text string, each func(sqlitefile.Row), arguments ...int64) error {
	ctx, cancel := context.WithTimeout(context.Background(), queryTimeout)
	defer cancel()
	return m.db.Query(ctx, text, func(row sqlitefile.Row) error { each(row); return nil }, arguments...)
}

// Close releases the file.
func (m *Map) Close() (err error) {
	if m.db != nil {
		err = m.db.Close()
	}
	if m.file != nil {
		err = errors.Join(err, m.file.Close())
	}
	return err
}

// MediaType returns that of a picture which a browser can show, and "" for anything else.
func MediaType(tile []byte) string {
	if found := http.DetectContentType(tile); slices.Contains([]string{"image/png", "image/jpeg", "image/webp"}, found) {
		return found
	}
	return ""
}

// Tile returns a picture, or nil if the file has none there. Y counts from the north, as on the web. The file's own
// rows count from the south.
func (m *Map) Tile(zoom, x, y int) (picture []byte, err error) {
	if zoom < m.MinZoom || zoom > m.MaxZoom {
		return nil, nil
	}
	const one = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ? AND length(tile_data) <= ? LIMIT 1"
	err = m.query(one, func(row sqlitefile.Row) { picture = row.ColumnBlob(0, nil) }, int64(zoom), int64(x), int64(1<<zoom-1-y), largestTile)
	if err != nil || MediaType(picture) == "" {
		return nil, err
	}
	return picture, nil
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
