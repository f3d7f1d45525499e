package mesh

import (
	"time"
)

const (
	minPeriod             = 2 * time.Second
	periodPerNode         = 100 * time.Millisecond // keeps a large fleet to ten heartbeats a second
	heartbeatBytes        = 64
	heartbeatShare        = 0.2  // of a link's rate
	slottedHeartbeatShare = 0.15 // leaves each slot room for a second frame, and for the error in its timing
	minTurn               = 250 * time.Millisecond
	assumedFleet          = 4 // until more are known, so that a slow link is not swamped at launch

	// A node is suspected after so many missed heartbeats that chance alone is this unlikely.
	falseSuspicion       = 1e-3
	minMissed, maxMissed = 5, 20
)

// Timing holds the intervals that suit a node's links, their measured loss and the fleet's size.
type Timing struct {
	Heartbeat time.Duration // between statuses, on the quickest link
	Suspect   time.Duration // a silence this long is unlikely to be loss, even on the slowest link
	Dead      time.Duration // a silence this long justifies a verdict
}

// pace sets a link's intervals for a fleet of the given size.
func (l *link) pace(fleet int) {
	round := time.Duration(fleet) * l.airtime(heartbeatBytes)
	share := heartbeatShare
	if l.Collides {
		share = slottedHeartbeatShare
	}
	least := max(minPeriod, time.Duration(fleet)*periodPerNode)
	l.period = max(least, time.Duration(float64(round)/share))
	if l.Duty > 0 {
		// Heartbeats never wait for the budget, so even full ones must keep within the limit.
		l.period = max(l.period, time.Duration(1.25*float64(l.airtime(l.frame()))/l.Duty))
	}
	l.turn, l.roomy = max(minTurn, round, l.period/8), l.period == least
	if l.Collides {
		l.turn, l.slot = l.period/3, l.period*7/8/time.Duration(fleet)
	}
	l.budget.sharers = fleet
}

func tolerableMisses(loss float64) int {
	missed := 1
	for chance := loss; chance > falseSuspicion && missed < maxMissed; chance *= loss {
		missed++
	}
	return max(missed+1, minMissed)
}
