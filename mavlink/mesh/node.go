package mesh

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Instants beyond any clock's reach, yet safe to add to and subtract from.
const (
	longAgo time.Duration = math.MinInt64 / 4
	never   time.Duration = math.MaxInt64 / 4
)

// Node is one member of a mesh. Its methods must not be called concurrently, and the times given
// to them must not go back.
type Node struct {
	self      local
	store     store
	members   members
	collector collector
	outbox    outbox
	senders   []*sender // one for each link
	receiver  receiver
}

// local is the little that all of a node's components share.
type local struct {
	origin       Origin
	now, started time.Duration
	timing       Timing
	random       *rand.Rand
	stats        Stats
}

// jitter returns a random duration from zero to limit.
func (l *local) jitter(limit time.Duration) time.Duration {
	return time.Duration(l.random.Int64N(int64(limit) + 1))
}

// New returns a node that holds nothing yet.
func New(config Config) (*Node, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	origin := Origin{Node: config.ID, Boot: config.Boot}
	// Jitter is visible on the air, and must not give away the nonces drawn from the same source.
	var seed [32]byte
	appendOrigin(binary.LittleEndian.AppendUint64(seed[:0], config.Seed), origin)
	random := rand.New(rand.NewChaCha8(seed))
	keys := newKeyring(config.Key, sessionID{sender: origin, survey: uint16(config.Survey), salt: random.Uint64()})

	n := &Node{self: local{origin: origin, started: never, random: random}}
	// Counting from a random number makes neighbours follow just one of two nodes that share an id and a boot.
	n.outbox = outbox{keys: keys, counter: 1 + random.Uint32N(1<<20)}
	n.members = members{self: &n.self, adopted: n.welcome}
	n.collector = collector{self: &n.self, members: &n.members, store: &n.store, own: n.store.open(origin)}
	for i, profile := range config.Links {
		l := newLink(i, profile)
		n.members.links = append(n.members.links, l)
		n.senders = append(n.senders, newSender(l, &n.collector, &n.outbox, config.Survey))
	}
	n.receiver = receiver{
		self: &n.self, survey: config.Survey, keys: keys, members: &n.members, collector: &n.collector, senders: n.senders,
		statuses: &statuses{self: &n.self, members: &n.members},
	}
	n.members.retime()
	return n, nil
}

// welcome opens the logs of a run that is newly obeyed, and challenges it no more.
func (n *Node) welcome(p *peer) {
	n.collector.run(Origin{Node: p.id, Boot: p.boot})
	for _, s := range n.senders {
		s.handshake.spare(p)
	}
}

// Receive takes in a message that arrived on the link with the given index in Config.Links.
// It neither changes nor keeps the message.
func (n *Node) Receive(now time.Duration, link int, message *common.MessageTunnel) Update {
	if n.advance(now); message.PayloadType != payloadType {
		return Update{}
	}
	return n.receiver.receive(n.senders[link], message)
}

// Flush returns what should be sent now. Call it several times a second; the slice is valid until
// the next call.
func (n *Node) Flush(now time.Duration) []Outbound {
	n.advance(now)
	n.outbox.messages = n.outbox.messages[:0]
	for _, s := range n.senders {
		if now >= s.due {
			s.flush()
		}
		if s.datagram != nil {
			s.flushDatagram()
		}
	}
	return n.outbox.messages
}

// RadioStatus takes in a RADIO_STATUS from a link's radio; txbuf is the percentage of its buffer
// that is free. As the buffer fills the node slows down, and in the end sends only heartbeats.
func (n *Node) RadioStatus(link int, txbuf uint8) {
	n.senders[link].budget.noteBuffer(n.self.now, txbuf)
}

// Timing returns the current intervals.
func (n *Node) Timing() Timing { return n.self.timing }

// SetStatus replaces the status that heartbeats carry. It copies body, which must not exceed MaxStatus.
func (n *Node) SetStatus(body []byte) {
	if len(body) > MaxStatus {
		panic(fmt.Sprintf("mesh: a status of %d bytes", len(body)))
	}
	n.outbox.status = append(n.outbox.status[:0], body...)
}

// SetAnnouncement sets what the node tells any neighbour that is on another survey, so that the two can agree
// on which to take up. It is the only thing that crosses between surveys, and must not exceed maxAnnouncement.
func (n *Node) SetAnnouncement(body []byte) {
	n.outbox.announcement = body[:min(len(body), maxAnnouncement)]
}

// SendSoon brings the next heartbeat forward. Calling it all the time quadruples the heartbeat
// rate, on links that have airtime to spare.
func (n *Node) SendSoon() {
	for _, l := range n.senders {
		l.soonAt = l.lastBeat + l.period/4
		l.wake(l.soonAt)
	}
}

// Append adds an entry to one of this node's logs. It copies body, which must not exceed MaxEntry.
func (n *Node) Append(stream Stream, body []byte) Entry {
	if len(body) > MaxEntry {
		panic(fmt.Sprintf("mesh: an entry of %d bytes", len(body)))
	}
	if stream != Map {
		for _, l := range n.senders {
			l.wake(n.self.now)
		}
	}
	return n.store.put(n.collector.own, stream, n.collector.own.logs[stream].length, body)
}

// Restore takes back the entries of a journal, which Receive will then not deliver again.
// It must come before the first Append. It skips entries that no node could have made.
func (n *Node) Restore(entries []Entry) {
	for _, entry := range entries {
		if entry.Origin.Node == 0 || entry.Stream >= streams || entry.Seq > maxSeq || len(entry.Body) > MaxEntry {
			continue
		}
		if r := n.collector.run(entry.Origin); r != nil && r.logs[entry.Stream].slot(entry.Seq) == nil {
			n.store.put(r, entry.Stream, entry.Seq, entry.Body)
		}
	}
}

// Entries returns every entry held, in a fixed order. Their bodies never change, so any goroutine may read them.
func (n *Node) Entries() (entries []Entry) {
	for _, r := range n.store.runs {
		for stream := range r.logs {
			for l, seq := &r.logs[stream], uint32(0); seq < l.length; seq++ {
				if held := l.slot(seq); held != nil {
					entries = append(entries, Entry{Origin: r.origin, Stream: l.stream, Seq: seq, Body: held.body()})
				}
			}
		}
	}
	return entries
}

// LastHeard returns the latest time at which a node is known to have been sending, directly or
// through relays, and false if there has been no news of it in this run.
func (n *Node) LastHeard(node uint8) (time.Duration, bool) {
	if p := n.members.peers[node]; p != nil && p.heard != longAgo {
		return p.heard, true
	}
	return 0, false
}

// Stats returns the counters.
func (n *Node) Stats() Stats { return n.self.stats }

// Backlog reports on the state of repair. A node with no neighbour is in sync.
func (n *Node) Backlog() Backlog {
	backlog := Backlog{InSync: true}
	for i, l := range n.senders {
		if unsent := l.server.unsent(); i == 0 || unsent < backlog.Unsent {
			backlog.Unsent = unsent
		}
	}
	for _, l := range n.collector.wanting {
		backlog.Missing += l.missing()
	}
	for _, p := range n.members.roster {
		if n.self.now-p.heardDirectly < n.self.timing.Suspect && p.hash != n.store.hash {
			backlog.InSync = false
		}
	}
	return backlog
}

func (n *Node) advance(now time.Duration) {
	n.self.now = now
	if n.self.started != never {
		return
	}
	n.self.started = now
	for _, l := range n.senders {
		l.budget.at = now
		l.beatAt = now + n.self.jitter(l.period/2)
	}
}
