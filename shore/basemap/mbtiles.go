package basemap

import (
	"context"
	"errors"
	"fmt"
	"html"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"

	"github.com/shoal-fleet/shoal/internal/sqlitefile"
)

const (
	// The tiles may be a view, whose query can take any time.
	queryTimeout = 30 * time.Second
	largestTile  = 4 << 20
)

// mbtiles is an open MBTiles file.
type mbtiles struct {
	Info
	file *os.File
	db   *sqlitefile.DB
}

// Open reads an MBTiles file's description, and checks that its tiles are pictures. An error is one line that names the file.
func Open(path string) (*Map, error) {
	m := &mbtiles{}
	if err := m.open(path); err != nil {
		_ = m.Close() // the first error is the one to report
		return nil, inFile(path, err)
	}
	return &Map{Info: m.Info, tiles: m}, nil
}

func (m *mbtiles) open(path string) (err error) {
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
func (m *mbtiles) describe() error {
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

func (m *mbtiles) query(text string, each func(sqlitefile.Row), arguments ...int64) error {
	ctx, cancel := context.WithTimeout(context.Background(), queryTimeout)
	defer cancel()
	return m.db.Query(ctx, text, func(row sqlitefile.Row) error { each(row); return nil }, arguments...)
}

// Close releases the file.
func (m *mbtiles) Close() (err error) {
	if m.db != nil {
		err = m.db.Close()
	}
	if m.file != nil {
		err = errors.Join(err, m.file.Close())
	}
	return err
}

// tile counts the file's own rows from the south.
func (m *mbtiles) tile(zoom, x, y int) (picture []byte, err error) {
	const one = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ? AND length(tile_data) <= ? LIMIT 1"
	err = m.query(one, func(row sqlitefile.Row) { picture = row.ColumnBlob(0, nil) }, int64(zoom), int64(x), int64(1<<zoom-1-y), largestTile)
	if err != nil || MediaType(picture) == "" {
		return nil, err
	}
	return picture, nil
}
