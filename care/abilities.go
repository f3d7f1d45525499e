package care

import (
	"cmp"

	"github.com/shoal-fleet/shoal/coverage"
)

// Abilities are what a vehicle has told the fleet that it can do. Lengths are in metres, and times in seconds.
type Abilities struct {
	Swath, Blind float64 // full widths: of what its sonar searches, and of the strip under the hull that it does not
	Overlap      float64 // the fraction of a swath that its neighbouring lanes share
	Speed        float64 // while searching
	TurnRadius   float64
	Height       float64 // that a submersible holds over the bed; 0 if it does not
	Endurance    float64 // on a full battery; 0 if unknown
	AwayUntil    float64 // when, in the survey, it expects to be back from a planned absence; 0 if it has none
}

// Spacing returns how far apart the vehicle's lanes are on average. A blind strip must be covered from another
// lane, so lanes then run in pairs.
func (a Abilities) Spacing() float64 {
	if a.Blind > 0 {
		return (0.75*a.Swath - 0.25*a.Blind) * (1 - a.Overlap)
	}
	return a.Swath * (1 - a.Overlap)
}

// Rate returns the m² a second that the vehicle searches on long, straight lanes.
func (a Abilities) Rate() float64 { return a.Spacing() * a.Speed }

// AtDepth returns the abilities of a vehicle with a side-scan in water of some depth.
func (a Abilities) AtDepth(depth float64) Abilities {
	altitude := min(cmp.Or(a.Height, depth), depth)
	seen := coverage.Footprint{Radius: a.Swath / 2, Blind: a.Blind / 2}.AtAltitude(altitude)
	a.Swath, a.Blind = 2*seen.Radius, 2*min(seen.Blind, seen.Radius)
	return a
}
