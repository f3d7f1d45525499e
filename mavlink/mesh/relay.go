package mesh

import (
	"slices"
	"time"
)

// Statuses are relayed on demand: a node that lacks recent news of another asks for it with its
// heartbeat, and one neighbour that has some passes it on. Nothing is relayed in a fleet that
// hears itself well, and no packet ever triggers more than a bounded reply.

const (
	maxAsks   = 8 // with one heartbeat
	maxRelays = 8 // waiting on one link
)

type heldStatus struct {
	at      time.Duration // when its origin sent it
	takenAt time.Duration
	boot    uint16
	counter uint32
	size    uint8
	data    [MaxStatus]byte
}

type relay struct {
	peer *peer
	at   time.Duration
}

// takeStatus keeps and delivers a status, unless a later one is held.
func (n *Node) takeStatus(p *peer, counter uint32, status Status) bool {
	held := &p.status
	if held.at != longAgo && held.boot == status.Origin.Boot && counter <= held.counter {
		return false
	}
	held.at, held.takenAt, held.boot, held.counter = n.now-status.Age, n.now, status.Origin.Boot, counter
	held.size = uint8(copy(held.data[:], status.Body))
	p.heard = max(p.heard, held.at)
	if held.size > 0 {
		status.Body = held.data[:held.size]
		n.update.Statuses = append(n.update.Statuses, status)
	}
	return true
}

func (n *Node) hearRelay(l *link, r *record) {
	p := n.peer(r.origin.Node)
	age := r.age + l.Delay
	sentAt := n.now - age
	l.relays = slices.DeleteFunc(l.relays, func(waiting relay) bool {
		return waiting.peer == p && p.status.at < sentAt+l.period
	})
	if p.id == n.origin.Node {
		if r.origin != n.origin && sentAt > n.started+n.timing.Suspect {
			n.name(p, DuplicateID)
		}
		return
	}
	switch {
	case p.proven && p.boot == r.origin.Boot:
	case !p.proven && sentAt <= n.started:
		// News from before this run proves nothing, but says where a dead vehicle lies.
		if sentAt <= p.status.at {
			return
		}
	// Queues make relayed news look a little fresher than it is, hence the margin.
	case !n.adopt(p, r.origin.Boot, r.number+1, sentAt-l.roundTrip()):
		return
	}
	n.enrol(p)
	previous := p.status.at
	if n.takeStatus(p, r.number, Status{Origin: r.origin, Age: age, Relayed: true, Body: r.body}) &&
		n.now-previous < n.timing.Dead && n.now-p.heardDirectly > n.timing.Suspect {
		n.lag = max(n.lag, n.now-previous)
	}
}

func (n *Node) hearAsk(l *link, r *record) {
	if p := n.peers[r.node]; p != nil && n.now-p.status.at+l.period/2 < r.age {
		n.queueRelay(l, p)
	}
}

// queueRelay has p's status leave with this node's next packet, unless another neighbour's copy comes first.
// It returns false if the queue is full.
func (n *Node) queueRelay(l *link, p *peer) bool {
	switch {
	case slices.ContainsFunc(l.relays, func(waiting relay) bool { return waiting.peer == p }):
	case len(l.relays) < maxRelays:
		l.relays = append(l.relays, relay{peer: p, at: n.now})
	default:
		n.stats.Overflows++
		return false
	}
	return true
}

// chooseAsks picks the nodes to ask about with this heartbeat.
func (n *Node) chooseAsks(l *link) {
	l.asks = l.asks[:0]
	for range n.roster {
		if len(l.asks) == maxAsks {
			return
		}
		l.askCursor = (l.askCursor + 1) % len(n.roster)
		p := n.roster[l.askCursor]
		longSilent := n.now-max(p.heard, p.enrolledAt) > 2*n.timing.Dead
		switch {
		case p.status.at != longAgo && n.now-p.status.takenAt < l.period*9/4:
		case longSilent && n.now-p.askedAt < 4*l.period:
		default:
			p.askedAt = n.now
			l.asks = append(l.asks, p)
		}
	}
}

func (n *Node) packRelays(l *link) {
	l.relayAt = never
	l.asks = slices.DeleteFunc(l.asks, func(p *peer) bool {
		return n.packet.add(&record{kind: kindAsk, node: p.id, age: n.now - p.status.at})
	})
	l.relays = slices.DeleteFunc(l.relays, func(waiting relay) bool {
		held := &waiting.peer.status
		if n.now-held.at >= maxAge || n.now-waiting.at > 2*l.period {
			return true
		}
		return n.packet.add(&record{
			kind: kindRelay, origin: Origin{Node: waiting.peer.id, Boot: held.boot},
			number: held.counter, age: n.now - held.at, body: held.data[:held.size],
		})
	})
}
