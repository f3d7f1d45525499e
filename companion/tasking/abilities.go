package tasking

import (
	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
)

// Abilities returns what a vehicle's declaration comes to under this tasking. Its lanes overlap by ownOverlap,
// unless a station has set the overlap for the whole fleet.
func (t *Tasking) Abilities(declared record.Abilities, ownOverlap float64) care.Abilities {
	abilities := care.Abilities{
		Swath: declared.Swath, Blind: declared.Blind, Overlap: t.Overlap, Speed: declared.Speed, TurnRadius: declared.TurnRadius,
		Height: declared.Height, Endurance: float64(declared.Endurance), AwayUntil: float64(declared.AwayUntil),
	}
	if t.Overlap == OwnOverlap {
		abilities.Overlap = ownOverlap
	}
	return abilities
}
