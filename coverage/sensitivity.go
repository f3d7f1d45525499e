package coverage

import (
	"fmt"
	"math"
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
}

// at returns the chance at a distance from the track.
func (s *Sensitivity) at(distance float64) float64 {
	return s.Chances[int(max(0, min(RangeBands*distance/s.Reach, RangeBands-1)))]
}

// Usual returns the mean chance over the bands in which the sonar sees anything.
func (s *Sensitivity) Usual() float64 {
	sum, bands := 0.0, 0.0
	for _, chance := range s.Chances {
		if chance > 0 {
			sum, bands = sum+chance, bands+1
		}
	}
	return sum / max(bands, 1)
}

// MostLooks is the most looks that a place is planned to be given.
const MostLooks = 6

// CheckAttainable refuses a chance of detection that would take more than MostLooks. Where looks from one angle are
// not independent, the most is two that cross and the two diagonals, which count for half.
func (s *Sensitivity) CheckAttainable(chance float64) error {
	miss := 1 - s.Usual()
	look := miss * (1 + miss) / 2
	most := 1 - look*look
	if s.Independent {
		most = 1 - math.Pow(miss, MostLooks)
	}
	if chance > most+1e-9 {
		return fmt.Errorf("a detection of %g would take too many looks with this sonar: ask for at most %g", chance, math.Floor(1000*most+1e-6)/1000)
	}
	return nil
}
