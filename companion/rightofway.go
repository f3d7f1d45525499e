package companion

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

// queueGap is the distance, in hull radii, within which one vehicle can hem another in.
const queueGap = 14

// rank is lower for the vehicle with the right of way: one with somewhere to go has it over one without, and
// otherwise the lower id.
func rank(id uint8, h *record.Heartbeat) int {
	if h.Action == safety.GoHome || (h.Action == safety.Survey && h.State == care.Working) {
		return int(id)
	}
	return int(id) + 256
}

// settleRightOfWay decides which of the vehicles nearby to give way to. In a knot of three or more, rank alone
// could pin one between two that both outrank it. So there the best ranked has the right of way, and passes it
// outwards: each gives way to those that are nearer that one.
func (m *mission) settleRightOfWay() {
	own := rank(m.ID, &m.heartbeat)
	best, leader := own, m.pose.Position
	m.knot = m.knot[:0]
	join := func(place geo.Vec) {
		for _, p := range m.nearby {
			if p.Position.Dist(place) < queueGap*m.Settings.HullRadius && p.Action.Moves() &&
				m.membership.Health(p.id) == care.Alive && !slices.Contains(m.knot, p) {
				m.knot = append(m.knot, p)
			}
		}
	}
	join(m.pose.Position)
	for i := 0; i < len(m.knot); i++ {
		p := m.knot[i]
		if theirs := rank(p.id, &p.Heartbeat); theirs < best {
			best, leader = theirs, p.Position
		}
		join(p.Position)
	}
	for _, p := range m.nearby {
		p.standsOn = rank(p.id, &p.Heartbeat) < own
	}
	for _, p := range m.knot {
		// Heartbeats are too old to tell apart two that are about as near.
		if nearer := m.pose.Position.Dist(leader) - p.Position.Dist(leader); math.Abs(nearer) > 3*m.Settings.HullRadius {
			p.standsOn = nearer > 0
		}
	}
}
