package fleetstate

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Sorties is what the logs say of one vehicle's batteries and its home.
type Sorties struct {
	All  []record.Sortie // the latest word on each, in order of From
	Last record.Sortie   // the latest word of all; its Clock is 0 if there has been none
	Base record.Base     // its Clock is 0 unless the vehicle changes batteries
	home record.Home     // the operator's latest order to this vehicle alone; for id 0, to the fleet
}

// add takes in a sortie. Two records have the same clock only if the vehicle lost its journal in between, and then
// any fixed order will do.
func (s *Sorties) add(r record.Sortie) {
	later := func(old record.Sortie) bool {
		return cmp.Or(cmp.Compare(r.Clock, old.Clock), cmp.Compare(r.From, old.From), cmp.Compare(r.To, old.To), cmp.Compare(r.Stage, old.Stage)) > 0
	}
	if later(s.Last) {
		s.Last = r
	}
	if at, known := slices.BinarySearchFunc(s.All, r.From, func(old record.Sortie, from int) int { return cmp.Compare(old.From, from) }); !known {
		s.All = slices.Insert(s.All, at, r)
	} else if later(s.All[at]) {
		s.All[at] = r
	}
}

// addBase prefers a fixed home to any other of the same epoch, so a vehicle that has lost its journal gets its home back.
func (s *Sorties) addBase(r record.Base) {
	rank := func(b record.Base) []float64 {
		fixed := 0.0
		if b.Fixed {
			fixed = 1
		}
		return []float64{float64(record.EpochOf(b.Clock)), fixed, float64(b.Clock), b.Home.Lon(), b.Home.Lat(), float64(-b.Range)}
	}
	if s.Base.Clock == 0 || slices.Compare(rank(r), rank(s.Base)) > 0 {
		s.Base = r
	}
}

func laterHome(a, b record.Home) record.Home {
	if cmp.Or(cmp.Compare(a.Clock, b.Clock), cmp.Compare(a.Vehicle, b.Vehicle), slices.Compare(a.Place[:], b.Place[:])) > 0 {
		return a
	}
	return b
}

// HomeOrder returns the operator's order that says where a vehicle's home is. Its Clock is 0 if there is none.
func (s *State) HomeOrder(vehicle uint8) record.Home {
	return laterHome(s.Vehicles[0].Sorties.home, s.Vehicles[vehicle].Sorties.home)
}

// NextHomeClock returns a clock that outranks every order to move home that is known.
func (s *State) NextHomeClock(selection record.Selection) int {
	clock := selection.OrdersAfter()
	for i := range s.Vehicles {
		clock = max(clock, s.Vehicles[i].Sorties.home.Clock)
	}
	return clock + 1
}

// Ranges returns how far the vehicles with some bases can work from their homes. It is nil if any has no limit.
func Ranges(chart *geo.Chart, bases ...record.Base) (ranges []coverage.Range) {
	for _, base := range bases {
		if base.Range == 0 {
			return nil
		}
		ranges = append(ranges, coverage.Range{Home: chart.Frame.ToLocal(base.Home), Metres: float64(base.Range)})
	}
	return ranges
}
