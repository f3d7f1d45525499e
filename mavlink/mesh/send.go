package mesh

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Outbound is a message to broadcast on the link with the given index in Config.Links.
type Outbound struct {
	Link    int
	Message *common.MessageTunnel // the caller's to keep
}

// Flush returns what should be sent now. Call it several times a second; the slice is valid until
// the next call.
func (n *Node) Flush(now time.Duration) []Outbound {
	n.advance(now)
	n.outbound = n.outbound[:0]
	for _, l := range n.links {
		if now >= l.due {
			n.flushLink(l)
		}
	}
	return n.outbound
}

func (n *Node) flushLink(l *link) {
	l.budget.refill(n.now)
	for n.counter <= maxCounter {
		// Heartbeats have their own share of the airtime, and never wait for the budget.
		beat := n.now >= l.beatAt
		if !beat && !l.budget.allows() {
			return
		}
		if l.due = n.nextDue(l); l.due > n.now {
			return
		}
		n.compose(l, beat)
		if n.packet.empty() {
			return
		}
		n.send(l)
	}
}

func (n *Node) nextDue(l *link) time.Duration {
	if l.overflow {
		return n.now
	}
	return min(l.beatAt, l.soonAt, l.handshakeDue(), n.wantsDue(l), n.entriesDue(l))
}

// compose fills n.packet in order of priority.
func (n *Node) compose(l *link, beat bool) {
	n.packet.begin(l.frame()-framing-tagSize, header{
		version: Version, tick: l.tick, sender: n.origin, counter: n.counter, survey: uint16(n.survey),
	})
	if beat {
		n.beginBeat(l)
	}
	if beat || n.now >= l.soonAt {
		n.packet.add(&record{kind: kindStatus, body: n.status})
		l.lastBeat, l.soonAt = n.now, never
	}
	// A summary must follow the entries that it counts, but is the first to be promised room.
	summary := record{kind: kindSummary, number: uint32(n.store.hash), lengths: n.own.lengths()}
	reserved := 0
	if l.summaryOwed {
		reserved = n.packet.reserve(&summary)
	}
	l.announcementOwed = l.announcementOwed && !n.packet.add(&record{kind: kindAnnouncement, body: n.announcement})
	n.packHandshake(l)
	for stream := range Stream(streams) {
		n.packWants(l, stream)
		n.packEntries(l, stream)
		if stream == Claims {
			n.packRelays(l)
		}
	}
	if reserved > 0 {
		n.packet.limit += reserved
		summary.lengths = l.published
		l.summaryOwed = !n.packet.add(&summary)
	}
	n.packDigests(l)
	l.overflow = n.packet.overflow
}

func (n *Node) beginBeat(l *link) {
	n.lag -= n.lag / 128
	n.retime()
	l.beatAt = n.now + l.period*7/8 + n.jitter(l.period/8)
	l.summaryOwed, l.announcementOwed = true, n.now < l.announceUntil
	if n.now-l.disagreedAt < 2*l.period {
		l.digestsOwed = min(digestsPerBeat, len(n.store.runs))
	}
	n.chooseAsks(l)
}

func (n *Node) send(l *link) {
	message := &common.MessageTunnel{PayloadType: PayloadType}
	size := copy(message.Payload[:], n.packet.bytes)
	size += copy(message.Payload[size:], n.signer.tag(n.packet.bytes))
	message.PayloadLength = uint8(size)
	n.outbound = append(n.outbound, Outbound{Link: l.index, Message: message})
	n.counter++
	l.tick++
	l.budget.spend(FrameSize(message))
	n.stats.Sent++
	n.stats.SentBytes += uint64(FrameSize(message))
}

// packet is a packet being filled.
type packet struct {
	bytes    []byte
	limit    int
	overflow bool // a record did not fit
	lastLog  *log // of the last record, if that is an entry
	lastSeq  uint32
}

func (p *packet) begin(limit int, h header) {
	*p = packet{bytes: h.appendTo(p.bytes[:0]), limit: limit}
}

func (p *packet) empty() bool { return len(p.bytes) == headerSize }

// add appends a record if it fits.
func (p *packet) add(r *record) bool {
	before := len(p.bytes)
	if p.bytes = r.appendTo(p.bytes); len(p.bytes) > p.limit {
		p.bytes, p.overflow = p.bytes[:before], true
		return false
	}
	p.lastLog = nil
	return true
}

// reserve takes a record's size off the limit and returns it, or 0 if the record does not fit.
func (p *packet) reserve(r *record) int {
	before := len(p.bytes)
	p.add(r)
	size := len(p.bytes) - before
	p.bytes, p.limit = p.bytes[:before], p.limit-size
	return size
}

func (p *packet) addEntry(l *log, seq uint32) bool {
	r := record{kind: kindEntry, origin: l.origin, stream: l.stream, number: seq, body: l.slot(seq).body()}
	if p.lastLog == l && p.lastSeq+1 == seq {
		r.kind = kindNextEntry
	}
	if !p.add(&r) {
		return false
	}
	p.lastLog, p.lastSeq = l, seq
	return true
}
