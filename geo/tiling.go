package geo

import (
	"iter"
	"math"
)

// Cell numbers a cell of a Tiling, row by row.
type Cell int32

// NoCell stands for a place outside the tiling.
const NoCell Cell = -1

// Tiling is a grid of square cells.
type Tiling struct {
	Cols, Rows int
	Size       float64 // a cell's side, ε
	Origin     Vec     // the corner of least X and Y
}

// Len returns the number of cells, wet or dry.
func (t Tiling) Len() int { return t.Cols * t.Rows }

// At returns the cell in a column and row, or NoCell.
func (t Tiling) At(col, row int) Cell {
	if col < 0 || row < 0 || col >= t.Cols || row >= t.Rows {
		return NoCell
	}
	return Cell(row*t.Cols + col)
}

// ColRow is the inverse of At.
func (t Tiling) ColRow(c Cell) (col, row int) {
	row = int(uint32(c) / uint32(t.Cols)) // several times quicker than dividing 64 bits
	return int(c) - row*t.Cols, row
}

// CellAt returns the cell that holds p, or NoCell.
func (t Tiling) CellAt(p Vec) Cell { return t.At(t.col(p.X), t.row(p.Y)) }

// col and row may lie outside the tiling.
func (t Tiling) col(x float64) int { return t.index(x - t.Origin.X) }
func (t Tiling) row(y float64) int { return t.index(y - t.Origin.Y) }

func (t Tiling) index(coordinate float64) int {
	return int(math.Floor(max(-1, min(coordinate/t.Size, 1<<30))))
}

// Corner returns a cell's corner of least X and Y.
func (t Tiling) Corner(c Cell) Vec {
	col, row := t.ColRow(c)
	return Vec{float64(col), float64(row)}.Scale(t.Size).Add(t.Origin)
}

// Centre returns a cell's centre.
func (t Tiling) Centre(c Cell) Vec { return t.Corner(c).Add(Vec{t.Size, t.Size}.Scale(0.5)) }

// SquareSize returns the side of one square of a cell's Bitmap.
func (t Tiling) SquareSize() float64 { return t.Size / Squares }

// SquareArea returns the area of one square of a cell's Bitmap.
func (t Tiling) SquareArea() float64 { return t.SquareSize() * t.SquareSize() }

// SquareCentre returns the centre of the square in column x and row y of a cell's Bitmap.
func (t Tiling) SquareCentre(c Cell, x, y int) Vec {
	return t.Corner(c).Add(Vec{float64(x) + 0.5, float64(y) + 0.5}.Scale(t.SquareSize()))
}

// Within yields the cells that a box touches.
func (t Tiling) Within(box Box) iter.Seq[Cell] {
	// Small enough to inline, so that the caller's loop body stays off the heap.
	return func(yield func(Cell) bool) { t.walk(box, yield) }
}

func (t Tiling) walk(box Box, yield func(Cell) bool) {
	t.block(t.col(box.Min.X), t.row(box.Min.Y), t.col(box.Max.X), t.row(box.Max.Y))(yield)
}

// Groups sorts cells into groups that touch, at a side or a corner. A cell belongs if claim returns true for
// it, which claim must do only once.
func (t Tiling) Groups(cells []Cell, claim func(Cell) bool) (groups [][]Cell) {
	for _, seed := range cells {
		if !claim(seed) {
			continue
		}
		group := []Cell{seed}
		for i := 0; i < len(group); i++ {
			for next := range t.Around(group[i], 1) {
				if claim(next) {
					group = append(group, next)
				}
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// Around yields c and the cells up to reach columns and rows from it.
func (t Tiling) Around(c Cell, reach int) iter.Seq[Cell] {
	col, row := t.ColRow(c)
	return t.block(col-reach, row-reach, col+reach, row+reach)
}

func (t Tiling) block(col0, row0, col1, row1 int) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for row := max(row0, 0); row <= min(row1, t.Rows-1); row++ {
			for col := max(col0, 0); col <= min(col1, t.Cols-1); col++ {
				if !yield(Cell(row*t.Cols + col)) {
					return
				}
			}
		}
	}
}

// Along yields, once each, all the cells within margin of a segment, and a few more beside them.
func (t Tiling) Along(s Segment, margin float64) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		if s.A.Y > s.B.Y {
			s.A, s.B = s.B, s.A
		}
		rise := s.B.Y - s.A.Y
		for row := max(t.row(s.A.Y-margin), 0); row <= min(t.row(s.B.Y+margin), t.Rows-1); row++ {
			from, to := s.A.X, s.B.X
			if rise > 0 {
				bottom := float64(float64(row)*t.Size) + t.Origin.Y
				from = s.A.Lerp(s.B, max(0, (bottom-margin-s.A.Y)/rise)).X
				to = s.A.Lerp(s.B, min(1, (bottom+t.Size+margin-s.A.Y)/rise)).X
			}
			last := min(t.col(max(from, to)+margin), t.Cols-1)
			for col := max(t.col(min(from, to)-margin), 0); col <= last; col++ {
				if !yield(Cell(row*t.Cols + col)) {
					return
				}
			}
		}
	}
}
