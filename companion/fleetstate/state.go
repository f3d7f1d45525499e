// Package fleetstate folds a fleet's log entries, in any order, into what is known of the survey. A vehicle, the
// shore station and an export all see it the same way.
package fleetstate

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// State is what some set of entries tells. Its lists are in a fixed order and hold no repeats.
type State struct {
	Map      *coverage.Map
	Router   *coverage.Router
	Fusion   sonar.Fusion
	Games    []record.Game
	Dropouts []record.Dropout
	Orders   []record.Order // oldest first
	Latest   int            // the latest time in any record
	Epoch    int64          // the Unix time at which the survey began; 0 if unknown

	waiting map[mesh.Origin]*waitingPasses
}

// New returns the state of a survey not yet begun, by vehicles of the given hull radius and swath.
func New(ways *coverage.Waterways, hullRadius, swath float64) *State {
	const reliable = 0.8 // of half a swath: leaves room for a block of squares, and for steering
	m := coverage.NewMap(ways.Chart, hullRadius)
	return &State{Map: m, Router: coverage.NewRouter(ways, m, reliable*swath/2), waiting: map[mesh.Origin]*waitingPasses{}}
}

// Apply takes in an entry, and returns its record for callers that have a further use for it.
func (p *State) Apply(entry mesh.Entry) (record.Record, error) {
	waiting := p.waiting[entry.Origin]
	if waiting == nil {
		waiting = &waitingPasses{beyond: map[uint32]bool{}}
		p.waiting[entry.Origin] = waiting
	}
	if entry.Stream == mesh.Contacts { // even if it cannot be read, since it may be of a newer kind
		waiting.contactArrived(entry.Seq)
	}
	defer waiting.release(func(swept record.Swept) { p.Map.Sweep(swept.Pass) })

	decoded, err := record.Decode(p.Map.Chart, entry.Body)
	if err != nil {
		return nil, err
	}
	switch r := decoded.(type) {
	case record.Swept:
		waiting.passes = append(waiting.passes, r)
		p.Latest = max(p.Latest, r.Time)
	case record.Marks:
		for _, mark := range r {
			p.Map.SetMark(mark)
		}
	case record.Game:
		p.Games = insert(p.Games, r, func(a, b record.Game) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Trigger, b.Trigger), cmp.Compare(a.Kind, b.Kind),
				cmp.Compare(a.PlayerGain, b.PlayerGain), cmp.Compare(a.TeamGain, b.TeamGain), slices.CompareFunc(a.Moves, b.Moves, compareMoves))
		})
	case record.Sighting:
		p.Fusion.Add(r.Sighting)
	case record.Label:
		p.Fusion.AddLabel(r.Label)
	case record.Miss:
		p.Fusion.AddMiss(r.Of)
	case record.Order:
		p.Orders = insert(p.Orders, r, func(a, b record.Order) int {
			return cmp.Or(cmp.Compare(a.Clock, b.Clock), cmp.Compare(caution(a.Order), caution(b.Order)), cmp.Compare(a.Vehicle, b.Vehicle))
		})
	case record.Dropout:
		p.Dropouts = insert(p.Dropouts, r, func(a, b record.Dropout) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Cause, b.Cause))
		})
	case record.Epoch:
		p.Epoch = max(p.Epoch, r.Unix) // a clock that was never set lies in the past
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

// NextOrder returns an order that outranks all that are known. Vehicle 0 is the whole fleet.
func (p *State) NextOrder(order safety.Order, vehicle uint8) record.Order {
	next := record.Order{Order: order, Vehicle: vehicle, Clock: 1}
	if len(p.Orders) > 0 {
		next.Clock += p.Orders[len(p.Orders)-1].Clock
	}
	return next
}
