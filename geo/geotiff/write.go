package geotiff

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// TileSize is the number of pixels along each side of a tile.
const TileSize = 256

// Sample is a type of pixel that can be written.
type Sample interface{ uint8 | float32 }

// Filler fills in the tile whose first pixel is in the given column and row. The tile holds TileSize rows of TileSize
// pixels, and comes filled with the no-data value. Tiles are asked for from west to east, and then from north to south.
type Filler[T Sample] func(col, row int, tile []T) error

// EachPixel returns a Filler that asks for the pixels of a grid one at a time.
func EachPixel[T Sample](layout Layout, pixel func(col, row int) (value T, known bool)) Filler[T] {
	return func(left, top int, tile []T) error {
		for y := range min(TileSize, layout.Rows-top) {
			for x := range min(TileSize, layout.Cols-left) {
				if value, known := pixel(left+x, top+y); known {
					tile[y*TileSize+x] = value
				}
			}
		}
		return nil
	}
}

// headerSize is the length of a TIFF's header, whose last four bytes say where its directory of tags is.
const headerSize = 8

// Write writes a grid. The header must say where the tiles end, so they are held in memory, compressed, unless w is
// a file or another io.WriterAt. That must be empty, since the header is mended at offset 0.
func Write[T Sample](w io.Writer, layout Layout, noData T, fill Filler[T]) error {
	if layout.Cols < 1 || layout.Rows < 1 || !(layout.PixelWidth > 0 && layout.PixelHeight > 0) {
		return fmt.Errorf("a grid of %d by %d pixels of %g by %g cannot be written", layout.Cols, layout.Rows, layout.PixelWidth, layout.PixelHeight)
	}
	var held bytes.Buffer
	body := io.Writer(&held)
	file, direct := w.(io.WriterAt)
	if direct {
		body = w
	}
	if _, err := body.Write([]byte{'I', 'I', 42, 0, 0, 0, 0, 0}); err != nil {
		return err
	}
	offsets, sizes, end, err := writeTiles(body, layout, noData, fill)
	if err != nil {
		return err
	}
	if _, err := body.Write(encodeDirectory(end, tagsFor(layout, noData, offsets, sizes))); err != nil {
		return err
	}
	pointer := binary.LittleEndian.AppendUint32(nil, end)
	if direct {
		_, err = file.WriteAt(pointer, headerSize-4)
		return err
	}
	copy(held.Bytes()[headerSize-4:], pointer)
	_, err = held.WriteTo(w)
	return err
}

// writeTiles returns where each tile begins, its size, and where the last one ends.
func writeTiles[T Sample](w io.Writer, layout Layout, noData T, fill Filler[T]) (offsets, sizes []uint32, end uint32, err error) {
	const mostBytes = math.MaxUint32 - 1<<26 // offsets have 32 bits, and the directory comes last
	empty := slices.Repeat([]T{noData}, TileSize*TileSize)
	tile, raw := make([]T, len(empty)), []byte(nil)
	var packed bytes.Buffer
	compressor := zlib.NewWriter(&packed)
	end = headerSize
	for row := 0; row < layout.Rows; row += TileSize {
		for col := 0; col < layout.Cols; col += TileSize {
			copy(tile, empty)
			if err := fill(col, row, tile); err != nil {
				return nil, nil, 0, err
			}
			packed.Reset()
			compressor.Reset(&packed)
			raw, _ = binary.Append(raw[:0], binary.LittleEndian, tile) // a Sample has a fixed size
			_, _ = compressor.Write(raw)                               // a buffer takes everything
			_ = compressor.Close()
			offsets, sizes = append(offsets, end), append(sizes, uint32(packed.Len()))
			if packed.Len()%2 == 1 { // the directory must begin at an even offset
				packed.WriteByte(0)
			}
			if end += uint32(packed.Len()); end > mostBytes {
				return nil, nil, 0, errors.New("the grid needs more than the 4 GB that a TIFF can hold")
			}
			if _, err := w.Write(packed.Bytes()); err != nil {
				return nil, nil, 0, err
			}
		}
	}
	return offsets, sizes, end, nil
}

// entry is one tag, with its values encoded.
type entry struct {
	tag, kind uint16
	count     int
	data      []byte
}

func newEntry[V uint8 | uint16 | uint32 | float64](tag, kind uint16, values ...V) entry {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // the values have a fixed size
	return entry{tag, kind, len(values), data}
}

// tagsFor lists the tags in rising order, as TIFF asks.
func tagsFor[T Sample](layout Layout, noData T, offsets, sizes []uint32) []entry {
	const blackIsZero = 1
	short := func(tag uint16, values ...uint16) entry { return newEntry(tag, typeShort, values...) }
	bits, format := uint16(8*binary.Size(noData)), uint16(formatUnsigned)
	if bits > 8 {
		format = formatFloat
	}
	model, system := uint16(modelProjected), uint16(keyProjected)
	if layout.EPSG == LonLat {
		model, system = modelGeographic, keyGeographic
	}
	return []entry{
		newEntry(tagWidth, typeLong, uint32(layout.Cols)), newEntry(tagLength, typeLong, uint32(layout.Rows)),
		short(tagBitsPerSample, bits), short(tagCompression, compressionDeflate), short(tagPhotometric, blackIsZero),
		short(tagSamplesPerPixel, 1), short(tagTileWidth, TileSize), short(tagTileLength, TileSize),
		newEntry(tagTileOffsets, typeLong, offsets...), newEntry(tagTileByteCounts, typeLong, sizes...), short(tagSampleFormat, format),
		newEntry(tagPixelScale, typeDouble, layout.PixelWidth, layout.PixelHeight, 0),
		newEntry(tagTiepoint, typeDouble, 0, 0, 0, layout.West, layout.North, 0),
		// The keys come in fours: first the version and their number, and then each one's id, place, count and value.
		short(tagGeoKeys, 1, 1, 0, 3, keyModel, 0, 1, model, keyRaster, 0, 1, pixelIsArea, system, 0, 1, uint16(layout.EPSG)),
		newEntry(tagGDALNoData, typeASCII, []byte(strconv.FormatFloat(float64(noData), 'g', -1, 64)+"\x00")...),
	}
}

// encodeDirectory returns the directory that begins at an offset, followed by the values that are too long for it.
func encodeDirectory(offset uint32, entries []entry) []byte {
	const entrySize, inlineSize = 12, 4
	order := binary.LittleEndian
	directory, long := order.AppendUint16(nil, uint16(len(entries))), []byte(nil)
	longAt := offset + uint32(2+entrySize*len(entries)+4)
	for _, e := range entries {
		directory = order.AppendUint32(order.AppendUint16(order.AppendUint16(directory, e.tag), e.kind), uint32(e.count))
		if len(e.data) <= inlineSize {
			directory = append(append(directory, e.data...), make([]byte, inlineSize-len(e.data))...)
		} else {
			directory, long = order.AppendUint32(directory, longAt+uint32(len(long))), append(long, e.data...)
		}
	}
	return append(order.AppendUint32(directory, 0), long...) // no other directory follows
}
