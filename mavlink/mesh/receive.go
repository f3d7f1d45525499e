package mesh

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Update is the news in one packet. Its slices and the bodies of its statuses are valid until the
// next Receive; the bodies of its entries are valid for ever.
type Update struct {
	Statuses  []Status
	Entries   []Entry
	Strangers []Stranger
	Announced *Announcement // nil unless the sender is on another survey
}

// Announcement is what a node on another survey gave to SetAnnouncement.
type Announcement struct {
	Node uint8
	Body []byte
}

// Status is a node's status, newer than any delivered before. Empty ones are not delivered.
type Status struct {
	Origin  Origin
	Age     time.Duration // since its origin sent it
	Relayed bool
	Body    []byte
}

// Receive takes in a message that arrived on the link with the given index in Config.Links.
// It neither changes nor keeps the message.
func (n *Node) Receive(now time.Duration, link int, message *common.MessageTunnel) Update {
	n.advance(now)
	n.update.Statuses, n.update.Entries, n.update.Strangers = n.update.Statuses[:0], n.update.Entries[:0], nil
	n.update.Announced = nil
	if message.PayloadType != PayloadType {
		return n.update
	}
	l := n.links[link]
	if p, h := n.admit(l, message); p != nil {
		n.stats.Accepted++
		n.notePacket(l, p, h, int(message.PayloadLength))
		n.followSlots(l, p, int(message.PayloadLength))
		for i := range n.records {
			n.obey(l, p, h, &n.records[i])
		}
	}
	return n.update
}

// admit decodes a packet into n.records and returns its sender, or counts it and returns nil.
func (n *Node) admit(l *link, message *common.MessageTunnel) (*peer, header) {
	size := int(message.PayloadLength)
	if size < shortHeaderSize+tagSize || size > maxPacket {
		n.stats.Malformed++
		return nil, header{}
	}
	h, plain, ok := n.decrypt(l, message.Payload[:size])
	if !ok || h.sessionID == n.keys.own.sessionID {
		return nil, h
	}
	p := n.peer(h.sender.Node)
	var wellFormed bool
	n.records, wellFormed = decodeRecords(n.records[:0], plain)
	switch {
	case !wellFormed:
		n.stats.Malformed++
	case h.survey != uint16(n.survey):
		n.stats.Mismatched++
		n.hearOtherSurvey(l, p)
	case (!p.proven || p.boot != h.sender.Boot) && !n.meet(l, p, h):
		if n.isRival(p, h.sender.Boot) {
			n.name(p, DuplicateID)
			n.stats.Mismatched++
		} else {
			n.stats.Unproven++
			l.overhear(n.now, size)
		}
	case !p.window.admit(h.counter):
		n.stats.Replayed++
	default:
		n.keys.keep(h.sessionID)
		p.enquiries = 0
		return p, h
	}
	return nil, h
}

// decrypt returns a packet's header and records, or counts the packet as refused.
func (n *Node) decrypt(l *link, packet []byte) (h header, records []byte, ok bool) {
	if isNotice(packet) {
		n.hearNotice(l, packet)
		return h, nil, false
	}
	if h, ok = decodeHeader(packet); !ok {
		n.stats.Malformed++
		return h, nil, false
	}
	if records, ok = n.keys.open(&h, packet); ok {
		return h, records, true
	}
	if h.long || n.keys.knows(h.sender.Node) {
		n.stats.Forged++
	} else {
		n.stats.Unproven++
	}
	if !h.long {
		n.hearUnreadable(l, n.peer(h.sender.Node))
	}
	return h, nil, false
}

// hearNotice names a node of another version, and now and then tells an older one why it is not understood.
func (n *Node) hearNotice(l *link, packet []byte) {
	version, id, genuine := readNotice(n.keys.key, packet)
	if !genuine {
		n.stats.Forged++
		return
	}
	n.stats.Mismatched++
	if version > Version {
		n.name(n.peer(id), NewerVersion)
	} else if version < Version {
		n.name(n.peer(id), OlderVersion)
		l.olderHeard = true
	}
}

// hearOtherSurvey has the next heartbeats announce this node's survey, and passes on the sender's announcement.
func (n *Node) hearOtherSurvey(l *link, p *peer) {
	l.announceUntil = n.now + 3*l.period
	for _, r := range n.records {
		if r.kind == kindAnnouncement {
			n.update.Announced = &Announcement{Node: p.id, Body: r.body}
			n.name(p, OtherSurvey)
		}
	}
}

func (n *Node) notePacket(l *link, p *peer, h header, size int) {
	p.heard, p.heardDirectly = max(p.heard, n.now-l.Delay), n.now
	if last := &p.onLink[l.index]; h.counter > last.counter {
		// A long silence is distance, not loss.
		if last.counter != 0 && n.now-last.at < n.timing.Suspect {
			l.measureLoss((h.tick - last.tick - 1) & 15)
		}
		*last = lastPacket{at: n.now, counter: h.counter, tick: h.tick}
	}
	l.overhear(n.now, size)
}

func (n *Node) obey(l *link, p *peer, h header, r *record) {
	switch r.kind {
	case kindEntry:
		n.hearEntry(l, p, r)
	case kindStatus:
		if n.takeStatus(p, h.counter, Status{Origin: h.sender, Age: l.Delay, Body: r.body}) {
			n.bridgeStatus(l, p)
		}
	case kindRelay:
		n.hearRelay(l, r)
	case kindAsk:
		n.hearAsk(l, r)
	case kindSummary:
		n.hearDigest(l, p, h.sender, r.lengths)
		if p.hash = uint16(r.number); p.hash != n.store.hash {
			l.disagreedAt = n.now
		}
	case kindDigest:
		n.hearDigest(l, p, r.origin, r.lengths)
	case kindWant:
		n.hearWant(l, r)
	case kindChallenge:
		n.hearChallenge(l, p, r)
	}
}
