package geo

import (
	"math"
	"math/bits"
)

// A cell is cut into Squares × Squares squares.
const (
	Squares        = 32
	SquaresPerCell = Squares * Squares
)

// Bitmap is a set of one cell's squares: bit x of word y.
type Bitmap [Squares]uint32

// FullBitmap returns the set of all a cell's squares.
func FullBitmap() (b Bitmap) {
	for y := range b {
		b[y] = math.MaxUint32
	}
	return b
}

// Has tells whether the square in column x and row y is in the set.
func (b *Bitmap) Has(x, y int) bool { return b[y]>>x&1 == 1 }

// Count returns the number of squares in the set.
func (b *Bitmap) Count() int {
	count := 0
	for _, row := range b {
		count += bits.OnesCount32(row)
	}
	return count
}

// Add adds other's squares.
func (b *Bitmap) Add(other *Bitmap) {
	for y := range b {
		b[y] |= other[y]
	}
}

// Remove removes other's squares.
func (b *Bitmap) Remove(other *Bitmap) {
	for y := range b {
		b[y] &^= other[y]
	}
}

// Keep removes all but other's squares.
func (b *Bitmap) Keep(other *Bitmap) {
	for y := range b {
		b[y] &= other[y]
	}
}

// Middle returns the square of the set that is nearest its centroid. The set must not be empty.
func (b *Bitmap) Middle() (x, y int) {
	sumX, sumY, count := 0, 0, 0
	for row, word := range b {
		for ; word != 0; word &= word - 1 {
			sumX, sumY, count = sumX+bits.TrailingZeros32(word), sumY+row, count+1
		}
	}
	meanX, meanY := (sumX+count/2)/count, (sumY+count/2)/count
	if b.Has(meanX, meanY) {
		return meanX, meanY
	}
	least := math.MaxInt
	for row, word := range b {
		for ; word != 0; word &= word - 1 {
			col := bits.TrailingZeros32(word)
			if d := (col-meanX)*(col-meanX) + (row-meanY)*(row-meanY); d < least {
				x, y, least = col, row, d
			}
		}
	}
	return x, y
}

// rowBits returns the squares of one row whose centres lie between from and to, both counted in squares.
func rowBits(from, to float64) uint32 {
	if to < 0.5 || from > Squares-0.5 || from > to {
		return 0
	}
	first, last := 0, Squares-1
	if from > 0.5 {
		first = int(math.Ceil(from - 0.5))
	}
	if to < Squares-0.5 {
		last = int(to - 0.5)
	}
	return math.MaxUint32 << first & (math.MaxUint32 >> (Squares - 1 - last))
}
