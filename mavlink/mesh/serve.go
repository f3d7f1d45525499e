package mesh

import (
	"math/bits"
	"slices"
	"time"
)

// The serving half of repair: any node sends any origin's entries to a neighbour that wants them.

const maxRepairs = 256 // waiting in one stream on one link

// server sends entries on one link: this node's own once, and then any that are wanted.
type server struct {
	self *local
	link *link
	own  *run

	published [streams]uint32 // how many of this node's own entries have been sent once
	repairs   [streams][]repair
}

type repair struct {
	log *log
	seq uint32
	at  time.Duration
}

func (s *server) hearWant(run *run, r *record) {
	log := &run.logs[r.stream]
	at := s.self.now
	switch r.node {
	case s.self.origin.Node:
	case 0:
		// Whoever draws the shortest wait serves it, and the rest hear that and stay quiet.
		at += s.self.jitter(2 * s.link.roundTrip())
	default:
		return
	}
	for wanted := r.wanted; wanted != 0; wanted &= wanted - 1 {
		seq := r.number + uint32(bits.TrailingZeros64(wanted))
		if log.slot(seq) == nil || run == s.own && seq >= s.published[r.stream] {
			continue
		}
		if !s.queue(repair{log: log, seq: seq, at: at}) {
			break
		}
	}
}

// queue has an entry that is held sent on a link. It returns false if the queue is full.
func (s *server) queue(r repair) bool {
	held, waiting := r.log.slot(r.seq), &s.repairs[r.log.stream]
	switch {
	case held.queued&s.link.bit() != 0:
	case len(*waiting) < maxRepairs:
		held.queued |= s.link.bit()
		*waiting = append(*waiting, r)
		s.link.wake(r.at)
	default:
		s.self.stats.Overflows++
		return false
	}
	return true
}

// pack sends this node's new entries, then those that neighbours want.
func (s *server) pack(out *packet, stream Stream) {
	own, next := &s.own.logs[stream], &s.published[stream]
	for *next < own.length && (own.slot(*next) == nil || out.addEntry(own, *next)) {
		*next++
	}
	fits := true
	s.repairs[stream] = slices.DeleteFunc(s.repairs[stream], func(r repair) bool {
		if !fits || r.at > s.self.now {
			return false
		}
		held := r.log.slot(r.seq)
		if held.queued&s.link.bit() == 0 {
			return true
		}
		if fits = out.addEntry(r.log, r.seq); fits {
			held.queued &^= s.link.bit()
			s.self.stats.Repairs++
		}
		return fits
	})
}

// due returns when entries next deserve a packet of their own.
func (s *server) due() time.Duration {
	due := never
	for stream := range Stream(streams) {
		fresh := s.fresh(stream)
		if stream == Map && fresh+len(s.repairs[stream]) < bulk {
			break
		}
		if fresh > 0 {
			return s.self.now
		}
		for _, r := range s.repairs[stream] {
			due = min(due, r.at)
		}
	}
	return due
}

// fresh counts this node's own entries in a stream that have never been sent.
func (s *server) fresh(stream Stream) int {
	return int(s.own.logs[stream].length - s.published[stream])
}

func (s *server) unsent() (count int) {
	for stream := range Stream(streams) {
		count += s.fresh(stream) + len(s.repairs[stream])
	}
	return count
}
