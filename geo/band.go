package geo

import "math"

// Band is the ground within Radius of a segment. With Flat ends it stops level with the segment's own.
type Band struct {
	Segment
	Radius float64
	Flat   bool
}

// Holds tells whether p is in the band.
func (b Band) Holds(p Vec) bool {
	if b.Flat {
		along := b.B.Sub(b.A)
		if reach := p.Sub(b.A).Dot(along); reach < 0 || reach > along.Dot(along) || along == (Vec{}) {
			return false
		}
	}
	return b.DistSquared(p) <= b.Radius*b.Radius
}

// Cover returns those of some squares of a cell whose centres are in the band, and whether there are any.
func (t Tiling) Cover(c Cell, among *Bitmap, band Band) (covered Bitmap, some bool) {
	corner, scale := t.Corner(c), 1/t.SquareSize()
	band.A, band.B = band.A.Sub(corner).Scale(scale), band.B.Sub(corner).Scale(scale)
	band.Radius = float64(band.Radius * scale)

	const near, far, halfDiagonal = 0.5, Squares - 0.5, Squares * math.Sqrt2 / 2
	if band.Radius <= 0 || band.Dist(Vec{Squares / 2, Squares / 2}) > band.Radius+halfDiagonal {
		return covered, false
	}
	if band.Holds(Vec{near, near}) && band.Holds(Vec{far, near}) && band.Holds(Vec{near, far}) && band.Holds(Vec{far, far}) {
		return *among, *among != Bitmap{}
	}
	scan := newBandScan(band)
	first := int(max(0, min(band.A.Y, band.B.Y)-band.Radius))
	last := int(min(far, max(band.A.Y, band.B.Y)+band.Radius))
	for y := first; y <= last; y++ {
		if among[y] != 0 {
			covered[y] = among[y] & rowBits(scan.span(float64(y)+0.5))
			some = some || covered[y] != 0
		}
	}
	return covered, some
}

// bandScan cuts a band with horizontal lines.
type bandScan struct {
	Band
	along   Vec // unit
	length  float64
	inverse Vec // the reciprocals of along's components
}

func newBandScan(band Band) bandScan {
	along := band.B.Sub(band.A).Unit()
	// The direction is moved slightly off the axes, so that no division is by zero.
	const tiny = 1e-12
	if math.Abs(along.X) < tiny {
		along.X = tiny
	}
	if math.Abs(along.Y) < tiny {
		along.Y = tiny
	}
	return bandScan{band, along, band.Len(), Vec{1 / along.X, 1 / along.Y}}
}

// span returns the stretch of the line at height y that is in the band; from exceeds to if there is none.
func (s *bandScan) span(y float64) (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	if s.length > 0 {
		rise := y - s.A.Y
		ahead, aside := float64(rise*s.along.Y), float64(rise*s.along.X)
		end0, end1 := float64(-ahead*s.inverse.X), float64((s.length-ahead)*s.inverse.X)
		side0, side1 := float64((aside-s.Radius)*s.inverse.Y), float64((aside+s.Radius)*s.inverse.Y)
		if end0 > end1 {
			end0, end1 = end1, end0
		}
		if side0 > side1 {
			side0, side1 = side1, side0
		}
		if side0 >= end0 && side1 <= end1 { // both sides are cut, so the ends add nothing
			return s.A.X + side0, s.A.X + side1
		}
		if low, high := max(end0, side0), min(end1, side1); low <= high {
			from, to = s.A.X+low, s.A.X+high
		}
	}
	if s.Flat {
		return from, to
	}
	for _, end := range [2]Vec{s.A, s.B} {
		if square := float64(s.Radius*s.Radius) - float64((y-end.Y)*(y-end.Y)); square >= 0 {
			half := math.Sqrt(square)
			from, to = min(from, end.X-half), max(to, end.X+half)
		}
	}
	return from, to
}
