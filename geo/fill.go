package geo

import "math"

// Fill is the squares of one cell that a shape covers. Rows below First and from End on are empty.
type Fill struct {
	Cell       Cell
	First, End int32
	Squares    Bitmap
}

// AppendFills appends, for each cell, the squares whose centres lie in a convex polygon. Polygons that share an
// edge leave no square between them.
func (t Tiling) AppendFills(fills []Fill, convex []Vec) []Fill {
	// A square is tested just off its centre, so that an edge at a round coordinate never meets that point.
	const centre = 0.5 + 1.2345e-7
	var room [8]Vec
	points, scale := room[:0], 1/t.SquareSize()
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range convex {
		p = p.Sub(t.Origin).Scale(scale).Sub(Vec{centre, centre})
		points, low, high = append(points, p), min(low, p.Y), max(high, p.Y)
	}
	upwardSide := 0
	if SignedArea(points) > 0 {
		upwardSide = 1
	}
	end := min(ceiling(high), t.Rows*Squares)
	for first := max(0, ceiling(low)); first < end; first = (first/Squares + 1) * Squares {
		var sides [2][Squares]int32 // by row: the first column inside, and the first beyond
		bandEnd := min(end, (first/Squares+1)*Squares)
		a := points[len(points)-1]
		for _, b := range points {
			if a.Y < b.Y {
				traceEdge(&sides[upwardSide], a, b, first, bandEnd)
			} else {
				traceEdge(&sides[1-upwardSide], b, a, first, bandEnd)
			}
			a = b
		}
		fills = t.appendBand(fills, &sides, first, bandEnd)
	}
	return fills
}

// ceiling is quicker than math.Ceil where the processor has no instruction for that.
func ceiling(x float64) int {
	const far = 1 << 28
	return far - int(far-x)
}

// traceEdge notes the first column to the right of an upward edge, in the rows from first to before end.
func traceEdge(columns *[Squares]int32, from, to Vec, first, end int) {
	first, end = max(first, ceiling(from.Y)), min(end, ceiling(to.Y))
	if first >= end {
		return
	}
	slope := (to.X - from.X) / (to.Y - from.Y)
	x := from.X + float64(slope*(float64(first)-from.Y))
	for y := first; y < end; y++ {
		columns[uint(y)%Squares] = int32(ceiling(x))
		x += slope
	}
}

// appendBand cuts some rows, which lie in one row of cells, into fills.
func (t Tiling) appendBand(fills []Fill, sides *[2][Squares]int32, first, end int) []Fill {
	row := first / Squares
	first, end = first%Squares, end-row*Squares
	left, right := int32(math.MaxInt32), int32(0)
	for y := first; y < end; y++ {
		left, right = min(left, sides[0][y]), max(right, sides[1][y])
	}
	for col := int(max(0, left)) / Squares; col < t.Cols && col*Squares < int(right); col++ {
		fills = append(fills, Fill{})
		fill, offset := &fills[len(fills)-1], int32(col*Squares)
		fill.Cell, fill.First, fill.End = Cell(row*t.Cols+col), int32(first), int32(end)
		for y := uint(first); y < uint(end) && y < Squares; y++ {
			fill.Squares[y] = columnsFrom(sides[0][y]-offset) &^ columnsFrom(sides[1][y]-offset)
		}
	}
	return fills
}

// columnsFrom returns the squares of a row from a column on. The column may lie outside the cell.
func columnsFrom(column int32) uint32 { return math.MaxUint32 << uint32(column&^(column>>31)) }
