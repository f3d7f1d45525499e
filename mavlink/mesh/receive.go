package mesh

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Update is the news in one packet. Its slices and the bodies of its statuses and bulletins are valid until the
// next Receive; the bodies of its entries are valid for ever.
type Update struct {
	Statuses  []Status
	Entries   []Entry
	Strangers []Stranger
	Bulletins []Bulletin
	Datagram  []byte        // nil if the packet has none; valid until the next Receive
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

// receiver checks each packet that arrives, and hands its records to the components that they concern.
type receiver struct {
	self      *local
	survey    uint64
	keys      *keyring
	members   *members
	statuses  *statuses
	collector *collector
	senders   []*sender

	records   []record // of the current packet
	announced *Announcement
	bulletins []Bulletin
	datagram  []byte
}

func (r *receiver) receive(l *sender, message *common.MessageTunnel) Update {
	r.statuses.delivered, r.collector.delivered, r.members.strangers, r.announced = r.statuses.delivered[:0], r.collector.delivered[:0], nil, nil
	r.bulletins, r.datagram = r.bulletins[:0], nil
	if p, h := r.admit(l, message); p != nil {
		r.self.stats.Accepted++
		r.notePacket(l, p, h, int(message.PayloadLength))
		for i := range r.records {
			if r.records[i].kind == kindStatus {
				l.hearBeat(p.id, FrameSize(message))
			}
			r.obey(l, p, h, &r.records[i])
		}
		full := FrameSize(message)+MaxEntry > l.frame()
		if full && slices.ContainsFunc(r.records, func(each record) bool { return each.kind == kindEntry && each.stream == Map }) {
			r.collector.awaitServer(l.link, p)
		}
	}
	return Update{
		Statuses: r.statuses.delivered, Entries: r.collector.delivered, Strangers: r.members.strangers,
		Bulletins: r.bulletins, Datagram: r.datagram, Announced: r.announced,
	}
}

// admit decodes a packet into r.records and returns its sender, or counts it and returns nil.
func (r *receiver) admit(l *sender, message *common.MessageTunnel) (*peer, header) {
	size := int(message.PayloadLength)
	if size < shortHeaderSize+tagSize || size > maxPacket {
		r.self.stats.Malformed++
		return nil, header{}
	}
	h, plain, ok := r.decrypt(l, message.Payload[:size])
	if !ok || h.sessionID == r.keys.own.sessionID {
		return nil, h
	}
	p := r.members.peer(h.sender.Node)
	var wellFormed bool
	r.records, wellFormed = decodeRecords(r.records[:0], plain)
	switch {
	case !wellFormed:
		r.self.stats.Malformed++
	case h.survey != uint16(r.survey):
		r.self.stats.Mismatched++
		r.hearOtherSurvey(l, p)
	case (!p.proven || p.boot != h.sender.Boot) && !l.handshake.meet(p, h, r.records):
		if r.members.isRival(p, h.sender.Boot) {
			r.members.name(p, DuplicateID)
			r.self.stats.Mismatched++
		} else {
			r.self.stats.Unproven++
			l.overhear(r.self.now, size)
		}
	case !p.window.admit(h.counter):
		r.self.stats.Replayed++
	default:
		r.keys.keep(h.sessionID)
		p.enquiries = 0
		return p, h
	}
	return nil, h
}

// decrypt returns a packet's header and records, or counts the packet as refused.
func (r *receiver) decrypt(l *sender, packet []byte) (h header, records []byte, ok bool) {
	if isNotice(packet) {
		r.hearNotice(l, packet)
		return h, nil, false
	}
	if h, ok = decodeHeader(packet); !ok {
		r.self.stats.Malformed++
		return h, nil, false
	}
	if records, ok = r.keys.open(&h, packet); ok {
		return h, records, true
	}
	if h.long || r.keys.knows(h.sender.Node) {
		r.self.stats.Forged++
	} else {
		r.self.stats.Unproven++
	}
	if !h.long {
		l.handshake.hearUnreadable(r.members.peer(h.sender.Node))
	}
	return h, nil, false
}

// hearNotice names a node of another version, and now and then tells an older one why it is not understood.
func (r *receiver) hearNotice(l *sender, packet []byte) {
	version, id, genuine := readNotice(r.keys.key, packet)
	if !genuine {
		r.self.stats.Forged++
		return
	}
	r.self.stats.Mismatched++
	if version > wireVersion {
		r.members.name(r.members.peer(id), NewerVersion)
	} else if version < wireVersion {
		r.members.name(r.members.peer(id), OlderVersion)
		l.olderHeard = true
	}
}

// hearOtherSurvey has the next heartbeats announce this node's survey, and passes on the sender's announcement.
func (r *receiver) hearOtherSurvey(l *sender, p *peer) {
	l.announceUntil = r.self.now + 3*l.period
	for _, each := range r.records {
		if each.kind == kindAnnouncement {
			r.announced = &Announcement{Node: p.id, Body: each.body}
			r.members.name(p, OtherSurvey)
		}
	}
}

func (r *receiver) notePacket(l *sender, p *peer, h header, size int) {
	p.heard, p.heardDirectly = max(p.heard, r.self.now-l.Delay), r.self.now
	if last := &p.onLink[l.index]; h.counter > last.counter {
		// A long silence is distance, not loss.
		if last.counter != 0 && r.self.now-last.at < r.self.timing.Suspect {
			l.measureLoss((h.tick - last.tick - 1) & 15)
		}
		*last = lastPacket{at: r.self.now, counter: h.counter, tick: h.tick}
	}
	l.overhear(r.self.now, size)
}

func (r *receiver) obey(l *sender, p *peer, h header, heard *record) {
	switch heard.kind {
	case kindEntry:
		if log := r.collector.hearEntry(l.link, p, heard); log != nil && p.id == heard.origin.Node {
			for other := range bridged(r.senders, l, p) {
				other.server.queue(repair{log: log, seq: heard.number, at: r.self.now})
			}
		}
	case kindStatus:
		if r.statuses.take(p, h.counter, Status{Origin: h.sender, Age: l.Delay, Body: heard.body}) {
			for other := range bridged(r.senders, l, p) {
				other.relays.push(p)
			}
		}
	case kindRelay:
		l.relays.overhear(heard)
		r.statuses.hearRelay(l.link, heard)
	case kindBulletin:
		if r.bulletins = append(r.bulletins, Bulletin{Age: l.Delay, Body: heard.body}); heard.node == 0 {
			for other := range bridged(r.senders, l, p) {
				other.bulletins.queue(other.link, p.id, heard.body)
			}
		}
	case kindDatagram:
		r.datagram = heard.body
	case kindAsk:
		l.relays.hearAsk(heard)
	case kindSummary:
		r.collector.hearDigest(l.link, p, h.sender, heard.lengths)
		if p.hash = uint16(heard.number); p.hash != r.collector.store.hash {
			l.digests.disagreedAt = r.self.now
		}
	case kindDigest:
		r.collector.hearDigest(l.link, p, heard.origin, heard.lengths)
	case kindWant:
		if run := r.collector.store.find(heard.origin); run != nil {
			r.collector.deferWant(l.link, &run.logs[heard.stream], heard)
			l.server.hearWant(run, heard)
		}
	case kindChallenge:
		l.handshake.hearChallenge(p, heard)
	}
}
