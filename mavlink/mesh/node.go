package mesh

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"time"
)

// Instants beyond any clock's reach, yet safe to add to and subtract from.
const (
	longAgo time.Duration = math.MinInt64 / 4
	never   time.Duration = math.MaxInt64 / 4
)

// Node is one member of a mesh. Its methods must not be called concurrently, and the times given
// to them must not go back.
type Node struct {
	origin Origin
	survey uint64
	keys   *keyring
	random *rand.Rand
	links  []*link

	now, started time.Duration
	counter      uint32 // the number of this run's next packet

	status       []byte
	announcement []byte
	store        store
	own          *run
	wanting      []*log // logs that may have gaps

	peers    [256]*peer
	roster   []*peer       // the other nodes known, in order of discovery
	knocking []*peer       // those heard lately but not enrolled, who also take airtime
	lag      time.Duration // how old relayed news of distant nodes gets
	timing   Timing
	stats    Stats

	// Reused between calls.
	records  []record
	update   Update
	outbound []Outbound
	packet   packet
	sealed   [maxPacket]byte
}

// Stats counts a node's traffic since it started.
type Stats struct {
	Sent, SentBytes uint64 // packets, and their bytes with framing
	Accepted        uint64 // packets
	Repairs         uint64 // entries sent on request
	Overflows       uint64 // requests and entries dropped because a queue or the store was full

	// Packets refused.
	Malformed  uint64 // too short, or not made of whole records
	Forged     uint64 // altered, made with another key, or too old to decrypt
	Replayed   uint64 // seen before, or older than the sender's proof of life
	Unproven   uint64 // from a run that has not answered a challenge: a new one, or a recording
	Mismatched uint64 // from a Stranger
}

// Refused returns the number of packets that were not obeyed.
func (s Stats) Refused() uint64 {
	return s.Malformed + s.Forged + s.Replayed + s.Unproven + s.Mismatched
}

// Backlog tells how far a node is from agreeing with its neighbours.
type Backlog struct {
	Unsent  int  // entries waiting for airtime, on the link that has the fewest
	Missing int  // entries known to exist but not held; some may have died with their origin
	InSync  bool // every neighbour in earshot last reported holding just what this node holds
}

// New returns a node that holds nothing yet.
func New(config Config) (*Node, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	n := &Node{
		origin:  Origin{Node: config.ID, Boot: config.Boot},
		survey:  config.Survey,
		started: never,
		status:  make([]byte, 0, MaxStatus),
	}
	// Jitter is visible on the air, and must not give away the nonces drawn from the same source.
	var seed [32]byte
	appendOrigin(binary.LittleEndian.AppendUint64(seed[:0], config.Seed), n.origin)
	n.random = rand.New(rand.NewChaCha8(seed))
	n.keys = newKeyring(config.Key, sessionID{sender: n.origin, survey: uint16(n.survey), salt: n.random.Uint64()})
	// Starting at random makes neighbours follow just one of two nodes that share an id and a boot.
	n.counter = 1 + n.random.Uint32N(1<<20)
	n.own = n.store.open(n.origin)
	for i, profile := range config.Links {
		n.links = append(n.links, newLink(i, profile))
	}
	n.retime()
	return n, nil
}

// SetStatus replaces the status that heartbeats carry. It copies body, which must not exceed MaxStatus.
func (n *Node) SetStatus(body []byte) {
	if len(body) > MaxStatus {
		panic(fmt.Sprintf("mesh: a status of %d bytes", len(body)))
	}
	n.status = append(n.status[:0], body...)
}

// SetAnnouncement sets what the node tells any neighbour that is on another survey, so that the two can agree
// on which to take up. It is the only thing that crosses between surveys, and must not exceed MaxAnnouncement.
func (n *Node) SetAnnouncement(body []byte) { n.announcement = body[:min(len(body), MaxAnnouncement)] }

// SendSoon brings the next heartbeat forward. Calling it all the time quadruples the heartbeat
// rate, on links that have airtime to spare.
func (n *Node) SendSoon() {
	for _, l := range n.links {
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
		for _, l := range n.links {
			l.wake(n.now)
		}
	}
	return n.store.put(n.own, stream, n.own.logs[stream].length, body)
}

// Restore takes back the entries of a journal, which Receive will then not deliver again.
// It must come before the first Append. It skips entries that no node could have made.
func (n *Node) Restore(entries []Entry) {
	for _, entry := range entries {
		if entry.Origin.Node == 0 || entry.Stream >= streams || entry.Seq > maxSeq || len(entry.Body) > MaxEntry {
			continue
		}
		if r := n.run(entry.Origin); r != nil && r.logs[entry.Stream].slot(entry.Seq) == nil {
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
	if p := n.peers[node]; p != nil && p.heard != longAgo {
		return p.heard, true
	}
	return 0, false
}

// Stats returns the counters.
func (n *Node) Stats() Stats { return n.stats }

// Backlog reports on the state of repair. A node with no neighbour is in sync.
func (n *Node) Backlog() Backlog {
	backlog := Backlog{InSync: true}
	for i, l := range n.links {
		unsent := 0
		for stream := range n.own.logs {
			unsent += int(n.own.logs[stream].length-l.published[stream]) + len(l.repairs[stream])
		}
		if i == 0 || unsent < backlog.Unsent {
			backlog.Unsent = unsent
		}
	}
	for _, l := range n.wanting {
		backlog.Missing += l.missing()
	}
	for _, p := range n.roster {
		if n.now-p.heardDirectly < n.timing.Suspect && p.hash != n.store.hash {
			backlog.InSync = false
		}
	}
	return backlog
}

func (n *Node) advance(now time.Duration) {
	n.now = now
	if n.started != never {
		return
	}
	n.started = now
	for _, l := range n.links {
		l.budget.at = now
		l.beatAt = now + n.jitter(l.period/2)
	}
}

// run finds or opens an origin's logs. It returns nil when the store is full.
func (n *Node) run(origin Origin) *run {
	if r := n.store.find(origin); r != nil {
		return r
	}
	if len(n.store.runs) >= maxRuns {
		n.stats.Overflows++
		return nil
	}
	if origin != Common() {
		n.enrol(n.peer(origin.Node))
	}
	return n.store.open(origin)
}

// jitter returns a random duration from zero to limit.
func (n *Node) jitter(limit time.Duration) time.Duration {
	return time.Duration(n.random.Int64N(int64(limit) + 1))
}
