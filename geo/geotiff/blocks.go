package geotiff

import (
	"io"
	"math"
)

// Reader reads the first image of a file a piece at a time, for a grid that is too large to hold.
type Reader struct {
	Layout
	file    *io.SectionReader
	decoder *decoder
}

// NewReader reads a file's description. It refuses one whose tiles or strips each have more than mostPixels.
func NewReader(file io.ReaderAt, size int64, mostPixels int) (*Reader, error) {
	r := &Reader{file: io.NewSectionReader(file, 0, size)}
	tags, err := readDirectory(r.file)
	if err == nil {
		r.Layout, err = tags.layout()
	}
	if err == nil {
		r.decoder, err = newDecoder(tags, r.Layout, mostPixels)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Bytes tells whether the pixels are stored as unsigned bytes, as a picture's are.
func (r *Reader) Bytes() bool { return r.decoder.sampleSize == 1 && r.decoder.format == formatUnsigned }

// EachRun shows every pixel once, in runs along a row that begin at the given column. NaN stands for no data. The
// values are valid only during the call.
func (r *Reader) EachRun(take func(col, row int, values []float32)) error {
	all := r.decoder
	values := make([]float32, all.width*all.height)
	for i := range all.offsets {
		// Each block is read as if it were a whole image.
		one, left, top := *all, i%all.across*all.width, i/all.across*all.height
		one.offsets, one.sizes = all.offsets[i:], all.sizes[i:]
		block := Grid{Layout{Cols: min(all.width, r.Cols-left), Rows: min(all.height, r.Rows-top)}, values}
		for j := range block.Cols * block.Rows {
			values[j] = float32(math.NaN())
		}
		if err := one.readBlock(r.file, 0, &block); err != nil {
			return err
		}
		for row := range block.Rows {
			take(left, top+row, values[row*block.Cols:][:block.Cols])
		}
	}
	return nil
}
