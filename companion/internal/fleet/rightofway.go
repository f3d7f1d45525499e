package fleet

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

// blockingGap is the distance, in hull radii, within which one vehicle can block another's way.
const blockingGap = 14

// rank is lower for the vehicle with the right of way. One with somewhere to go has it over one without, and
// otherwise the lower id has it.
func rank(id uint8, h *record.Heartbeat) int {
	if h.Action == safety.GoHome || (h.Action == safety.Survey && h.State == care.Working) {
		return int(id)
	}
	return int(id) + 256
}

// assignRightOfWay decides which of the nearby peers a vehicle of the given rank gives way to. In a cluster of
// three or more, rank alone could trap one vehicle between two that both outrank it. So the best ranked vehicle
// of a cluster has the right of way, and each other gives way to those that are nearer that one.
func assignRightOfWay(own int, position geo.Vec, nearby []*peer, hullRadius float64) {
	var cluster []*peer
	addNear := func(place geo.Vec) {
		for _, p := range nearby {
			if p.Position.Dist(place) < blockingGap*hullRadius && p.Action.Moves() && p.health == care.Alive && !slices.Contains(cluster, p) {
				cluster = append(cluster, p)
			}
		}
	}
	best, leader := own, position
	addNear(position)
	for i := 0; i < len(cluster); i++ {
		p := cluster[i]
		if theirs := rank(p.id, &p.Heartbeat); theirs < best {
			best, leader = theirs, p.Position
		}
		addNear(p.Position)
	}
	for _, p := range nearby {
		p.hasRightOfWay = rank(p.id, &p.Heartbeat) < own
	}
	for _, p := range cluster {
		// Heartbeats are too old to tell apart two vehicles that are about as near.
		if nearer := position.Dist(leader) - p.Position.Dist(leader); math.Abs(nearer) > 3*hullRadius {
			p.hasRightOfWay = nearer > 0
		}
	}
}
