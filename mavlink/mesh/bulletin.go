package mesh

import (
	"bytes"
	"slices"
	"time"
)

// A bulletin is passing news, such as where a ship is. It is sent once, in the room that a packet has to spare, and
// is neither stored nor repaired. Only a bridge passes it on. A link that is short of airtime carries none.

// MaxBulletin is the most bytes in a bulletin.
const MaxBulletin = 25

const (
	// leastBulletinRate is the bytes a second that a node must be able to keep up on a link for it to carry bulletins.
	leastBulletinRate = 500
	maxBulletins      = 8 // waiting on one link
)

// Bulletin is one that has arrived.
type Bulletin struct {
	Age  time.Duration // the least time that it was on its way
	Body []byte
}

// Post sends a bulletin with the node's next packets. It copies body, and drops one that exceeds MaxBulletin.
func (n *Node) Post(body []byte) {
	for _, s := range n.senders {
		s.bulletins.queue(s.link, 0, body)
	}
}

// bulletins are those waiting on one link, oldest first.
type bulletins []record

// queue takes a bulletin of the node's own, or with from set, one that it is passing on.
func (b *bulletins) queue(l *link, from uint8, body []byte) {
	if len(body) > 0 && len(body) <= MaxBulletin && l.SustainedRate() >= leastBulletinRate {
		*b = append((*b)[max(0, len(*b)+1-maxBulletins):], record{kind: kindBulletin, node: from, body: bytes.Clone(body)})
	}
}

// pack never makes a packet overflow, so no packet is sent for a bulletin's sake.
func (b *bulletins) pack(out *packet) {
	overflow := out.overflow
	*b = slices.DeleteFunc(*b, func(r record) bool { return !out.empty() && out.add(&r) })
	out.overflow = overflow
}
