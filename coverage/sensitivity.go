package coverage

import (
	"fmt"
	"math"
	"slices"
)

// RangeBands is how many bands of range a Sensitivity has.
const RangeBands = 8

// Sensitivity is how likely a sonar is to show a target that it passes once.
type Sensitivity struct {
	Reach   float64             // metres to each side
	Chances [RangeBands]float64 // in bands of equal width, from the track out to Reach
	// Independent says that each pass has a fresh chance. A real sonar that misses an object is likely to miss it
	// again from the same angle.
	Independent bool
	// Ceiling is optional: what Attainable would be at the sonar's best altitude, and over its best bottom.
	Ceiling float64
}

// at returns the chance at a distance from the track.
func (s *Sensitivity) at(distance float64) float64 {
	return s.Chances[int(max(0, min(RangeBands*distance/s.Reach, RangeBands-1)))]
}

// MostLooks is the most looks that a place is planned to be given.
const MostLooks = 6

// pattern is a way to reach a standard: so many looks, each from some adjoining bands of range.
type pattern struct {
	looks      int
	first, end int     // the bands
	chance     float64 // the least in them
	reached    float64 // by all the looks together
}

// patterns returns every pattern that is wide enough to steer lanes by.
func (s *Sensitivity) patterns() (all []pattern) {
	const fewestBands = 3
	const crossing = 75.0 / 90 // looks that are meant to be at right angles are only counted on for 75°
	for first := range RangeBands {
		for end := first + fewestBands; end <= RangeBands; end++ {
			chance := slices.Min(s.Chances[first:end])
			all = append(all, pattern{1, first, end, chance, chance})
			if !s.Independent {
				all = append(all, pattern{2, first, end, chance, 1 - (1-chance)*(1-crossing*chance)})
			}
			for looks := 2; s.Independent && looks <= MostLooks; looks++ {
				all = append(all, pattern{looks, first, end, chance, 1 - math.Pow(1-chance, float64(looks))})
			}
		}
	}
	return all
}

// track returns a pattern's track for a given area, in no particular unit.
func (p pattern) track() float64 {
	track := float64(p.looks) / float64(p.end-p.first)
	if 3*p.first > p.end { // a pair of lanes cannot fill each other's middles, so one side of each is wasted
		track *= 2
	}
	return track
}

// patternFor returns the pattern that reaches a standard with the least track or, if none does, comes nearest to it.
func (s *Sensitivity) patternFor(standard float64) pattern {
	standard = min(standard, s.Attainable())
	var best pattern
	for _, p := range s.patterns() {
		if p.reached+rounding >= standard && (p.chance > 0 || standard == 0) && (best.looks == 0 || p.track() < best.track()) {
			best = p
		}
	}
	return best
}

// rounding is the error that is forgiven when chances are compared.
const rounding = 1e-9

// Attainable returns the highest chance of detection that a search can be planned for.
func (s *Sensitivity) Attainable() (most float64) {
	for _, p := range s.patterns() {
		most = max(most, p.reached)
	}
	return most
}

// CheckAttainable refuses a chance of detection that could not be reached even in the best conditions.
func (s *Sensitivity) CheckAttainable(chance float64) error {
	most, why := max(s.Attainable(), s.Ceiling), "is more than two crossing searches give"
	if s.Independent {
		why = "would take too many looks"
	}
	if chance > most+rounding {
		return fmt.Errorf("a detection of %g %s with this sonar: ask for at most %g", chance, why, math.Floor(1000*most+1e-6)/1000)
	}
	return nil
}
