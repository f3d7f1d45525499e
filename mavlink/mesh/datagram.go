package mesh

import "bytes"

// A datagram carries bulk that nothing depends on, such as a piece of a picture. It has a packet of its own, which
// leaves only when the node has nothing else to send and its neighbours are leaving airtime unused. It is sent once
// and is never stored, repaired or passed on, so whoever wants it must ask again until it has arrived.

// maxDatagram is the most bytes in a datagram.
const maxDatagram = 96

// Offer sends a datagram on each link that can carry it, in place of any that is still waiting there. It copies
// body, and drops one that exceeds maxDatagram.
func (n *Node) Offer(body []byte) {
	for _, s := range n.senders {
		if len(body) > 0 && len(body) <= maxDatagram && s.carriesDatagrams() {
			s.datagram = bytes.Clone(body)
		}
	}
}

// CarriesDatagrams tells whether any of the node's links is fast enough for them.
func (n *Node) CarriesDatagrams() bool {
	for _, s := range n.senders {
		if s.carriesDatagrams() {
			return true
		}
	}
	return false
}

func (l *link) carriesDatagrams() bool {
	return l.SustainedRate() >= leastBulletinRate && !l.Collides && l.frame() >= LargestFrame
}
