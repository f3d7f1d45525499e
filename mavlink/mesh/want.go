package mesh

import (
	"slices"
	"time"
)

// The asking half of repair: digests show which entries exist, and wants ask for those not held.

const (
	digestsPerBeat = 4
	namedTries     = 3 // wants addressed to one neighbour, before asking anyone
	maxBackoff     = 5 // doublings of the wait between wants
	hopefulWait    = 2 // heartbeats: the longest wait while a neighbour shows what is lacking
	wantsPerLog    = 3 // in one packet, each for up to 64 entries
	bulk           = 4 // this many Map entries are worth a packet of their own
)

func (n *Node) hearEntry(l *link, from *peer, r *record) {
	run := n.run(r.origin)
	if run == nil {
		return
	}
	log := &run.logs[r.stream]
	if held := log.slot(r.number); held != nil {
		held.queued &^= l.bit() // someone else has sent it
		return
	}
	if run == n.own {
		n.name(n.peer(n.origin.Node), DuplicateID)
		return
	}
	if n.store.chunks >= maxChunks {
		n.stats.Overflows++
		return
	}
	repaired := r.number < log.known
	n.update.Entries = append(n.update.Entries, n.store.put(run, r.stream, r.number, r.body))
	if from.id == r.origin.Node {
		n.bridgeEntry(l, from, log, r.number)
	}
	if repaired {
		// More may be on the way.
		log.tries, log.wantAt = 0, n.now+l.turn+n.jitter(l.turn)
	}
	n.noteHolder(l, from, log, repaired)
}

func (n *Node) hearDigest(l *link, from *peer, origin Origin, lengths [streams]uint32) {
	run := n.run(origin)
	if run == nil || run == n.own {
		return
	}
	for stream, length := range lengths {
		log := &run.logs[stream]
		switch {
		case length < log.length:
			if from.id != origin.Node {
				run.news |= l.bit()
			}
		case length > log.whole:
			grew := length > log.known
			if grew {
				log.known, log.tries = length, 0
				log.wantAt = min(log.wantAt, n.now+l.roundTrip())
			}
			// Somebody has more, so the silence that the wait has grown on was only loss.
			log.wantAt = min(log.wantAt, n.now+hopefulWait*l.period)
			n.noteHolder(l, from, log, grew)
		}
	}
}

// noteHolder remembers a neighbour that may hold what a log lacks, and sees that it is asked for.
func (n *Node) noteHolder(l *link, from *peer, log *log, better bool) {
	if log.missing() == 0 {
		return
	}
	if !log.wanting {
		log.wanting, log.tries, log.link = true, 0, nil
		log.wantAt = n.now + n.jitter(2*l.turn)
		n.wanting = append(n.wanting, log)
	}
	if log.link == nil || log.tries >= namedTries || l.period < log.link.period ||
		l == log.link && (better || from.id == log.origin.Node) {
		log.server, log.link = from.id, l
	}
	log.link.wake(log.wantAt)
}

// deferWant holds this node's want back when a neighbour has just asked for the same entries.
func (n *Node) deferWant(l *link, log *log, r *record) {
	if log.missing() > 0 && log.link == l && r.number <= log.whole && log.whole < r.number+64 &&
		log.gaps(r.number)&^r.wanted == 0 && log.wantAt > n.now-l.period {
		log.wantAt = max(log.wantAt, n.now+l.roundTrip())
	}
}

func (n *Node) packWants(l *link, stream Stream) {
	for _, log := range n.wanting {
		if log.stream != stream || log.link != l || log.wantAt > n.now || !n.packWant(log) {
			continue
		}
		wait := l.roundTrip()
		if stream == Map && log.missing() < bulk {
			wait += l.period // the reply will wait for a heartbeat
		}
		log.wantAt = n.now + wait<<min(max(log.tries-namedTries, 0), maxBackoff) + n.jitter(l.turn)
		log.tries++
	}
}

func (n *Node) packWant(log *log) bool {
	want := record{kind: kindWant, origin: log.origin, stream: log.stream, number: log.whole}
	if log.tries < namedTries {
		want.node = log.server
	} else if log.known > log.whole+64*wantsPerLog {
		// Nobody seems to hold the first gaps, which must not hide the later ones.
		want.number += n.random.Uint32N(log.known - log.whole)
	}
	packed := 0
	for ; want.number < log.known && packed < wantsPerLog; want.number += 64 {
		for want.number < log.known && log.slot(want.number) != nil {
			want.number++
		}
		if want.wanted = log.gaps(want.number); want.wanted == 0 || !n.packet.add(&want) {
			break
		}
		packed++
	}
	return packed > 0
}

// wantsDue returns when a want next deserves a packet of its own, and forgets logs that are whole.
func (n *Node) wantsDue(l *link) time.Duration {
	due := never
	n.wanting = slices.DeleteFunc(n.wanting, func(log *log) bool {
		log.wanting = log.missing() > 0
		if log.wanting && log.link == l && log.tries <= 2*namedTries && (log.stream != Map || log.missing() >= bulk) {
			due = min(due, log.wantAt)
		}
		return !log.wanting
	})
	return due
}

// packDigests sends those of runs that have grown, but keeps the last for a steady round of all runs.
func (n *Node) packDigests(l *link) {
	runs := n.store.runs
	for ; l.digestsOwed > 0; l.digestsOwed-- {
		cursor := &l.digestCursor
		next := (*cursor + 1) % len(runs)
		for i := 1; i <= len(runs) && l.digestsOwed > 1; i++ {
			if at := (l.newsCursor + i) % len(runs); runs[at].news&l.bit() != 0 && runs[at] != n.own {
				cursor, next = &l.newsCursor, at
				break
			}
		}
		run := runs[next]
		if run != n.own && !n.packet.add(&record{kind: kindDigest, origin: run.origin, lengths: run.lengths()}) {
			return
		}
		*cursor = next
		run.news &^= l.bit()
	}
}
