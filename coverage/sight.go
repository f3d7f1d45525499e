package coverage

import (
	"iter"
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

// RunsPast yields the straight runs for which there is room, and from the middle of which a side-scan has a clear view
// of a target at some distance abeam. Each reaches half a length either way.
func (r *Router) RunsPast(target geo.Vec, distance, half float64) iter.Seq[geo.Segment] {
	return func(yield func(geo.Segment) bool) {
		for bearing := range passBearings {
			if run, fits := r.runPast(target, bearing, distance, half); fits && !yield(run) {
				return
			}
		}
	}
}

func (r *Router) runPast(target geo.Vec, bearing int, distance, half float64) (run geo.Segment, fits bool) {
	const room = 0.25 // metres beyond the stand-off
	out := geo.Polar(1, 2*math.Pi*float64(bearing)/passBearings)
	abeam := target.Add(out.Scale(distance))
	run = geo.Segment{A: abeam.Sub(out.Left().Scale(half)), B: abeam.Add(out.Left().Scale(half))}
	return run, r.m.Clear(run, room) && r.m.Clear(geo.Segment{A: abeam, B: target}, -r.m.keepout)
}

// PassingDistances returns how far abeam a target is tried, by a side-scan that sees from blind to reach.
func PassingDistances(blind, reach float64) [3]float64 {
	const steering = 1.0 // metres by which a vehicle may be off its line
	nearest := min(blind+steering, reach)
	return [...]float64{(nearest + reach) / 2, reach, nearest}
}

// canPassOn tells whether any of the fleet's side-scans has room for a run on one bearing from a target.
func (r *Router) canPassOn(target geo.Vec, bearing int) bool {
	const halfRun = 11.0 // metres; a boat needs about that much to straighten out
	for _, distance := range PassingDistances(r.m.sight.blind, r.sonarRange) {
		if _, fits := r.runPast(target, bearing, distance, min(halfRun, r.sonarRange)); fits {
			return true
		}
	}
	return false
}

// canPassAbeam tells whether there is room for such a run on any bearing.
func (r *Router) canPassAbeam(target geo.Vec) bool {
	for bearing := range passBearings {
		if r.canPassOn(target, bearing) {
			return true
		}
	}
	return false
}

// canCross tells whether there is room for two such runs that are well apart in angle, as there is not in a corner.
func (r *Router) canCross(target geo.Vec) bool {
	const axes, leastApart = passBearings / 2, 3 // which is 67°
	var open [axes]bool
	for bearing := range passBearings {
		open[bearing%axes] = open[bearing%axes] || r.canPassOn(target, bearing)
	}
	for i := range axes {
		if open[i] && (open[(i+leastApart)%axes] || open[(i+axes/2)%axes]) {
			return true
		}
	}
	return false
}
