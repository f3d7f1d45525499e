package mosaic

import (
	"errors"
	"image"
	"os"

	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// A pixel is its shade, and the rank of the view that it came from.
const (
	shadeByte = iota
	viewByte
	pixelBytes
)

const (
	tileSize      = geotiff.TileSize
	tileShift     = 8 // a shift rounds down for negative coordinates too, as a division does not
	tileBytes     = tileSize * tileSize * pixelBytes
	tilesInMemory = 128 // 16 MB
)

// tileStore holds an unbounded grid of pixels. The tiles that were used least lately wait in a temporary file.
type tileStore struct {
	folder   string
	capacity int
	held     map[image.Point]*tile
	latest   *tile
	uses     int
	file     *os.File
	offsets  map[image.Point]int64 // of the tiles that have a place in the file
}

type tile struct {
	key     image.Point
	lastUse int
	bytes   []byte
}

func newTileStore(folder string, capacity int) *tileStore {
	return &tileStore{folder: folder, capacity: capacity, held: map[image.Point]*tile{}, offsets: map[image.Point]int64{}}
}

func keyOf(x, y int) image.Point { return image.Pt(x>>tileShift, y>>tileShift) }

// pixel returns a pixel's bytes, which may be changed until the next call.
func (s *tileStore) pixel(x, y int) ([]byte, error) {
	if key := keyOf(x, y); s.latest == nil || s.latest.key != key {
		if err := s.use(key); err != nil {
			return nil, err
		}
	}
	return s.latest.bytes[(y&(tileSize-1)*tileSize+x&(tileSize-1))*pixelBytes:][:pixelBytes], nil
}

// use makes a tile the latest.
func (s *tileStore) use(key image.Point) error {
	t := s.held[key]
	if t == nil {
		bytes, err := s.makeRoom()
		if offset, stored := s.offsets[key]; stored && err == nil {
			_, err = s.file.ReadAt(bytes, offset)
		}
		if err != nil {
			return err
		}
		t = &tile{key: key, bytes: bytes}
		s.held[key] = t
	}
	s.uses++
	s.latest, t.lastUse = t, s.uses
	return nil
}

// makeRoom returns the memory for an empty tile.
func (s *tileStore) makeRoom() (bytes []byte, err error) {
	if len(s.held) < s.capacity {
		return make([]byte, tileBytes), nil
	}
	oldest := s.latest
	for _, t := range s.held {
		if t.lastUse < oldest.lastUse {
			oldest = t
		}
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.folder, ".shoal-tiles-*"); err != nil {
			return nil, err
		}
	}
	if _, stored := s.offsets[oldest.key]; !stored {
		s.offsets[oldest.key] = int64(len(s.offsets)) * tileBytes
	}
	if _, err := s.file.WriteAt(oldest.bytes, s.offsets[oldest.key]); err != nil {
		return nil, err
	}
	delete(s.held, oldest.key)
	clear(oldest.bytes)
	return oldest.bytes, nil
}

// copyShades fills a square of tileSize pixels, whose corner need not be a tile's. It skips what was never painted.
func (s *tileStore) copyShades(shades []uint8, corner image.Point) error {
	square := image.Rect(0, 0, tileSize, tileSize)
	for _, step := range []image.Point{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		key := keyOf(corner.X, corner.Y).Add(step)
		if _, stored := s.offsets[key]; !stored && s.held[key] == nil {
			continue
		}
		part := square.Add(corner).Intersect(square.Add(key.Mul(tileSize)))
		for y := part.Min.Y; y < part.Max.Y; y++ {
			for x := part.Min.X; x < part.Max.X; x++ {
				pixel, err := s.pixel(x, y)
				if err != nil {
					return err
				}
				shades[(y-corner.Y)*tileSize+x-corner.X] = pixel[shadeByte]
			}
		}
	}
	return nil
}

func (s *tileStore) close() error {
	if s.file == nil {
		return nil
	}
	return errors.Join(s.file.Close(), os.Remove(s.file.Name()))
}
