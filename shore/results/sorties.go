package results

import (
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
)

// sortiesOf returns the sorties that the vehicles have logged. One that is still going on ends with the latest record.
func sortiesOf(p *fleetstate.State) (sorties []Sortie) {
	for id := range p.Vehicles {
		for _, s := range p.Vehicles[id].Sorties.All {
			if !s.Stage.Over() {
				s.To = max(s.From, min(s.To, p.Latest))
			}
			sorties = append(sorties, Sortie{Vehicle: id, From: float64(s.From), To: float64(s.To), ChargeLeft: s.Charge})
		}
	}
	return sorties
}

// rangesOf returns the ranges of the vehicles that are left or, if there are none, of all. Each is a cell shorter than
// declared, since its vehicle measured the distances on a map with other obstacles.
func rangesOf(p *fleetstate.State, lost []int) []coverage.Range {
	var all, left []record.Base
	for id := range p.Vehicles {
		if p.Vehicles[id].Abilities.Clock == 0 {
			continue
		}
		if all = append(all, p.Vehicles[id].Sorties.Base); !slices.Contains(lost, id) {
			left = append(left, p.Vehicles[id].Sorties.Base)
		}
	}
	if len(left) == 0 {
		left = all
	}
	ranges := fleetstate.Ranges(p.Chart(), left...)
	for i := range ranges {
		ranges[i].Metres -= p.Chart().Size
	}
	return ranges
}

// DescribeTooFar says that so many m² lie beyond the fleet's range.
func DescribeTooFar(squareMetres float64) string {
	return fmt.Sprintf("%s is too far from home to reach and return from on one battery. It counts as unreachable unless home is moved nearer.", area(squareMetres))
}

// batteryChanges counts the sorties that followed another of the same vehicle.
func (s *Survey) batteryChanges() (changes int) {
	for i := 1; i < len(s.Summary.Sorties); i++ {
		if s.Summary.Sorties[i].Vehicle == s.Summary.Sorties[i-1].Vehicle {
			changes++
		}
	}
	return changes
}

func (s *Survey) describeSorties() string {
	least := 1.0
	for _, sortie := range s.Summary.Sorties {
		least = min(least, sortie.ChargeLeft)
	}
	return fmt.Sprintf("%d (the least charge left was %.0f%%)", len(s.Summary.Sorties), 100*least)
}

// sortieRow is a sortie as the report lists it. Start and Share are fractions of the whole survey.
type sortieRow struct {
	Sortie
	Seconds, Start, Share float64
}

func (s *Survey) sortieRows() []sortieRow {
	if s.batteryChanges() == 0 {
		return nil
	}
	whole := max(s.Summary.CoverageTime, 1)
	return mapped(s.Summary.Sorties, func(sortie Sortie) sortieRow {
		seconds := sortie.To - sortie.From
		return sortieRow{sortie, seconds, round(sortie.From/whole, 4), round(seconds/whole, 4)}
	})
}
