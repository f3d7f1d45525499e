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

// outbox encrypts and numbers the packets of all of a node's links.
type outbox struct {
	keys     *keyring
	counter  uint32 // the number of this run's next packet
	messages []Outbound

	// Every link's heartbeats repeat these.
	status, announcement []byte

	packet packet // reused between calls
}

// sender decides when to send on one link, and fills each packet from the link's components.
type sender struct {
	*link
	self      *local
	members   *members
	collector *collector
	outbox    *outbox

	handshake handshake
	relays    relays
	server    server
	digests   digests
	slots     slots
	bulletins bulletins
	datagram  []byte // nil unless one is waiting

	tick                                      uint8
	overflow                                  bool // the last packet left something behind
	lastBeat, beatAt, soonAt                  time.Duration
	statusOwed, summaryOwed, announcementOwed bool
	announceUntil                             time.Duration // a node on another survey has been heard lately
	olderHeard                                bool          // a node of an older version has been heard since the last notice
	noticeAt                                  time.Duration
}

func newSender(l *link, c *collector, out *outbox, survey uint64) *sender {
	return &sender{
		link: l, self: c.self, members: c.members, collector: c, outbox: out,
		handshake: newHandshake(c.self, l, c.members, survey),
		relays:    relays{self: c.self, link: l, members: c.members, dueAt: never},
		server:    server{self: c.self, link: l, own: c.own},
		digests:   digests{link: l, store: c.store, own: c.own, disagreedAt: longAgo},
		slots:     slots{link: l},
		lastBeat:  longAgo, soonAt: never, announceUntil: longAgo,
	}
}

func (s *sender) flush() {
	now, out := s.self.now, s.outbox
	s.budget.refill(now)
	for out.counter <= maxCounter {
		// Heartbeats have their own share of the airtime, and never wait for the budget.
		beat := now >= s.beatAt
		if !beat && !s.statusOwed && !s.maySend() {
			return
		}
		if s.due = s.nextDue(); s.due > now {
			return
		}
		if beat {
			s.beginBeat()
		}
		if beat || now >= s.soonAt {
			s.statusOwed, s.lastBeat, s.soonAt = true, now, never
		}
		if s.compose(&out.packet); out.packet.empty() {
			return
		}
		s.sendPacket()
	}
}

// flushDatagram sends the waiting datagram, unless anything else is waiting or the link is busy.
func (s *sender) flushDatagram() {
	now, out := s.self.now, s.outbox
	s.budget.refill(now)
	if s.overflow || s.statusOwed || !s.budget.allows() || !s.budget.idle() || out.counter > maxCounter {
		return
	}
	out.packet.begin(s.frame(), header{tick: s.tick, counter: out.counter})
	if out.packet.add(&record{kind: kindDatagram, body: s.datagram}) {
		s.sendPacket()
	}
	s.datagram = nil
}

// sendPacket encrypts and sends the packet in the outbox.
func (s *sender) sendPacket() {
	out := s.outbox
	s.transmit(out.keys.seal(out.packet.header, out.packet.bytes))
	out.counter++
	s.tick++
}

// maySend tells whether a packet other than a heartbeat may leave now. A second frame in a slot risks the next
// node's, so only new claims are worth one: if repairs were, each collision would cause more.
func (s *sender) maySend() bool {
	inSlot := s.lastBeat == s.self.now && s.slots.airtimeLeft > 0
	return s.budget.allows() && (!s.Collides || inSlot && s.server.fresh(Claims) > 0)
}

func (s *sender) nextDue() time.Duration {
	if s.overflow {
		return s.self.now
	}
	return min(s.beatAt, s.soonAt, s.relays.dueAt, s.handshake.due(), s.collector.due(s.link), s.server.due())
}

// compose fills a packet in order of priority.
func (s *sender) compose(p *packet) {
	p.begin(s.frame(), header{long: s.handshake.active() || s.announcementOwed, tick: s.tick, counter: s.outbox.counter})
	s.statusOwed = s.statusOwed && !p.add(&record{kind: kindStatus, body: s.outbox.status})
	// A summary must follow the entries that it counts, but is the first to be promised room.
	summary := record{kind: kindSummary, number: uint32(s.collector.store.hash), lengths: s.collector.own.lengths()}
	reserved := 0
	if s.summaryOwed {
		reserved = p.reserve(&summary)
	}
	s.announcementOwed = s.announcementOwed && !p.add(&record{kind: kindAnnouncement, body: s.outbox.announcement})
	s.handshake.pack(p)
	for stream := range Stream(streams) {
		s.collector.packWants(p, s.link, stream)
		s.server.pack(p, stream)
		if stream == Claims {
			s.relays.pack(p)
		}
	}
	if reserved > 0 {
		p.limit += reserved
		summary.lengths = s.server.published
		s.summaryOwed = !p.add(&summary)
	}
	s.overflow = p.overflow
	s.digests.pack(p)
	s.bulletins.pack(p)
	s.overflow = s.overflow || p.overflow && s.budget.idle() // these are not worth a packet that others are waiting to send
}

func (s *sender) beginBeat() {
	now := s.self.now
	s.members.lag -= s.members.lag / 128
	s.members.retime()
	s.beatAt = now + s.period*7/8 + s.self.jitter(s.period/8)
	s.slots.airtimeLeft = s.slot / 2
	if s.Collides && s.handshake.active() {
		// A node that is still meeting its neighbours may be sharing a slot with one that it has never heard.
		s.beatAt += s.self.jitter(s.period / 2)
	}
	if s.olderHeard && now >= s.noticeAt {
		s.olderHeard, s.noticeAt = false, now+noticePeriod
		s.transmit(newNotice(s.outbox.keys.key, wireVersion, s.self.origin.Node))
	}
	s.summaryOwed, s.announcementOwed = true, now < s.announceUntil
	s.digests.plan(now)
	s.relays.chooseAsks()
}

// hearBeat keeps this node's heartbeats in step with a neighbour's, where frames collide.
func (s *sender) hearBeat(from uint8, size int) {
	if own := s.self.origin.Node; s.Collides && from < own {
		if at, follows := s.slots.follow(s.self.now, from, size, s.members.between(from, own), s.lastBeat); follows {
			s.beatAt = at
			s.wake(at)
		}
	}
}

func (s *sender) transmit(packet []byte) {
	message := &common.MessageTunnel{PayloadType: payloadType}
	message.PayloadLength = uint8(copy(message.Payload[:], packet))
	s.outbox.messages = append(s.outbox.messages, Outbound{Link: s.index, Message: message})
	size := FrameSize(message)
	s.slots.airtimeLeft -= s.airtime(size)
	s.budget.spend(size + s.Preamble)
	s.self.stats.Sent++
	s.self.stats.SentBytes += uint64(size)
}
