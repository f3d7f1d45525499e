package mesh

import (
	"fmt"
	"time"
)

// peer is what a node knows of one id.
type peer struct {
	id         uint8
	enrolled   bool // it is in Node.roster
	enrolledAt time.Duration
	knockedAt  time.Duration // when a run with this id was last heard that is not proven

	enquiries int // challenges caused by packets that could not be decrypted, since one could
	enquireAt time.Duration

	proven   bool // boot has shown itself alive since this node started
	boot     uint16
	provenAt time.Duration
	window   window
	former   optionalBoot // the run that boot replaced
	rival    optionalBoot // a later run with the same id, alive at the same time

	heard, heardDirectly time.Duration
	hash                 uint16 // from its last summary
	onLink               [MaxLinks]lastPacket
	answeredAt, askedAt  time.Duration
	namedAt              [reasons]time.Duration

	status heldStatus
}

type optionalBoot struct {
	boot uint16
	set  bool
}

func (o optionalBoot) is(boot uint16) bool { return o.set && o.boot == boot }

type lastPacket struct {
	at      time.Duration
	counter uint32
	tick    uint8
}

func (n *Node) peer(id uint8) *peer {
	if n.peers[id] == nil {
		n.peers[id] = &peer{
			id: id, knockedAt: longAgo, provenAt: longAgo, heard: longAgo, heardDirectly: longAgo, answeredAt: longAgo, askedAt: longAgo,
			namedAt: [reasons]time.Duration{longAgo, longAgo, longAgo, longAgo}, status: heldStatus{at: longAgo},
		}
	}
	return n.peers[id]
}

// enrol counts a peer as one of the fleet.
func (n *Node) enrol(p *peer) {
	if !p.enrolled && p.id != n.origin.Node {
		p.enrolled, p.enrolledAt = true, n.now
		n.roster = append(n.roster, p)
		n.retime()
	}
}

// Reason says why a Stranger is not merged.
type Reason uint8

// The reasons.
const (
	OtherSurvey Reason = iota
	NewerVersion
	DuplicateID
	OlderVersion
	reasons
)

// Stranger is a node that holds the fleet's key but cannot be merged. With DuplicateID, Node may be
// this node's own id. A stranger is named when first heard, and every ten minutes while it stays.
type Stranger struct {
	Node   uint8
	Reason Reason
}

const renameAfter = 10 * time.Minute

// String fits the 50 bytes of a STATUSTEXT.
func (s Stranger) String() string {
	switch s.Reason {
	case OtherSurvey:
		return fmt.Sprintf("node %d has another area or other settings", s.Node)
	case NewerVersion:
		return fmt.Sprintf("node %d runs a newer Shoal: upgrade this one", s.Node)
	case OlderVersion:
		return fmt.Sprintf("node %d runs an older Shoal: upgrade it", s.Node)
	default:
		return fmt.Sprintf("two nodes have id %d", s.Node)
	}
}

func (n *Node) name(p *peer, reason Reason) {
	if n.now-p.namedAt[reason] >= renameAfter {
		p.namedAt[reason] = n.now
		n.update.Strangers = append(n.update.Strangers, Stranger{Node: p.id, Reason: reason})
	}
}
