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
	Footprint
}

// Narrowed returns the brush with margin taken off each of its edges.
func (b Footprint) Narrowed(margin float64) Footprint {
	b.Radius -= margin
	if b.Blind > 0 {
		b.Blind += margin
	}
	return b
}

// ForCentres returns the brush that holds a square's centre only if this one holds all of the square.
func (b Footprint) ForCentres(t geo.Tiling) Footprint {
	b = b.Narrowed(t.SquareSize() / math.Sqrt2)
	if b.Abeam {
		b.overrun = t.SquareSize() / 8 // closes the hairline between two pieces that meet at a slight angle
	}
	return b
}

// Bands yields the ground that the brush covers along a segment.
func (b Footprint) Bands(s geo.Segment) iter.Seq[geo.Band] {
	return func(yield func(geo.Band) bool) {
		if !b.Abeam && b.Blind == 0 {
			yield(geo.Band{Segment: s, Radius: b.Radius})
			return
		}
		along := s.B.Sub(s.A).Unit()
		s.A, s.B = s.A.Sub(along.Scale(b.overrun)), s.B.Add(along.Scale(b.overrun))
		if b.Blind == 0 {
			yield(geo.Band{Segment: s, Radius: b.Radius, Flat: true})
			return
		}
		for _, side := range [2]float64{1, -1} {
			aside := along.Left().Scale(side * (b.Radius + b.Blind) / 2)
			middle := geo.Segment{A: s.A.Add(aside), B: s.B.Add(aside)}
			if !yield(geo.Band{Segment: middle, Radius: (b.Radius - b.Blind) / 2, Flat: true}) {
				return
			}
		}
	}
}
