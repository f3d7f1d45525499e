package coverage

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// sight is the least that the fleet's sonars need in order to see a place. It is learnt from the passes, so every
// node that holds the same passes agrees on what can be reached.
type sight struct {
	known bool
	abeam bool    // every sonar so far sees only what passes abeam
	blind float64 // the narrowest of their blind strips, to each side, rounded up to half a metre
}

func (s *sight) note(pass Pass, forCentres Footprint) {
	blind := math.Ceil(2*forCentres.Blind) / 2
	if !s.known {
		*s = sight{known: true, abeam: true, blind: blind}
	}
	s.abeam, s.blind = s.abeam && pass.Headings != nil, min(s.blind, blind)
}

// canPassAbeam tells whether there is room for a straight run that has a target abeam, beyond the blind strip and
// within range. It is tried first from the side on which from lies.
func (r *Router) canPassAbeam(target, from geo.Vec) bool {
	const (
		bearings = 16
		halfRun  = 11.0 // metres; a boat needs about that much to straighten out
		steering = 1.0  // metres by which it may be off its line
	)
	half, first := min(halfRun, r.sonarRange), from.Sub(target).Angle()
	nearest := min(r.m.sight.blind+steering, r.sonarRange)
	for _, distance := range [...]float64{(nearest + r.sonarRange) / 2, nearest, r.sonarRange} {
		for i := range bearings {
			out := geo.Polar(1, first+2*math.Pi*float64(i)/bearings)
			abeam := target.Add(out.Scale(distance))
			run := geo.Segment{A: abeam.Sub(out.Left().Scale(half)), B: abeam.Add(out.Left().Scale(half))}
			if r.m.Clear(run, steering/4) && r.m.Clear(geo.Segment{A: abeam, B: target}, -r.m.keepout) {
				return true
			}
		}
	}
	return false
}
