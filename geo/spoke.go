package geo

import "math"

// Spoke is a line drawn square off the shore, as far as the middle of the water.
type Spoke struct {
	foot   Vec     // on the shore
	normal Vec     // unit, into the water
	Reach  float64 // where another shore becomes as near as this one
}

// At returns the point that is offset from the shore, or the spoke's end if the water is narrower.
func (s Spoke) At(offset float64) Vec { return s.foot.Add(s.normal.Scale(min(offset, s.Reach))) }

// Spokes returns, for each ring, spokes in order along it, of length at most limit. Joining their points at
// one offset gives a line parallel to the shore which keeps to the middle of any narrower channel.
// At the given offset they lie between a fifth of spacing and spacing apart.
func (s *Shore) Spokes(offset, spacing, limit float64) [][]Spoke {
	all := make([][]Spoke, len(s.Rings))
	for r, ring := range s.Rings {
		last := Vec{math.Inf(1), 0}
		add := func(foot, normal Vec) {
			if tip := foot.Add(normal.Scale(offset)); tip.Dist(last) >= spacing/5 {
				last = tip
				all[r] = append(all[r], Spoke{foot, normal, s.reach(foot, normal, limit, spacing/1000)})
			}
		}
		for i, from := range ring {
			before, to := ring[(i+len(ring)-1)%len(ring)], ring[(i+1)%len(ring)]
			previous, normal := from.Sub(before).Unit().Left(), to.Sub(from).Unit().Left()
			if turn := previous.AngleTo(normal); turn < 0 { // a headland: fan round it
				steps := math.Ceil(-turn / min(math.Pi/18, spacing/offset))
				for step := 0.0; step <= steps; step++ {
					add(from, previous.Turned(Polar(1, turn*step/steps)))
				}
			}
			steps := math.Ceil(from.Dist(to) / spacing)
			for step := 0.5; step < steps; step++ {
				add(from.Lerp(to, step/steps), normal)
			}
		}
	}
	return all
}

// reach shrinks a circle that touches the shore at foot until it holds no other shore.
func (s *Shore) reach(foot, normal Vec, radius, tolerance float64) float64 {
	for range 16 {
		nearest, distance := s.Nearest(foot.Add(normal.Scale(radius)), radius)
		chord := nearest.Sub(foot)
		if distance >= radius-tolerance || chord.Dot(normal) <= 0 {
			break
		}
		radius = chord.Dot(chord) / (2 * chord.Dot(normal))
	}
	return radius
}
