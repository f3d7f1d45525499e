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
		if !beat && !l.statusOwed && !n.maySend(l) {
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
	return min(l.beatAt, l.soonAt, l.relayAt, l.handshakeDue(), n.wantsDue(l), n.entriesDue(l))
}

// compose fills n.packet in order of priority.
func (n *Node) compose(l *link, beat bool) {
	if beat {
		n.beginBeat(l)
	}
	if beat || n.now >= l.soonAt {
		l.statusOwed, l.lastBeat, l.soonAt = true, n.now, never
	}
	n.packet.begin(l.frame(), header{long: l.handshaking(n.now) || l.announcementOwed, tick: l.tick, counter: n.counter})
	l.statusOwed = l.statusOwed && !n.packet.add(&record{kind: kindStatus, body: n.status})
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
	n.openSlot(l)
	if l.olderHeard && n.now >= l.noticeAt {
		l.olderHeard, l.noticeAt = false, n.now+noticePeriod
		n.transmit(l, newNotice(n.keys.key, Version, n.origin.Node))
	}
	l.summaryOwed, l.announcementOwed = true, n.now < l.announceUntil
	if n.now-l.disagreedAt < 2*l.period {
		l.digestsOwed = min(digestsPerBeat, len(n.store.runs))
	}
	n.chooseAsks(l)
}

func (n *Node) send(l *link) {
	n.transmit(l, n.keys.seal(n.sealed[:0], n.packet.header, n.packet.bytes))
	n.counter++
	l.tick++
}

func (n *Node) transmit(l *link, packet []byte) {
	message := &common.MessageTunnel{PayloadType: PayloadType}
	message.PayloadLength = uint8(copy(message.Payload[:], packet))
	n.outbound = append(n.outbound, Outbound{Link: l.index, Message: message})
	l.slots.airtimeLeft -= l.airtime(FrameSize(message))
	l.budget.spend(FrameSize(message) + l.Preamble)
	n.stats.Sent++
	n.stats.SentBytes += uint64(FrameSize(message))
}
