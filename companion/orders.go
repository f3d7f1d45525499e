package companion

import (
	"errors"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

// orders is how far the vehicle has got with the operator's commands.
type orders struct {
	ordersChanged bool
	obeyed        int // the clock of the last one taken
	home          geo.Vec
	hasHome       bool

	listeningSince time.Duration
}

// Order gives an operator's command to this vehicle or, through it, to the whole fleet. The error says why
// this vehicle cannot obey; an order for the fleet goes to the others all the same.
func (c *Core) Order(order safety.Order, fleet bool) error {
	m := c.mission
	if m == nil {
		return errors.New("no fence or area")
	}
	refusal := c.monitor.Refusal(order)
	if order == safety.Start && c.now < m.twinUntil {
		refusal = errors.New("another vehicle has this id")
	}
	switch {
	case fleet:
		m.log(m.picture.NextOrder(order, 0))
	case refusal == nil:
		m.log(m.picture.NextOrder(order, m.ID))
	}
	m.takeOrders()
	return refusal
}

// takeOrders obeys the latest order for this vehicle. A start counts even if it arrives after a later order.
func (m *mission) takeOrders() {
	if m.config.Autostart && !m.started && m.located && m.mustered() && m.monitor.Refusal(safety.Start) == nil {
		m.start()
	}
	if !m.ordersChanged {
		return
	}
	m.ordersChanged = !m.started && m.now < m.twinUntil // a start has to wait
	wasStarted := m.started
	for _, order := range m.picture.Orders {
		if order.Vehicle != 0 && order.Vehicle != m.ID {
			continue
		}
		if order.Order == safety.Start && !m.started {
			m.start()
		}
		// Of orders given at once in different places, the more cautious must stand whichever came first.
		cautious := order.Order == safety.Pause || order.Order == safety.Return
		if m.started && (order.Clock > m.obeyed || !wasStarted || order.Clock == m.obeyed && cautious) {
			m.obeyed = order.Clock
			m.monitor.Obey(order.Order)
		}
	}
}

// mustered tells whether there has been time to hear the rest of the fleet.
func (m *mission) mustered() bool {
	if m.listeningSince == 0 {
		m.listeningSince = m.now + 1
	}
	return len(m.config.Links) == 0 || m.now-m.listeningSince >= m.node.Timing().Suspect
}

func (m *mission) start() {
	if m.now < m.twinUntil {
		return
	}
	m.started, m.startsAt = true, m.now
	m.monitor.Obey(safety.Start)
	m.tell(Started, "Survey started")
}
