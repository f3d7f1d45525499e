package coverage

import (
	"iter"
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Footprint is the ground that a sonar searches about its vehicle. Lengths are in metres.
type Footprint struct {
	Radius float64 // half the swath
	Blind  float64 // half the width of the strip under the hull that is not searched
	Abeam  bool    // it looks only to the sides, so nothing ahead or astern is searched

	overrun float64 // how far each straight piece is lengthened, if Abeam
}

// Pass is a piece of track along which a sonar was working.
type Pass struct {
	Path []geo.Vec
	// Headings are the bow's, as unit vectors, at the points of a side-scan's path. Without them it is taken to have
	// looked square to each straight piece, and to have seen nothing in turning from one to the next.
	Headings []geo.Vec
	Extra    float64 // how much further than Radius the port beam saw; negative if the starboard one did
	// Error is the most by which a side-scan's positions may be out. The footprint has been narrowed by it already,
	// and the map allows for it along the track.
	Error float64
	Footprint
}

// Narrowed returns the footprint with margin taken off each of its edges.
func (f Footprint) Narrowed(margin float64) Footprint {
	f.Radius -= margin
	if f.Blind > 0 {
		f.Blind += margin
	}
	return f
}

// ForCentres returns the footprint that holds a square's centre only if this one holds all of the square.
func (f Footprint) ForCentres(t geo.Tiling) Footprint { return f.ForCentresAlong(t, geo.Vec{}) }

// ForCentresAlong is ForCentres on one course, which is a unit vector, or zero for any. A side-scan's edges are
// straight, so it loses less on a course along the squares' sides.
func (f Footprint) ForCentresAlong(t geo.Tiling, course geo.Vec) Footprint {
	width := math.Sqrt2
	if f.Abeam && course != (geo.Vec{}) {
		width = math.Abs(course.X) + math.Abs(course.Y)
	}
	f = f.Narrowed(width * t.SquareSize() / 2)
	if f.Abeam {
		f.overrun = t.SquareSize() / 8 // closes the hairline between two pieces that meet at a slight angle
	}
	return f
}

// appendBandFills appends the squares of a raster that lie in the footprint's bands along a segment.
func (f Footprint) appendBandFills(fills []geo.Fill, among *geo.Raster, s geo.Segment) []geo.Fill {
	for band := range f.Bands(s) {
		for c := range among.Along(band.Segment, band.Radius) {
			if among.Empty(c) {
				continue
			}
			if covered, some := among.Cover(c, among.Bitmap(c), band); some {
				fills = append(fills, geo.Fill{Cell: c, End: geo.Squares, Squares: covered})
			}
		}
	}
	return fills
}

// Bands yields the ground that the footprint covers along a segment.
func (f Footprint) Bands(s geo.Segment) iter.Seq[geo.Band] {
	return func(yield func(geo.Band) bool) {
		if !f.Abeam && f.Blind == 0 {
			yield(geo.Band{Segment: s, Radius: f.Radius})
			return
		}
		along := s.B.Sub(s.A).Unit()
		s.A, s.B = s.A.Sub(along.Scale(f.overrun)), s.B.Add(along.Scale(f.overrun))
		if f.Blind == 0 {
			yield(geo.Band{Segment: s, Radius: f.Radius, Flat: true})
			return
		}
		for _, side := range [2]float64{1, -1} {
			aside := along.Left().Scale(side * (f.Radius + f.Blind) / 2)
			middle := geo.Segment{A: s.A.Add(aside), B: s.B.Add(aside)}
			if !yield(geo.Band{Segment: middle, Radius: (f.Radius - f.Blind) / 2, Flat: true}) {
				return
			}
		}
	}
}
