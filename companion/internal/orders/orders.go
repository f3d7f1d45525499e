// Package orders decides when a vehicle's survey starts, and which of the operator's orders it obeys.
//
// Orders are records in the fleet's logs, so they may arrive late, twice or out of order. Each carries a logical
// clock, one higher than that of any order its issuer knew. A vehicle obeys an order for itself or for the whole
// fleet if the order's clock is higher than that of the last one it obeyed. Two orders with the same clock were
// given in different places at once, and the more cautious stands. A start counts however late it arrives.
package orders

import (
	"errors"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
)

// duplicateTimeout is how long a report that another vehicle has this one's id bars a start. The mesh repeats
// the report every ten minutes for as long as it is true.
const duplicateTimeout = 11 * time.Minute

// Monitor is the part of the safety rules that takes orders.
type Monitor interface {
	Refusal(safety.Order) error
	Obey(safety.Order)
	ObeyFleetOrder(safety.Order)
}

// Follower passes one vehicle's orders to its safety rules.
type Follower struct {
	vehicle        uint8
	monitor        Monitor
	clock          *Clock
	pending        bool // there are orders that have not been looked at
	obeyed         int  // the logical clock of the last order taken
	readyAt        time.Duration
	duplicateUntil time.Duration
}

// NewFollower returns a follower that starts the clock when the survey begins.
func NewFollower(vehicle uint8, monitor Monitor, clock *Clock) *Follower {
	return &Follower{vehicle: vehicle, monitor: monitor, clock: clock}
}

// Obeyed returns the logical clock of the last order taken.
func (f *Follower) Obeyed() int { return f.obeyed }

// SetObeyed sets the clock after which orders are new.
func (f *Follower) SetObeyed(obeyed int) { f.obeyed = obeyed }

// OrderArrived makes the next Follow look at the orders again.
func (f *Follower) OrderArrived() { f.pending = true }

// DuplicateHeard bars a start, because another vehicle has this one's id.
func (f *Follower) DuplicateHeard(now time.Duration) { f.duplicateUntil = now + duplicateTimeout }

// Refusal says why this vehicle cannot obey an order now, or returns nil.
func (f *Follower) Refusal(now time.Duration, order safety.Order) error {
	if order == safety.Start && now < f.duplicateUntil {
		return errors.New("another vehicle has this id")
	}
	return f.monitor.Refusal(order)
}

// Autostart starts the survey without an order, once it has been called for long enough to hear the other vehicles.
func (f *Follower) Autostart(now, listenFor time.Duration) {
	if f.readyAt == 0 {
		f.readyAt = now + 1
	}
	if !f.clock.Started() && (listenFor == 0 || now-f.readyAt >= listenFor) && f.monitor.Refusal(safety.Start) == nil {
		f.start(now)
	}
}

// Follow obeys what is new among the fleet's orders, which are listed oldest first.
func (f *Follower) Follow(now time.Duration, orders []record.Order) {
	if !f.pending {
		return
	}
	wasStarted := f.clock.Started()
	f.pending = !wasStarted && now < f.duplicateUntil // a start has to wait
	for _, order := range orders {
		if order.Vehicle != 0 && order.Vehicle != f.vehicle {
			continue
		}
		if order.Order == safety.Start && !f.clock.Started() {
			f.start(now)
		}
		cautious := order.Order == safety.Pause || order.Order == safety.Return
		if f.clock.Started() && (order.Clock > f.obeyed || !wasStarted || order.Clock == f.obeyed && cautious) {
			if f.obeyed = order.Clock; order.Vehicle == 0 {
				f.monitor.ObeyFleetOrder(order.Order)
			} else {
				f.monitor.Obey(order.Order)
			}
		}
	}
}

func (f *Follower) start(now time.Duration) {
	if now >= f.duplicateUntil {
		f.clock.Start(now, 0)
		f.monitor.Obey(safety.Start)
	}
}
