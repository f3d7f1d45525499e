package coverage

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// sight is the least that the fleet's sonars need in order to see a place. It is learnt from the passes, so every
// node that holds the same passes agrees on what can be reached.
type sight struct {
	known  bool
	abeam  bool    // every sonar so far sees only what passes abeam
	blind  float64 // the narrowest of their blind strips, to each side, rounded up to half a metre
	aspect bool    // every sonar so far gains nothing by looking again from the same angle
}

func (s *sight) note(pass Pass, forCentres Footprint, sonar *Sensitivity) {
	blind := math.Ceil(2*forCentres.Blind) / 2
	if !s.known {
		*s = sight{known: true, abeam: true, blind: blind, aspect: true}
	}
	s.abeam, s.blind = s.abeam && pass.Headings != nil, min(s.blind, blind)
	s.aspect = s.aspect && sonar != nil && !sonar.Independent
}

// passBearings is how many bearings from a target are tried for a run past it.
const passBearings = 16

// canPassAbeam tells whether there is room for a straight run that has a target abeam, beyond the blind strip and
// within range. It is tried first from the side on which from lies.
func (r *Router) canPassAbeam(target, from geo.Vec) bool {
	for i := range passBearings {
		if r.canPassOn(target, from.Sub(target).Angle()+2*math.Pi*float64(i)/passBearings) {
			return true
		}
	}
	return false
}

// canCross tells whether there is room for two such runs that are well apart in angle, as there is not in a corner.
func (r *Router) canCross(target geo.Vec) bool {
	const axes, leastApart = passBearings / 2, 3 // which is 67°
	var open [axes]bool
	for i := range passBearings {
		open[i%axes] = open[i%axes] || r.canPassOn(target, 2*math.Pi*float64(i)/passBearings)
	}
	for i := range axes {
		if open[i] && (open[(i+leastApart)%axes] || open[(i+axes/2)%axes]) {
			return true
		}
	}
	return false
}

// canPassOn tells whether there is room for such a run on one bearing from the target.
func (r *Router) canPassOn(target geo.Vec, bearing float64) bool {
	const (
		halfRun  = 11.0 // metres; a boat needs about that much to straighten out
		steering = 1.0  // metres by which it may be off its line
	)
	half, out := min(halfRun, r.sonarRange), geo.Polar(1, bearing)
	nearest := min(r.m.sight.blind+steering, r.sonarRange)
	for _, distance := range [...]float64{(nearest + r.sonarRange) / 2, nearest, r.sonarRange} {
		abeam := target.Add(out.Scale(distance))
		run := geo.Segment{A: abeam.Sub(out.Left().Scale(half)), B: abeam.Add(out.Left().Scale(half))}
		if r.m.Clear(run, steering/4) && r.m.Clear(geo.Segment{A: abeam, B: target}, -r.m.keepout) {
			return true
		}
	}
	return false
}
