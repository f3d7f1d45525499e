package mesh

import (
	"slices"
	"time"
)

// Where radios send without listening first, nodes take turns, with no clock in common and no master. A node sends only
// in its slot, which begins with its heartbeat. The slots follow each other in order of id, and are timed from the
// heartbeat of the lowest id in earshot. A node that hears no lower id keeps its own time, with the usual jitter, so
// two that collide soon drift apart.

// slots is a node's place in the order of turns on one link.
type slots struct {
	length      time.Duration
	leader      uint8
	leaderAt    time.Duration // when its heartbeat was last heard
	airtimeLeft time.Duration // in the present slot
}

// openSlot begins a slot. A node that is still meeting its neighbours may be sharing one with a node that it has
// never heard, so it tries another time next.
func (n *Node) openSlot(l *link) {
	l.slots.airtimeLeft = l.slots.length / 2
	if l.Collides && l.handshaking(n.now) {
		l.beatAt += n.jitter(l.period / 2)
	}
}

// followSlots times this node's next heartbeat from p's, if the current packet is one and p leads.
func (n *Node) followSlots(l *link, p *peer, size int) {
	isStatus := func(r record) bool { return r.kind == kindStatus }
	outranked := l.slots.leader != 0 && l.slots.leader < p.id && n.now-l.slots.leaderAt < l.period*7/8
	if !l.Collides || p.id >= n.origin.Node || outranked || !slices.ContainsFunc(n.records, isStatus) {
		return
	}
	l.slots.leader, l.slots.leaderAt = p.id, n.now
	at := n.now - l.Delay - l.airtime(framing+size) + l.slots.length
	for _, other := range n.peers[p.id+1 : n.origin.Node] {
		if other != nil && (other.enrolled || slices.Contains(n.knocking, other)) {
			at += l.slots.length
		}
	}
	// Changing step must neither double the heartbeats nor starve them.
	if at-l.lastBeat < l.period/2 {
		at += l.period
	}
	if at-l.lastBeat < 2*l.period {
		l.beatAt = at
		l.wake(at)
	}
}

// maySend tells whether a packet other than a heartbeat may leave now. A second frame in a slot risks the next
// node's, so only new claims are worth one: if repairs were, each collision would cause more.
func (n *Node) maySend(l *link) bool {
	claiming := l.published[Claims] < n.own.logs[Claims].length
	return l.budget.allows() && (!l.Collides || claiming && l.lastBeat == n.now && l.slots.airtimeLeft > 0)
}
