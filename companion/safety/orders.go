package safety

import (
	"errors"
	"slices"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Refusal says why an order could not be carried out as things stood at the last step, or returns nil.
// It is for answering the operator; an order that came through the fleet is obeyed whenever it can be.
func (m *Monitor) Refusal(order Order) error {
	switch {
	case order == Pause && m.order != NoOrder:
		return nil
	case order != Start && m.order == NoOrder && (order != Resume || !m.row(TakenOver).inEffect):
		return errors.New("not started")
	case m.state.Unfit != "":
		return errors.New(m.state.Unfit)
	case order != Resume && m.row(TakenOver).inEffect:
		return errors.New("taken over: resume first")
	case order == Return && m.row(Disturbed).inEffect:
		return errors.New("resume first")
	}
	obstacles := []Cause{NoAutopilot, Failsafe, NoChart, FenceChanged, BadPosition, FarOutside}
	if order != Return {
		obstacles = append(obstacles, Leak, SonarSilent)
	}
	for i := range rules {
		if m.rows[i].met && slices.Contains(obstacles, rules[i].cause) {
			return errors.New(rules[i].reason)
		}
	}
	if order != Return && m.facts.LowBattery {
		return errors.New(LowBattery.String())
	}
	return nil
}

// Obey takes an order. Only a start begins a survey, and only a resume hands back a vehicle that was
// taken over or that stopped for good.
func (m *Monitor) Obey(order Order) {
	if order == Resume {
		m.resuming, m.resumedIn = m.state.Control == autopilot.Overruled, m.state.Mode
		m.stall.stalls = 0
		for i := range rules {
			if rules[i].clears == never || rules[i].cause == NoProgress {
				m.rows[i] = rowState{}
			}
		}
	}
	if order == Start {
		*m.row(Disturbed) = rowState{}
	}
	if order == Start && m.order == NoOrder {
		for i := range rules { // what went wrong and came right before the start needs no time to settle
			m.rows[i].inEffect = m.rows[i].inEffect && (m.rows[i].met || rules[i].clears == never)
		}
	}
	switch {
	case order == Start, order == Resume && m.order != NoOrder:
		m.order = Start
	case order != NoOrder && m.order != NoOrder:
		m.order = order
	}
}

// ObeyFleetOrder takes an order that was given to every vehicle. Whoever gave it may not know that a person is
// driving this one, so it hands the vehicle back only if nobody is. An order to this vehicle alone always does.
func (m *Monitor) ObeyFleetOrder(order Order) {
	takenOver, disturbed, underWay := *m.row(TakenOver), *m.row(Disturbed), m.order != NoOrder
	m.Obey(order)
	if underWay && !slices.Contains(unattendedModes, m.state.Mode) {
		*m.row(TakenOver), *m.row(Disturbed), m.resuming = takenOver, disturbed, false
	}
}

// unattendedModes are those in which the autopilot is parked, or is waiting for Shoal's set-points.
var unattendedModes = []string{"HOLD", "SURFACE", "GUIDED", "OFFBOARD"}

// Memory is what must outlast a restart.
type Memory struct {
	Order   Order
	Latched uint32 // a bit for each Cause that awaits a resume
	Mode    uint32 // a checksum of the autopilot's mode
	Armed   bool
}

// Memory returns what Restore needs.
func (m *Monitor) Memory() Memory {
	modes := m.modes
	if !m.restored {
		modes.observe(m.state, false) // a host that is stopping no longer steps the monitor
	}
	memory := Memory{Order: m.order, Mode: modes.sum, Armed: modes.armed}
	for i := range rules {
		if rules[i].clears == never && m.rows[i].inEffect {
			memory.Latched |= 1 << rules[i].cause
		}
	}
	return memory
}

// Restore takes up where an earlier run left off, so that a restart never undoes a takeover,
// nor one that came while Shoal was down.
func (m *Monitor) Restore(memory Memory) {
	m.order, m.modes, m.restored = memory.Order, modeDetector{sum: memory.Mode, armed: memory.Armed}, true
	for i := range rules {
		if rules[i].clears == never && memory.Latched&(1<<rules[i].cause) != 0 {
			m.rows[i].inEffect = true
		}
	}
}
