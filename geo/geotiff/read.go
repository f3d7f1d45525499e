package geotiff

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"golang.org/x/image/tiff/lzw"
)

// Grid is the content of a file.
type Grid struct {
	Layout
	Values []float32 // row by row; NaN where there is no data
}

// Read reads the first image of a file. It refuses one of more than mostPixels before it allocates them.
func Read(file io.ReaderAt, size int64, mostPixels int) (*Grid, error) {
	section := io.NewSectionReader(file, 0, size)
	tags, err := readDirectory(section)
	if err != nil {
		return nil, err
	}
	layout, err := tags.layout()
	if err != nil {
		return nil, err
	}
	if layout.Cols > mostPixels/layout.Rows {
		return nil, fmt.Errorf("it is too large: %d by %d cells, and the limit is %d in all", layout.Cols, layout.Rows, mostPixels)
	}
	d, err := newDecoder(tags, layout, mostPixels)
	if err != nil {
		return nil, err
	}
	grid := &Grid{layout, slices.Repeat([]float32{float32(math.NaN())}, layout.Cols*layout.Rows)}
	for i := range d.offsets {
		if err := d.readBlock(section, i, grid); err != nil {
			return nil, err
		}
	}
	return grid, nil
}

// decoder reads an image's blocks, which are its tiles or its strips.
type decoder struct {
	order                          binary.ByteOrder
	width, height, across          int // of a block in pixels, and the number of blocks in a row
	offsets, sizes                 []float64
	sampleSize                     int // bytes
	format, compression, predictor int
	noData                         float32
	scale, offset                  float64
}

func newDecoder(tags *directory, layout Layout, mostPixels int) (*decoder, error) {
	bits := tags.whole(tagBitsPerSample, 1)
	d := &decoder{
		order: tags.order, width: layout.Cols, height: min(tags.whole(tagRowsPerStrip, layout.Rows), layout.Rows),
		offsets: tags.numbers[tagStripOffsets], sizes: tags.numbers[tagStripByteCounts], sampleSize: bits / 8,
		format: tags.whole(tagSampleFormat, formatUnsigned), compression: tags.whole(tagCompression, compressionNone),
		predictor: tags.whole(tagPredictor, predictorNone), noData: float32(math.NaN()),
	}
	if width := tags.whole(tagTileWidth, 0); width > 0 {
		d.width, d.height, d.offsets, d.sizes = width, tags.whole(tagTileLength, 1), tags.numbers[tagTileOffsets], tags.numbers[tagTileByteCounts]
	}
	if value, err := strconv.ParseFloat(tags.texts[tagGDALNoData], 64); err == nil {
		d.noData = float32(value)
	}
	d.scale, d.offset = scaling(tags.texts[tagGDALMetadata])
	d.across = (layout.Cols-1)/d.width + 1
	switch bands := tags.whole(tagSamplesPerPixel, 1); {
	case bands != 1:
		return nil, fmt.Errorf("it has %d bands: choose one with gdal_translate -b", bands)
	case !slices.Contains([]int{8, 16, 32, 64}, bits), d.format > formatFloat, d.format == formatFloat && bits < 32:
		return nil, fmt.Errorf("its pixels of %d bits cannot be read: convert them with gdal_translate -ot Float32", bits)
	case !slices.Contains([]int{compressionNone, compressionLZW, compressionDeflate, compressionOldDeflate}, d.compression), d.predictor > predictorFloats:
		return nil, fmt.Errorf("its compression, number %d, cannot be read: convert it with gdal_translate -co COMPRESS=DEFLATE", d.compression)
	case d.width > max(mostPixels, 1<<20)/d.height, len(d.offsets) != d.across*((layout.Rows-1)/d.height+1), len(d.sizes) != len(d.offsets):
		return nil, errDamaged
	}
	return d, nil
}

// scaling returns the factor and the offset that GDAL's metadata gives for turning stored numbers into values.
func scaling(metadata string) (scale, offset float64) {
	var parsed struct {
		Items []struct {
			Role  string `xml:"role,attr"`
			Value string `xml:",chardata"`
		} `xml:"Item"`
	}
	_ = xml.Unmarshal([]byte(metadata), &parsed) // most files have none
	scale = 1
	for _, item := range parsed.Items {
		if value, err := strconv.ParseFloat(item.Value, 64); err == nil && item.Role == "scale" {
			scale = value
		} else if err == nil && item.Role == "offset" {
			offset = value
		}
	}
	return scale, offset
}

func (d *decoder) readBlock(file *io.SectionReader, block int, grid *Grid) error {
	if d.sizes[block] == 0 { // GDAL may leave out a block that has no data
		return nil
	}
	packed, err := readPart(file, uint64(d.offsets[block]), uint64(d.sizes[block]))
	if err != nil {
		return err
	}
	stream := io.Reader(bytes.NewReader(packed))
	switch d.compression {
	case compressionLZW:
		stream = lzw.NewReader(stream, lzw.MSB, 8)
	case compressionDeflate, compressionOldDeflate:
		if stream, err = zlib.NewReader(stream); err != nil {
			return errDamaged
		}
	}
	left, top := block%d.across*d.width, block/d.across*d.height
	line, samples := make([]byte, d.width*d.sampleSize), make([]uint64, d.width)
	for row := top; row < min(top+d.height, grid.Rows); row++ {
		if _, err := io.ReadFull(stream, line); err != nil {
			return errDamaged
		}
		d.unpredict(line, samples)
		for x, bits := range samples[:min(d.width, grid.Cols-left)] {
			if value := d.number(bits); float32(value) != d.noData && !math.IsInf(float64(float32(value)), 0) {
				grid.Values[row*grid.Cols+left+x] = float32(value*d.scale + d.offset)
			}
		}
	}
	return nil
}

// unpredict turns one line of a block into the bits of its samples.
func (d *decoder) unpredict(line []byte, samples []uint64) {
	if d.predictor == predictorFloats { // the line has every sample's highest byte first, and each byte is a difference
		clear(samples)
		sum := byte(0)
		for i, difference := range line {
			sum += difference
			samples[i%d.width] = samples[i%d.width]<<8 | uint64(sum)
		}
		return
	}
	for i := range samples {
		if samples[i] = unsigned(d.order, line[i*d.sampleSize:][:d.sampleSize]); d.predictor == predictorIntegers && i > 0 {
			samples[i] += samples[i-1]
		}
	}
}

// number returns the value of a sample, which is in the low bits.
func (d *decoder) number(bits uint64) float64 {
	spare := 64 - 8*d.sampleSize
	switch {
	case d.format == formatUnsigned:
		return float64(bits << spare >> spare)
	case d.format == formatSigned:
		return float64(int64(bits<<spare) >> spare)
	case d.sampleSize == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
