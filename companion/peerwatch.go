package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/fleet"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/navigator"
	"github.com/shoal-fleet/shoal/companion/internal/orders"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// peerWatch joins what is heard of the other vehicles to the logs and the operator. It records the loss of one, and
// charts its hull as an obstacle.
type peerWatch struct {
	fleet  *fleet.Fleet
	node   *mesh.Node
	clock  *orders.Clock
	log    interface{ Log(record.Record) }
	events *events

	// The results of the latest review.
	hulls      []steering.Vessel // to keep clear of
	suspicions care.Suspicions
}

// hear takes in heartbeats. One that cannot be read, as before there is a chart, still shows that its sender exists.
func (w *peerWatch) hear(now time.Duration, statuses []mesh.Status, chart *geo.Chart, own *localiser.Estimate) {
	for _, status := range statuses {
		if heartbeat, err := record.DecodeHeartbeat(chart, status.Body); err == nil {
			w.fleet.Hear(now, status, heartbeat, own)
		} else {
			w.fleet.Expect(now, status.Origin.Node)
		}
	}
}

// review brings the hulls up to date. If a review of the fleet was due as well, it returns the peers.
func (w *peerWatch) review(now time.Duration, self fleet.Self, obstacles *navigator.Obstacles) (peers []care.Peer, reviewed bool) {
	review := w.fleet.Review(now, self)
	if w.hulls = w.fleet.Vessels(now); review == nil {
		return nil, false
	}
	for _, lost := range review.Losses {
		w.log.Log(record.Marks(obstacles.ConfirmWreck(lost.Position)))
		if lost.Located {
			w.log.Log(record.Marks(obstacles.Wreck(lost.Position)))
		}
		if lost.Report && w.clock.Started() {
			w.log.Log(record.Dropout{Time: w.clock.Seconds(lost.HeardAt), Vehicle: lost.ID, Position: lost.Position})
		}
	}
	for _, change := range review.Changes {
		w.events.addPeerChange(change, w.clock.Seconds(now) <= int(w.node.Timing().Dead.Seconds()))
	}
	w.suspicions = review.Suspicions
	return review.Peers, true
}
