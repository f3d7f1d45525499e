package shore

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/sonar"
)

var orderNames = map[safety.Order]string{safety.Start: "start", safety.Pause: "pause", safety.Resume: "resume", safety.Return: "return"}

// ParseOrder returns the order that Order.Action names.
func ParseOrder(action string) (safety.Order, bool) {
	for order, name := range orderNames {
		if name == action {
			return order, true
		}
	}
	return safety.NoOrder, false
}

// Order gives an order to one vehicle, or with 0 to all. The mesh repeats it until every vehicle holds it.
func (s *survey) Order(order safety.Order, vehicle int) error {
	addressed := s.addressed(vehicle)
	switch {
	case s.state.Layout == nil:
		return errNoTasking
	case vehicle != 0 && len(addressed) == 0:
		return fmt.Errorf("there is no vehicle %d", vehicle)
	// An order never lapses, so these two would set a vehicle moving whenever it was next switched on.
	case (order == safety.Start || order == safety.Resume) && !slices.ContainsFunc(addressed, s.inContact):
		return errors.New("no vehicle that it is meant for is in radio contact")
	case order != safety.Start && len(addressed) > 0 && !slices.ContainsFunc(addressed, s.mayBeUnderWay):
		return errors.New("the survey has not been started")
	}
	next := s.state.NextOrder(s.selection, order, uint8(vehicle))
	// A station that is still catching up must also outrank the orders that it knows of only from heartbeats.
	known := next.Clock - 1
	for _, p := range s.peers {
		if p.heartbeat != nil {
			next.Clock = max(next.Clock, known+int(int8(p.heartbeat.Obeyed-uint8(known)))+1)
		}
	}
	s.replica.Log(next)
	return nil
}

func (s *survey) addressed(vehicle int) []*peer {
	return slices.DeleteFunc(slices.Clone(s.peers), func(p *peer) bool { return vehicle != 0 && int(p.id) != vehicle })
}

func (s *survey) mayBeUnderWay(p *peer) bool {
	return s.started(p) || !s.inContact(p) || p.heartbeat.Cause != safety.NotStarted
}

// started also believes heartbeats, since a vehicle that starts by itself is given no order.
func (s *survey) started(p *peer) bool {
	return p.heartbeat != nil && p.heartbeat.State != care.Start || slices.ContainsFunc(s.state.OrdersUnder(s.selection), func(o record.Order) bool {
		return o.Order == safety.Start && (o.Vehicle == 0 || o.Vehicle == p.id)
	})
}

// latestOrder tells how far the latest order has got, from whomever it came. The same order given to one
// vehicle after another counts as one.
func (s *survey) latestOrder() *Order {
	orders := s.state.OrdersUnder(s.selection)
	if len(orders) == 0 {
		return nil
	}
	latest := orders[len(orders)-1]
	clocks := map[uint8]int{} // by the vehicle addressed
	for _, each := range slices.Backward(orders) {
		if each.Order != latest.Order || len(clocks) > 0 && (each.Vehicle == 0 || latest.Vehicle == 0) {
			break
		}
		clocks[each.Vehicle] = max(clocks[each.Vehicle], each.Clock)
	}
	order := &Order{Action: orderNames[latest.Order]}
	if len(clocks) == 1 {
		order.Vehicle = int(latest.Vehicle)
	}
	for _, p := range s.peers {
		switch clock := max(clocks[0], clocks[p.id]); {
		case clock == 0:
		case p.heartbeat != nil && p.heartbeat.Obeyed == uint8(clock):
			order.Confirmed = append(order.Confirmed, int(p.id))
		case !s.lost(p) || order.Vehicle != 0:
			order.Awaited = append(order.Awaited, int(p.id))
		}
	}
	return order
}

// noteOrder puts an order on the timeline. Those that come together for several vehicles share a line.
func (s *survey) noteOrder(order record.Order) {
	const together = 30 // seconds
	action := orderNames[order.Order]
	if order.Vehicle == 0 {
		s.addEvent("order", fmt.Sprintf("Order to the fleet: %s.", action))
		return
	}
	ending := ": " + action + "."
	if len(s.ownEvents) > 0 {
		last := &s.ownEvents[len(s.ownEvents)-1]
		if last.Vehicles != nil && strings.HasSuffix(last.Text, ending) && s.surveyTime(s.now)-last.Time < together {
			last.Vehicles = slices.Compact(slices.Sorted(slices.Values(slices.Concat(last.Vehicles, []int{int(order.Vehicle)}))))
			last.Text = "Order to " + fleetstate.NameVehicles(last.Vehicles) + ending
			s.changed.events = true
			return
		}
	}
	s.addEvent("order", fmt.Sprintf("Order to vehicle %d%s", order.Vehicle, ending), int(order.Vehicle))
}

// Classify gives a contact the operator's class and name, and tells the fleet.
func (s *survey) Classify(id sonar.ID, class sonar.Class, name string) error {
	contact, known := s.state.Fusion.Find(id)
	if !known {
		return fmt.Errorf("there is no contact %v", id)
	}
	s.replica.Log(record.Label{Label: contact.Relabel(class, name)})
	return nil
}
