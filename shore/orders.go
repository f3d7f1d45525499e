package shore

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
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

// orderBook makes the station's orders, and tells how far the fleet's latest one has got.
type orderBook struct {
	state     *fleetstate.State
	selection *record.Selection
	roster    *roster
}

// next returns the record of an order to one vehicle, or with 0 to all, or the reason why it cannot be given.
func (b *orderBook) next(order safety.Order, vehicle int) (record.Order, error) {
	addressed := b.roster.addressed(vehicle)
	switch {
	case b.state.Layout == nil:
		return record.Order{}, errNoTasking
	case vehicle != 0 && len(addressed) == 0:
		return record.Order{}, fmt.Errorf("there is no vehicle %d", vehicle)
	// An order never lapses, so these two would set a vehicle moving whenever it was next switched on.
	case (order == safety.Start || order == safety.Resume) && !b.roster.hears(vehicle):
		return record.Order{}, errors.New("no vehicle that it is meant for is in radio contact")
	case order != safety.Start && len(addressed) > 0 && !slices.ContainsFunc(addressed, b.mayBeUnderWay):
		return record.Order{}, errors.New("the survey has not been started")
	}
	next := b.state.NextOrder(*b.selection, order, uint8(vehicle))
	// A station that is still catching up must also outrank the orders that it knows of only from heartbeats.
	known := next.Clock - 1
	for _, p := range b.roster.peers {
		if p.heartbeat != nil {
			next.Clock = max(next.Clock, known+int(int8(p.heartbeat.Obeyed-uint8(known)))+1)
		}
	}
	return next, nil
}

func (b *orderBook) mayBeUnderWay(p *peer) bool {
	return b.started(p) || !b.roster.inContact(p) || p.heartbeat.Cause != safety.NotStarted
}

// started also believes heartbeats, since a vehicle that starts by itself is given no order.
func (b *orderBook) started(p *peer) bool {
	return p.heartbeat != nil && p.heartbeat.State != care.Start || slices.ContainsFunc(b.state.OrdersUnder(*b.selection), func(o record.Order) bool {
		return o.Order == safety.Start && (o.Vehicle == 0 || o.Vehicle == p.id)
	})
}

// latest tells how far the latest order has got, from whomever it came. The same order given to one
// vehicle after another counts as one.
func (b *orderBook) latest() *Order {
	orders := b.state.OrdersUnder(*b.selection)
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
	for _, p := range b.roster.peers {
		switch clock := max(clocks[0], clocks[p.id]); {
		case clock == 0:
		case p.heartbeat != nil && p.heartbeat.Obeyed == uint8(clock):
			order.Confirmed = append(order.Confirmed, int(p.id))
		case !b.roster.lost(p) || order.Vehicle != 0:
			order.Awaited = append(order.Awaited, int(p.id))
		}
	}
	return order
}
