package geotiff

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"
)

var errDamaged = errors.New("the TIFF is damaged or cut short")

// directory holds the tags of a TIFF's first image.
type directory struct {
	order   binary.ByteOrder
	numbers map[uint16][]float64
	texts   map[uint16]string
}

// IsTIFF tells whether a file that begins with these bytes is a TIFF or a BigTIFF.
func IsTIFF(start []byte) bool {
	switch string(start[:min(len(start), 4)]) {
	case "II*\x00", "MM\x00*", "II+\x00", "MM\x00+":
		return true
	}
	return false
}

// readPart reads some bytes of a file. It allocates nothing for a length that the file cannot hold.
func readPart(file *io.SectionReader, offset, length uint64) ([]byte, error) {
	if size := uint64(file.Size()); offset > size || length > size-offset {
		return nil, errDamaged
	}
	data := make([]byte, length)
	if n, err := file.ReadAt(data, int64(offset)); n < len(data) {
		return nil, err
	}
	return data, nil
}

// unsigned decodes an integer of 1, 2, 4 or 8 bytes.
func unsigned(order binary.ByteOrder, data []byte) uint64 {
	switch len(data) {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(order.Uint16(data))
	case 4:
		return uint64(order.Uint32(data))
	}
	return order.Uint64(data)
}

func readDirectory(file *io.SectionReader) (*directory, error) {
	header, err := readPart(file, 0, 2*headerSize)
	if err != nil || !IsTIFF(header) {
		return nil, errors.New("it is not a TIFF")
	}
	d := &directory{order: binary.LittleEndian, numbers: map[uint16][]float64{}, texts: map[uint16]string{}}
	if header[0] == 'M' {
		d.order = binary.BigEndian
	}
	word, countSize := uint64(4), uint64(2) // the bytes in an offset, and in the number of entries
	if d.order.Uint16(header[2:]) == '+' {
		word, countSize = 8, 8
	}
	offset, entrySize := unsigned(d.order, header[word:2*word]), 4+2*word
	count, err := readPart(file, offset, countSize)
	if err != nil {
		return nil, err
	}
	entries, err := readPart(file, offset+countSize, min(unsigned(d.order, count), math.MaxUint16)*entrySize)
	for ; err == nil && len(entries) > 0; entries = entries[entrySize:] {
		err = d.readEntry(file, entries[:4], unsigned(d.order, entries[4:4+word]), entries[4+word:entrySize])
	}
	return d, err
}

// readEntry takes an entry's tag and type, its number of values, and the field that holds them or says where they are.
func (d *directory) readEntry(file *io.SectionReader, head []byte, count uint64, field []byte) (err error) {
	const mostValues, mostTags = 1 << 20, 64 // so that a small file cannot ask for much memory
	tag, kind := d.order.Uint16(head), d.order.Uint16(head[2:])
	size := map[uint16]uint64{typeByte: 1, typeASCII: 1, typeShort: 2, typeLong: 4, typeDouble: 8, typeLong8: 8}[kind]
	if size == 0 || count == 0 || count > mostValues || len(d.numbers)+len(d.texts) >= mostTags {
		return nil
	}
	data := field
	if count*size > uint64(len(field)) {
		if data, err = readPart(file, unsigned(d.order, field), count*size); err != nil {
			return err
		}
	}
	if kind == typeASCII {
		d.texts[tag] = strings.TrimRight(string(data[:count]), "\x00 ")
		return nil
	}
	values := make([]float64, count)
	for i := range count {
		bits := unsigned(d.order, data[i*size:][:size])
		if values[i] = float64(bits); kind == typeDouble {
			values[i] = math.Float64frombits(bits)
		}
	}
	d.numbers[tag] = values
	return nil
}

// whole returns a tag's first value, or a default if it has none that could be a count.
func (d *directory) whole(tag uint16, otherwise int) int {
	if values := d.numbers[tag]; len(values) > 0 && values[0] >= 1 && values[0] <= math.MaxInt32 {
		return int(values[0])
	}
	return otherwise
}

// geoKey returns the value of a GeoTIFF key, or 0.
func (d *directory) geoKey(id float64) int {
	for keys := d.numbers[tagGeoKeys]; len(keys) >= 4; keys = keys[4:] {
		if keys[0] == id && keys[1] == 0 {
			return int(keys[3])
		}
	}
	return 0
}

// layout returns where the image lies.
func (d *directory) layout() (Layout, error) {
	l := Layout{Cols: d.whole(tagWidth, 0), Rows: d.whole(tagLength, 0), EPSG: d.geoKey(keyProjected)}
	if d.geoKey(keyModel) == modelGeographic {
		l.EPSG = d.geoKey(keyGeographic)
	}
	scale, tie, matrix := d.numbers[tagPixelScale], d.numbers[tagTiepoint], d.numbers[tagTransformation]
	switch {
	case l.Cols == 0 || l.Rows == 0:
		return l, errDamaged
	case len(scale) >= 2 && len(tie) >= 6:
		l.PixelWidth, l.PixelHeight = scale[0], scale[1]
		l.West, l.North = tie[3]-tie[0]*scale[0], tie[4]+tie[1]*scale[1]
	case len(matrix) != 16:
		return l, errors.New("the TIFF does not say where on earth it lies")
	case matrix[1] == 0 && matrix[4] == 0:
		l.PixelWidth, l.PixelHeight, l.West, l.North = matrix[0], -matrix[5], matrix[3], matrix[7]
	}
	if !(l.PixelWidth > 0 && l.PixelHeight > 0) {
		return l, errors.New("the grid is not north-up: turn it with gdalwarp")
	}
	if d.geoKey(keyRaster) == pixelIsPoint {
		l.West, l.North = l.West-l.PixelWidth/2, l.North+l.PixelHeight/2
	}
	return l, nil
}
