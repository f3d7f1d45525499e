package allocation

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/partition"
	"github.com/shoal-fleet/shoal/care/internal/workload"
)

// Balancer keeps the shares even while they are being searched.
//
// A division rests on estimates, and the work turns out otherwise: depths are learnt, a current slows some lanes,
// and vehicles on their way out sweep other shares. Help at the end costs the helper a trip, and cuts across lanes.
// Moving the border between two shares beforehand costs next to nothing. So each time that a good part of the work
// has been done, the working vehicle with the lowest id looks at how evenly the fleet will finish.
type Balancer struct {
	allocator *Allocator
	inventory func() *workload.Inventory

	workLeft workLeftTracker
	trades   *Reallocation // nil unless they are being worked out
	dueAt    float64       // when to look next; 0 before the first step
	respite  float64       // how much longer to wait after trades, which take much computing
	sounded  int           // how many bins had soundings at the last look
}

// NewBalancer returns a balancer that calls inventory when it needs to know what is left to search.
func NewBalancer(allocator *Allocator, inventory func() *workload.Inventory) *Balancer {
	return &Balancer{allocator: allocator, inventory: inventory}
}

// Step is called while the vehicle is working. It does a short stage of any trades, and grants them when they are done.
func (b *Balancer) Step(vehicle care.Vehicle) {
	if b.workLeft.update(b.allocator.situation); b.trades == nil {
		b.trades = b.look()
	} else if b.trades.Step(vehicle, true) {
		b.trades, b.dueAt = nil, b.dueAt+b.respite
	}
}

// Cancel drops any trades that are being worked out, because the shares or the fleet have changed.
func (b *Balancer) Cancel() { b.trades = nil }

// look begins the trades that would even the shares out. It returns nil unless it is time for this vehicle to
// look, and the shares may be uneven.
func (b *Balancer) look() *Reallocation {
	const interval, leastLag = 0.25, 0.03 // of the time left
	a, situation := b.allocator, b.allocator.situation
	if situation.Now < b.dueAt || !situation.InSync || a.ledger.Incomplete() {
		return nil
	}
	// A share of several batteries is not searched in one sweep, so trades at its border scatter it.
	if situation.Sortie != nil && situation.ShareTime > situation.Sortie.Full {
		return nil
	}
	teammates := situation.Teammates()
	for i := range teammates[1:] {
		teammates[i+1].WorkLeft = b.workLeft.seconds[teammates[i+1].ID]
	}
	mean, latest := finishTimes(teammates)
	first := b.dueAt == 0
	if b.dueAt = situation.Now + max(interval*mean, 4*situation.NoteDelay); first {
		return nil
	}
	// A vehicle that is out of work is about to play the no-idling game, and near the end that does as well.
	lagging := mean > 20*situation.NoteDelay && latest-mean > leastLag*mean+2*replanningTime(situation)
	learnt := situation.Router.Map().SoundedBins() > b.sounded && situation.Footprint.Abeam && mean > situation.ShareTime/4
	if b.sounded = situation.Router.Map().SoundedBins(); len(teammates) < 2 || !lagging && !learnt ||
		slices.ContainsFunc(teammates, func(p care.Peer) bool { return p.WorkLeft == 0 || p.ID < situation.Self.ID }) {
		return nil
	}
	shares, cells := a.presentShares(teammates, b.inventory())
	if !a.mayRedivide(cells) {
		return nil
	}
	b.respite = interval * mean / 2
	for i, share := range shares {
		share.Reported = teammates[i].WorkLeft
	}
	r := a.newReallocation(care.GameRecord{})
	r.add(partition.BeginTrading(r.request(), cells, shares), transfer{underWay: true})
	return r
}

// finishTimes returns the seconds in which some vehicles would finish if their work were shared evenly, and in which
// the last of them will.
func finishTimes(vehicles []care.Peer) (mean, latest float64) {
	rates := 0.0
	for _, v := range vehicles {
		rate := max(v.Abilities.Rate(), 1e-9) // vehicles that declare nothing count alike
		mean, rates, latest = mean+v.WorkLeft*rate, rates+rate, max(latest, v.WorkLeft)
	}
	return mean / rates, latest
}

// workLeftTracker knows the peers' work more exactly than their heartbeats say. A heartbeat rounds it to one of a scale
// of steps. The work falls by a second each second, and at the moment when it crosses to another step it is known exactly.
type workLeftTracker struct {
	seconds   [256]float64 // by vehicle
	updatedAt float64
}

func (t *workLeftTracker) update(situation *care.Situation) {
	elapsed := situation.Now - t.updatedAt
	if elapsed < 1 {
		return
	}
	t.updatedAt = situation.Now
	for i := range situation.Peers {
		peer := &situation.Peers[i]
		least, most := peer.WorkLeft*(1-care.WorkLeftError), peer.WorkLeft*(1+care.WorkLeftError)
		expected := t.seconds[peer.ID] - elapsed
		if expected < least*(1-care.WorkLeftError) || expected > most*(1+care.WorkLeftError) { // it has a new plan
			expected = peer.WorkLeft
		}
		t.seconds[peer.ID] = max(least, min(expected, most))
	}
}
