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

// grid is how finely each cell of a part is sampled. The samples themselves are made afresh for each use,
// since a lake's would take tens of megabytes.
type grid struct {
	water *Remaining
	cells []geo.Cell
	sizes []int // beside cells: the side of a sample, in squares
}

// grid returns a part's grid, and its outline as short pieces.
func (rest *Remaining) grid(part []geo.Cell) (g grid, outline []geo.Segment) {
	g = grid{water: rest, cells: part, sizes: make([]int, len(part))}
	for i, cell := range part {
		col, row := rest.ColRow(cell)
		// A cell's water falls off across the outline, as fast as the outline is long.
		var slope geo.Vec
		inner := rest.Full(cell)
		for next := range rest.Around(cell, 1) {
			nextCol, nextRow := rest.ColRow(next)
			step := geo.Vec{X: float64(nextCol - col), Y: float64(nextRow - row)}
			if next != cell {
				slope = slope.Add(step.Scale(float64(rest.Count(next)) / step.Dot(step)))
			}
			inner = inner && rest.Full(next)
		}
		g.sizes[i] = 4
		if inner && col > 0 && row > 0 && col < rest.Cols-1 && row < rest.Rows-1 {
			g.sizes[i] = geo.Squares / 2
		} else {
			outline = append(outline, geo.Segment{B: slope.Left()})
		}
	}
	return g, outline
}

// samples yields the grid's samples that hold water.
func (g grid) samples(yield func(sample) bool) {
	square := g.water.SquareSize()
	for i, cell := range g.cells {
		size, bitmap, corner := g.sizes[i], g.water.Bitmap(cell), g.water.Corner(cell)
		full := g.water.Full(cell)
		for top := 0; top < geo.Squares; top += size {
			for left := 0; left < geo.Squares; left += size {
				count, first, last, low, high := size*size, left, left+size-1, top, top+size-1
				if !full {
					count, first, last, low, high = extentIn(bitmap, left, top, size)
				}
				if count > 0 && !yield(sample{
					centre: corner.Add(geo.Vec{X: float64(first + last + 1), Y: float64(low + high + 1)}.Scale(square / 2)),
					half:   geo.Vec{X: float64(last - first), Y: float64(high - low)}.Scale(square / 2),
					area:   float64(count) * square * square,
				}) {
					return
				}
			}
		}
	}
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
