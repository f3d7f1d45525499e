package shore

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/shore/results"
)

// timeline lists what has happened. Games and dropouts carry their own times. Everything else is given the time
// at which the station heard of it.
type timeline struct {
	clock    *surveyClock
	heard    []results.Event
	all      []results.Event
	outdated bool
}

func (t *timeline) add(kind, text string, vehicles ...int) {
	t.heard = append(t.heard, results.Event{Time: math.Round(10*t.clock.elapsed()) / 10, Kind: kind, Text: text, Vehicles: vehicles})
	t.outdated = true
}

// addOrder adds an order. Those that come together for several vehicles share a line.
func (t *timeline) addOrder(order record.Order) {
	const together = 30 // seconds
	ending := ": " + orderNames[order.Order] + "."
	if order.Vehicle == 0 {
		t.add("order", "Order to the fleet"+ending)
		return
	}
	if len(t.heard) > 0 {
		last := &t.heard[len(t.heard)-1]
		if last.Vehicles != nil && strings.HasSuffix(last.Text, ending) && t.clock.elapsed()-last.Time < together {
			last.Vehicles = slices.Compact(slices.Sorted(slices.Values(slices.Concat(last.Vehicles, []int{int(order.Vehicle)}))))
			last.Text = "Order to " + fleetstate.NameVehicles(last.Vehicles) + ending
			t.outdated = true
			return
		}
	}
	t.add("order", fmt.Sprintf("Order to vehicle %d%s", order.Vehicle, ending), int(order.Vehicle))
}

func (t *timeline) addHome(order record.Home) {
	whose := "The fleet's"
	if order.Vehicle != 0 {
		whose = fmt.Sprintf("Vehicle %d's", order.Vehicle)
	}
	t.add("home", fmt.Sprintf("%s home is moved to %s.", whose, position.DegreesMinutes(order.Place)))
}

// events returns the same slice for as long as nothing has changed.
func (t *timeline) events(state *fleetstate.State) []results.Event {
	if t.outdated {
		var games []results.Game
		for _, game := range state.Games {
			games = append(games, results.DescribeGame(game))
		}
		t.all, t.outdated = append(results.Timeline(results.FailuresOf(state), games), t.heard...), false
	}
	return t.all
}
