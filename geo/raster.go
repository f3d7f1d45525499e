package geo

import (
	"math"
	"slices"
)

// Raster is a set of squares over a whole tiling. Only cells that are partly in it cost a Bitmap.
type Raster struct {
	Tiling
	first   Cell    // of slots; cells outside them are empty
	slots   []int32 // by cell: emptySlot, fullSlot, or an index into bitmaps
	bitmaps []Bitmap
	spare   []int32
}

const (
	emptySlot = iota
	fullSlot
)

// NewRaster returns an empty raster.
func NewRaster(t Tiling) *Raster { return NewRasterBetween(t, 0, Cell(t.Len()-1)) }

// NewRasterBetween returns an empty raster in which only the cells from first to last may be set.
func NewRasterBetween(t Tiling, first, last Cell) *Raster {
	return &Raster{Tiling: t, first: first, slots: make([]int32, last-first+1), bitmaps: []Bitmap{emptySlot: {}, fullSlot: FullBitmap()}}
}

// Clone returns a copy that shares nothing with r.
func (r *Raster) Clone() *Raster {
	return &Raster{r.Tiling, r.first, slices.Clone(r.slots), slices.Clone(r.bitmaps), slices.Clone(r.spare)}
}

func (r *Raster) slot(c Cell) int32 {
	if at := uint(c - r.first); at < uint(len(r.slots)) {
		return r.slots[at]
	}
	return emptySlot
}

// Empty tells whether a cell has no square in the set.
func (r *Raster) Empty(c Cell) bool { return r.slot(c) == emptySlot }

// Full tells whether all a cell's squares are in the set.
func (r *Raster) Full(c Cell) bool { return r.slot(c) == fullSlot }

// Bitmap returns a cell's squares, to be read before the raster next changes.
func (r *Raster) Bitmap(c Cell) *Bitmap { return &r.bitmaps[r.slot(c)] }

// Count returns how many of a cell's squares are in the set.
func (r *Raster) Count(c Cell) int {
	switch slot := r.slot(c); slot {
	case emptySlot:
		return 0
	case fullSlot:
		return SquaresPerCell
	default:
		return r.bitmaps[slot].Count()
	}
}

// Has tells whether the square that holds p is in the set.
func (r *Raster) Has(p Vec) bool {
	c := r.CellAt(p)
	if c == NoCell {
		return false
	}
	within := p.Sub(r.Corner(c)).Scale(1 / r.SquareSize())
	return r.Bitmap(c).Has(min(max(int(within.X), 0), Squares-1), min(max(int(within.Y), 0), Squares-1))
}

// Area returns the set's area in m².
func (r *Raster) Area() float64 {
	var squares int64
	for c := range r.slots {
		squares += int64(r.Count(r.first + Cell(c)))
	}
	return float64(squares) * r.SquareArea()
}

// Set replaces a cell's squares.
func (r *Raster) Set(c Cell, b *Bitmap) {
	c -= r.first
	slot := r.slots[c]
	uniform := int32(-1)
	switch *b {
	case r.bitmaps[emptySlot]:
		uniform = emptySlot
	case r.bitmaps[fullSlot]:
		uniform = fullSlot
	}
	switch {
	case uniform >= 0:
		if slot > fullSlot {
			r.spare = append(r.spare, slot)
		}
		r.slots[c] = uniform
	case slot > fullSlot:
		r.bitmaps[slot] = *b
	case len(r.spare) > 0:
		r.slots[c], r.spare = r.spare[len(r.spare)-1], r.spare[:len(r.spare)-1]
		r.bitmaps[r.slots[c]] = *b
	default:
		r.slots[c] = int32(len(r.bitmaps))
		r.bitmaps = append(r.bitmaps, *b)
	}
}

// Erase removes the squares whose centres are in a band.
func (r *Raster) Erase(band Band) {
	for c := range r.Along(band.Segment, band.Radius) {
		if r.Empty(c) {
			continue
		}
		if covered, some := r.Cover(c, r.Bitmap(c), band); some {
			kept := *r.Bitmap(c)
			kept.Remove(&covered)
			r.Set(c, &kept)
		}
	}
}

// Rasterise returns the squares whose centres lie within an odd number of the rings.
func Rasterise(t Tiling, rings [][]Vec) *Raster {
	edgesByRow := make([][]Segment, t.Rows)
	for edge := range edgesOf(rings) {
		for row := max(t.row(min(edge.A.Y, edge.B.Y)), 0); row <= min(t.row(max(edge.A.Y, edge.B.Y)), t.Rows-1); row++ {
			edgesByRow[row] = append(edgesByRow[row], edge)
		}
	}
	raster := NewRaster(t)
	bitmaps := make([]Bitmap, t.Cols)
	var crossings []float64
	for row, edges := range edgesByRow {
		clear(bitmaps)
		for y := range Squares {
			height := t.SquareCentre(t.At(0, row), 0, y).Y
			crossings = crossings[:0]
			for _, edge := range edges {
				if x, crosses := edge.crossing(height); crosses {
					crossings = append(crossings, (x-t.Origin.X)/t.SquareSize())
				}
			}
			slices.Sort(crossings)
			for i := 0; i+1 < len(crossings); i += 2 {
				from, to := crossings[i], crossings[i+1]
				for col := int(max(0, from/Squares)); col <= int(math.Min(to/Squares, float64(t.Cols-1))); col++ {
					left := float64(col * Squares)
					bitmaps[col][y] |= rowBits(from-left, to-left)
				}
			}
		}
		for col := range bitmaps {
			raster.Set(t.At(col, row), &bitmaps[col])
		}
	}
	return raster
}

// crossing returns where the segment crosses the horizontal line at y. A vertex on the line counts as below it.
func (s Segment) crossing(y float64) (x float64, crosses bool) {
	if (s.A.Y > y) == (s.B.Y > y) {
		return 0, false
	}
	return s.A.Lerp(s.B, (y-s.A.Y)/(s.B.Y-s.A.Y)).X, true
}
