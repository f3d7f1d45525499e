package passes

import (
	"math/bits"

	"github.com/shoal-fleet/shoal/geo"
)

// sample stands for some squares of water that lie together.
type sample struct {
	centre, half geo.Vec // of the box round their centres
	area         float64
}

// appendSamples appends a part's samples, and returns its outline as short pieces.
func (rest *Remaining) appendSamples(samples []sample, part []geo.Cell) (_ []sample, outline []geo.Segment) {
	for _, cell := range part {
		col, row := rest.ColRow(cell)
		// A cell's water falls off across the outline, as fast as the outline is long.
		var slope geo.Vec
		for next := range rest.Around(cell, 1) {
			nextCol, nextRow := rest.ColRow(next)
			if step := (geo.Vec{X: float64(nextCol - col), Y: float64(nextRow - row)}); next != cell {
				slope = slope.Add(step.Scale(float64(rest.Count(next)) / step.Dot(step)))
			}
		}
		if slope != (geo.Vec{}) || !rest.Full(cell) {
			outline = append(outline, geo.Segment{B: slope.Left()})
		}
		for quarter := range 4 {
			samples = rest.appendBlock(samples, cell, quarter%2*geo.Squares/2, quarter/2*geo.Squares/2, geo.Squares/2)
		}
	}
	return samples, outline
}

// appendBlock appends one sample for a block of a cell's squares if its water fills a box, and otherwise several.
func (rest *Remaining) appendBlock(samples []sample, cell geo.Cell, left, top, size int) []sample {
	const smallest = 4
	count, first, last, low, high := size*size, left, left+size-1, top, top+size-1
	if !rest.Full(cell) {
		count, first, last, low, high = extentIn(rest.Bitmap(cell), left, top, size)
	}
	switch square := rest.SquareSize(); {
	case count == 0:
		return samples
	case size == smallest || 8*count >= 7*(last-first+1)*(high-low+1):
		return append(samples, sample{
			centre: rest.Corner(cell).Add(geo.Vec{X: float64(first + last + 1), Y: float64(low + high + 1)}.Scale(square / 2)),
			half:   geo.Vec{X: float64(last - first), Y: float64(high - low)}.Scale(square / 2),
			area:   float64(count) * square * square,
		})
	}
	for quarter := range 4 {
		samples = rest.appendBlock(samples, cell, left+quarter%2*size/2, top+quarter/2*size/2, size/2)
	}
	return samples
}

// extentIn counts the squares in a block of a bitmap, and returns their first and last column and row.
func extentIn(bitmap *geo.Bitmap, left, top, size int) (count, first, last, low, high int) {
	mask := uint32(1<<size-1) << left
	var columns uint32
	low = geo.Squares
	for y := top; y < top+size; y++ {
		if word := bitmap[y] & mask; word != 0 {
			columns, count, low, high = columns|word, count+bits.OnesCount32(word), min(low, y), y
		}
	}
	return count, bits.TrailingZeros32(columns), bits.Len32(columns) - 1, low, high
}
