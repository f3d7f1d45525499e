package mesh

import (
	"slices"
	"time"
)

// The asking half of repair: digests show which entries exist, and wants ask for those not held.

const (
	namedTries  = 3 // wants addressed to one neighbour, before asking anyone
	maxBackoff  = 5 // doublings of the wait between wants
	hopefulWait = 2 // heartbeats: the longest wait while a neighbour shows what is lacking
	wantsPerLog = 3 // in one packet, each for up to 64 entries
	bulk        = 4 // this many Map entries are worth a packet of their own
)

// collector gathers every other run's logs.
type collector struct {
	self    *local
	members *members
	store   *store
	own     *run

	wanting   []*log  // logs that may have gaps
	delivered []Entry // since the caller last took them
}

// hearEntry returns the entry's log if the entry is new, and otherwise nil.
func (c *collector) hearEntry(l *link, from *peer, r *record) *log {
	run := c.run(r.origin)
	if run == nil {
		return nil
	}
	log := &run.logs[r.stream]
	if held := log.slot(r.number); held != nil {
		held.queued &^= l.bit() // someone else has sent it
		return nil
	}
	if run == c.own {
		c.members.name(c.members.peer(c.self.origin.Node), DuplicateID)
		return nil
	}
	if c.store.chunks >= maxChunks {
		c.self.stats.Overflows++
		return nil
	}
	repaired := r.number < log.known
	c.delivered = append(c.delivered, c.store.put(run, r.stream, r.number, r.body))
	if repaired {
		// More may be on the way.
		log.tries, log.wantAt = 0, c.self.now+l.turn+c.self.jitter(l.turn)
	}
	c.noteHolder(l, from, log, repaired)
	return log
}

func (c *collector) hearDigest(l *link, from *peer, origin Origin, lengths [streams]uint32) {
	run := c.run(origin)
	if run == nil || run == c.own {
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
				log.wantAt = min(log.wantAt, c.self.now+l.roundTrip())
			}
			// Somebody has more, so the silence that the wait has grown on was only loss.
			log.wantAt = min(log.wantAt, c.self.now+hopefulWait*l.period)
			c.noteHolder(l, from, log, grew)
		}
	}
}

// noteHolder remembers a neighbour that may hold what a log lacks, and sees that it is asked for.
func (c *collector) noteHolder(l *link, from *peer, log *log, better bool) {
	if log.missing() == 0 {
		return
	}
	if !log.wanting {
		log.wanting, log.tries, log.link = true, 0, nil
		log.wantAt = c.self.now + c.self.jitter(2*l.turn)
		c.wanting = append(c.wanting, log)
	}
	if log.link == nil || log.tries >= namedTries || l.period < log.link.period ||
		l == log.link && (better || from.id == log.origin.Node) {
		log.server, log.link = from.id, l
	}
	log.link.wake(log.wantAt)
}

// awaitServer holds back the wants for Map entries that are meant for a neighbour which is busy sending such entries.
// It remembers the wants that it has heard, and on a slow link more of them would take the airtime that it needs.
func (c *collector) awaitServer(l *link, busy *peer) {
	for _, log := range c.wanting {
		if log.stream == Map && log.link == l && log.server == busy.id {
			log.wantAt = max(log.wantAt, c.self.now+l.roundTrip())
		}
	}
}

// deferWant holds this node's want back when a neighbour has just asked for the same entries.
func (c *collector) deferWant(l *link, log *log, r *record) {
	if log.missing() > 0 && log.link == l && r.number <= log.whole && log.whole < r.number+64 &&
		log.gaps(r.number)&^r.wanted == 0 && log.wantAt > c.self.now-l.period {
		log.wantAt = max(log.wantAt, c.self.now+l.roundTrip())
	}
}

func (c *collector) packWants(out *packet, l *link, stream Stream) {
	for _, log := range c.wanting {
		if log.stream != stream || log.link != l || log.wantAt > c.self.now || !c.packWant(out, log) {
			continue
		}
		wait := l.roundTrip()
		if stream == Map && log.missing() < bulk {
			wait += l.period // the reply will wait for a heartbeat
		}
		log.wantAt = c.self.now + wait<<min(max(log.tries-namedTries, 0), maxBackoff) + c.self.jitter(l.turn)
		log.tries++
	}
}

func (c *collector) packWant(out *packet, log *log) bool {
	want := record{kind: kindWant, origin: log.origin, stream: log.stream, number: log.whole}
	if log.tries < namedTries {
		want.node = log.server
	} else if log.known > log.whole+64*wantsPerLog {
		// Nobody seems to hold the first gaps, which must not hide the later ones.
		want.number += c.self.random.Uint32N(log.known - log.whole)
	}
	packed := 0
	for ; want.number < log.known && packed < wantsPerLog; want.number += 64 {
		for want.number < log.known && log.slot(want.number) != nil {
			want.number++
		}
		if want.wanted = log.gaps(want.number); want.wanted == 0 || !out.add(&want) {
			break
		}
		packed++
	}
	return packed > 0
}

// due returns when a want next deserves a packet of its own, and forgets logs that are whole.
func (c *collector) due(l *link) time.Duration {
	due := never
	c.wanting = slices.DeleteFunc(c.wanting, func(log *log) bool {
		log.wanting = log.missing() > 0
		if log.wanting && log.link == l && log.tries <= 2*namedTries && (log.stream != Map || log.missing() >= bulk) {
			due = min(due, log.wantAt)
		}
		return !log.wanting
	})
	return due
}

// run finds or opens an origin's logs. It returns nil when the store is full.
func (c *collector) run(origin Origin) *run {
	if r := c.store.find(origin); r != nil {
		return r
	}
	if len(c.store.runs) >= maxRuns {
		c.self.stats.Overflows++
		return nil
	}
	if origin != Common() {
		c.members.enrol(c.members.peer(origin.Node))
	}
	return c.store.open(origin)
}
