// Package fleetstate folds a fleet's log entries, in any order, into what is known of the survey. A vehicle, the
// shore station and an export all see it the same way.
package fleetstate

import (
	"cmp"
	"errors"
	"slices"
	"sort"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// State is what some set of entries tells. Its lists are in a fixed order and hold no repeats. The zero value
// is a survey of which nothing is known.
type State struct {
	*Layout // nil until a tasking has been laid out

	Taskings tasking.History
	Vehicles [256]Vehicle // by id
	Fusion   sonar.Fusion
	Games    []record.Game
	Orders   []record.Order // oldest first
	Latest   int            // the latest time in any record
	Epoch    int64          // the Unix time at which the survey began; 0 if unknown
}

// Vehicle is what the logs say of one vehicle.
type Vehicle struct {
	Abilities    record.Abilities // its Clock is 0 until the vehicle has told them
	Holding      record.Holding
	Storage      record.Storage
	Sorties      Sorties
	FenceRequest int // the number of the latest request for its fence
}

// Compile returns the state that some entries tell, laid out on the tasking that is in force among them.
func Compile(entries []mesh.Entry, viewer Viewer, cache *ChartCache) (_ *State, err error) {
	s := &State{}
	for _, entry := range entries {
		_, _ = s.Apply(entry) // an entry that cannot be read adds nothing
	}
	if s.Taskings.Current() == nil {
		return nil, errors.New("the survey's area is missing, or never arrived whole")
	}
	s.Layout, err = NewLayout(s.Taskings.Current(), viewer, entries, cache)
	return s, err
}

// Chart returns the layout's chart, or nil if there is none.
func (s *State) Chart() *geo.Chart {
	if s.Layout == nil {
		return nil
	}
	return s.Map.Chart
}

// grain is arbitrary until there is a layout, since no position means anything before then.
func (s *State) grain() float64 {
	if s.Layout == nil {
		return 1
	}
	return s.Map.Chart.Grain()
}

// Apply takes in an entry, and returns its record for callers that have a further use for it.
func (s *State) Apply(entry mesh.Entry) (record.Record, error) {
	decoded, err := record.Decode(s.grain(), entry.Body)
	if s.Layout != nil {
		s.apply(entry, decoded)
	}
	if err != nil {
		return nil, err
	}
	sender := &s.Vehicles[entry.Origin.Node]
	switch r := decoded.(type) {
	case record.Swept:
		s.Latest = max(s.Latest, r.Time)
	case record.Header, record.Piece:
		s.Taskings.Add(entry, r)
	case record.Abilities:
		if cmp.Or(cmp.Compare(r.Clock, sender.Abilities.Clock), cmp.Compare(sender.Abilities.Swath, r.Swath)) > 0 {
			sender.Abilities = r
		}
	case record.Holding:
		if cmp.Or(cmp.Compare(r.Revision, sender.Holding.Revision), cmp.Compare(r.Clock, sender.Holding.Clock)) > 0 {
			sender.Holding = r
		}
	case record.Storage:
		if cmp.Or(cmp.Compare(r.Clock, sender.Storage.Clock), cmp.Compare(r.Troubles, sender.Storage.Troubles)) > 0 {
			sender.Storage = r
		}
	case record.FenceRequest:
		s.Vehicles[r.Vehicle].FenceRequest = max(s.Vehicles[r.Vehicle].FenceRequest, r.Number)
	case record.Sortie:
		sender.Sorties.add(r)
	case record.Base:
		sender.Sorties.addBase(r)
	case record.Home:
		home := &s.Vehicles[r.Vehicle].Sorties.home
		*home = laterHome(*home, r)
	case record.Game:
		s.Games = insert(s.Games, r, func(a, b record.Game) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Trigger, b.Trigger), cmp.Compare(a.Kind, b.Kind),
				cmp.Compare(a.PlayerGain, b.PlayerGain), cmp.Compare(a.TeamGain, b.TeamGain), slices.CompareFunc(a.Moves, b.Moves, compareMoves))
		})
	case record.Sighting:
		s.Fusion.Add(r.Sighting)
	case record.Label:
		s.Fusion.AddLabel(r.Label)
	case record.Revisit:
		s.Fusion.AddRevisit(r.Of, r.Count)
	case record.Miss:
		s.Fusion.AddMiss(r.Of)
	case record.Order:
		s.Orders = insert(s.Orders, r, func(a, b record.Order) int {
			return cmp.Or(cmp.Compare(a.Clock, b.Clock), cmp.Compare(caution(a.Order), caution(b.Order)), cmp.Compare(a.Vehicle, b.Vehicle))
		})
	case record.Epoch:
		s.Epoch = max(s.Epoch, r.Unix) // a clock that was never set lies in the past
	}
	return decoded, nil
}

func compareMoves(a, b care.Move) int {
	return cmp.Or(cmp.Compare(a.Player, b.Player), cmp.Compare(a.Task, b.Task))
}

func insert[T any](list []T, item T, compare func(a, b T) int) []T {
	at, present := slices.BinarySearchFunc(list, item, compare)
	if present {
		return list
	}
	return slices.Insert(list, at, item)
}

// caution ranks orders that were given at once, in different places, so that the safest stands.
func caution(order safety.Order) int {
	return slices.Index([]safety.Order{safety.Start, safety.Resume, safety.Return, safety.Pause}, order)
}

// NextOrder returns an order that outranks all that are known, and counts under a selection. Vehicle 0 is the
// whole fleet.
func (s *State) NextOrder(selection record.Selection, order safety.Order, vehicle uint8) record.Order {
	latest := selection.OrdersAfter()
	if len(s.Orders) > 0 {
		latest = max(latest, s.Orders[len(s.Orders)-1].Clock)
	}
	return record.Order{Order: order, Vehicle: vehicle, Clock: latest + 1}
}

// OrdersUnder returns the orders that count under a selection, oldest first.
func (s *State) OrdersUnder(selection record.Selection) []record.Order {
	return s.Orders[sort.Search(len(s.Orders), func(i int) bool { return s.Orders[i].Clock > selection.OrdersAfter() }):]
}
