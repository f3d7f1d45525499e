package mesh

import (
	"time"
)

// Where radios send without listening first, nodes take turns, with no clock in common and no master. A node sends only
// in its slot, which begins with its heartbeat. The slots follow each other in order of id, and are timed from the
// heartbeat of the lowest id in earshot. A node that hears no lower id keeps its own time, with the usual jitter, so
// two that collide soon drift apart.

// slots is a node's place in the order of turns on one link.
type slots struct {
	link        *link
	leader      uint8
	leaderAt    time.Duration // when its heartbeat was last heard
	airtimeLeft time.Duration // in the present slot
}

// follow takes in a heartbeat of the given size from a lower id, with some other ids between. It returns when this
// node's next one is due, given its last, or false if another node leads.
func (s *slots) follow(now time.Duration, from uint8, size, between int, lastBeat time.Duration) (time.Duration, bool) {
	l := s.link
	if s.leader != 0 && s.leader < from && now-s.leaderAt < l.period*7/8 {
		return 0, false
	}
	s.leader, s.leaderAt = from, now
	at := now - l.Delay - l.airtime(size) + time.Duration(1+between)*l.slot
	// Changing step must neither double the heartbeats nor starve them.
	if at-lastBeat < l.period/2 {
		at += l.period
	}
	return at, at-lastBeat < 2*l.period
}
