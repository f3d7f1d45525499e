package mesh

import (
	"math/bits"
	"slices"
	"time"
)

// The serving half of repair: any node sends any origin's entries to a neighbour that wants them.

const maxRepairs = 256 // waiting in one stream on one link

type repair struct {
	log *log
	seq uint32
	at  time.Duration
}

func (n *Node) hearWant(l *link, r *record) {
	run := n.store.find(r.origin)
	if run == nil {
		return
	}
	log := &run.logs[r.stream]
	n.deferWant(l, log, r)
	at := n.now
	switch r.node {
	case n.origin.Node:
	case 0:
		// Whoever draws the shortest wait serves it, and the rest hear that and stay quiet.
		at += n.jitter(2 * l.roundTrip())
	default:
		return
	}
	for wanted := r.wanted; wanted != 0; wanted &= wanted - 1 {
		seq := r.number + uint32(bits.TrailingZeros64(wanted))
		if log.slot(seq) == nil || run == n.own && seq >= l.published[r.stream] {
			continue
		}
		if !n.queueRepair(l, repair{log: log, seq: seq, at: at}) {
			break
		}
	}
}

// queueRepair has an entry that is held sent on a link. It returns false if the queue is full.
func (n *Node) queueRepair(l *link, r repair) bool {
	held, queue := r.log.slot(r.seq), &l.repairs[r.log.stream]
	switch {
	case held.queued&l.bit() != 0:
	case len(*queue) < maxRepairs:
		held.queued |= l.bit()
		*queue = append(*queue, r)
		l.wake(r.at)
	default:
		n.stats.Overflows++
		return false
	}
	return true
}

// packEntries sends this node's new entries, then those that neighbours want.
func (n *Node) packEntries(l *link, stream Stream) {
	own, next := &n.own.logs[stream], &l.published[stream]
	for *next < own.length && (own.slot(*next) == nil || n.packet.addEntry(own, *next)) {
		*next++
	}
	fits := true
	l.repairs[stream] = slices.DeleteFunc(l.repairs[stream], func(r repair) bool {
		if !fits || r.at > n.now {
			return false
		}
		held := r.log.slot(r.seq)
		if held.queued&l.bit() == 0 {
			return true
		}
		if fits = n.packet.addEntry(r.log, r.seq); fits {
			held.queued &^= l.bit()
			n.stats.Repairs++
		}
		return fits
	})
}

// entriesDue returns when entries next deserve a packet of their own.
func (n *Node) entriesDue(l *link) time.Duration {
	due := never
	for stream := range Stream(streams) {
		fresh := int(n.own.logs[stream].length - l.published[stream])
		if stream == Map && fresh+len(l.repairs[stream]) < bulk {
			break
		}
		if fresh > 0 {
			return n.now
		}
		for _, r := range l.repairs[stream] {
			due = min(due, r.at)
		}
	}
	return due
}
