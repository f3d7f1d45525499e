package mesh

import (
	"slices"
	"time"
)

// Statuses are relayed on demand: a node that lacks recent news of another asks for it with its
// heartbeat, and one neighbour that has some passes it on. Nothing is relayed in a fleet that
// hears itself well, and no packet ever triggers more than a bounded reply. A node that bridges separate links also
// passes statuses on unasked; see bridge.go.

const (
	maxAsks   = 8 // with one heartbeat
	maxRelays = 8 // waiting on one link
)

// relays asks for statuses on one link, and passes on those that others ask for.
type relays struct {
	self    *local
	link    *link
	members *members

	asks      []*peer
	askCursor int
	waiting   []relay
	dueAt     time.Duration // when the waiting ones deserve a packet of their own
}

type relay struct {
	peer *peer
	at   time.Duration
}

func (r *relays) hearAsk(ask *record) {
	if p := r.members.peers[ask.node]; p != nil && r.self.now-p.status.at+r.link.period/2 < ask.age {
		r.queue(p)
	}
}

// queue has p's status leave with this node's next packet, unless another neighbour's copy comes first.
// It returns false if the queue is full.
func (r *relays) queue(p *peer) bool {
	switch {
	case slices.ContainsFunc(r.waiting, func(waiting relay) bool { return waiting.peer == p }):
	case len(r.waiting) < maxRelays:
		r.waiting = append(r.waiting, relay{peer: p, at: r.self.now})
	default:
		r.self.stats.Overflows++
		return false
	}
	return true
}

// chooseAsks picks the nodes to ask about with this heartbeat.
func (r *relays) chooseAsks() {
	r.asks = r.asks[:0]
	for range r.members.roster {
		if len(r.asks) == maxAsks {
			return
		}
		r.askCursor = (r.askCursor + 1) % len(r.members.roster)
		p := r.members.roster[r.askCursor]
		longSilent := r.self.now-max(p.heard, p.enrolledAt) > 2*r.self.timing.Dead
		switch {
		case p.status.at != longAgo && r.self.now-p.status.takenAt < r.link.period*9/4:
		case longSilent && r.self.now-p.askedAt < 4*r.link.period:
		default:
			p.askedAt = r.self.now
			r.asks = append(r.asks, p)
		}
	}
}

func (r *relays) pack(out *packet) {
	r.dueAt = never
	r.asks = slices.DeleteFunc(r.asks, func(p *peer) bool {
		return out.add(&record{kind: kindAsk, node: p.id, age: r.self.now - p.status.at})
	})
	r.waiting = slices.DeleteFunc(r.waiting, func(waiting relay) bool {
		held := &waiting.peer.status
		if r.self.now-held.at >= maxAge || r.self.now-waiting.at > 2*r.link.period {
			return true
		}
		return out.add(&record{
			kind: kindRelay, origin: Origin{Node: waiting.peer.id, Boot: held.boot},
			number: held.counter, age: r.self.now - held.at, body: held.data[:held.size],
		})
	})
}

// overhear drops a waiting relay that a neighbour has just made needless.
func (r *relays) overhear(relayed *record) {
	sentAt := r.self.now - relayed.age - r.link.Delay
	r.waiting = slices.DeleteFunc(r.waiting, func(waiting relay) bool {
		return waiting.peer.id == relayed.origin.Node && waiting.peer.status.at < sentAt+r.link.period
	})
}

// push has p's status sent at once.
func (r *relays) push(p *peer) {
	if r.queue(p) {
		r.dueAt = r.self.now
		r.link.wake(r.dueAt)
	}
}
