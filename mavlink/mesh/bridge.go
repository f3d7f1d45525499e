package mesh

// A node with several links is a bridge between them. A station with a point-to-point radio for each vehicle is
// the only way that those vehicles hear each other. Asking and repair would get the news across, but too late to keep
// boats apart, so a bridge passes on at once what it hears first-hand. It does not pass on what it hears second-hand,
// so nothing can go round in a circle.

// bridges tells whether news that came from p on one link should be passed on to another.
func (n *Node) bridges(from, to *link, p *peer) bool {
	heardThere := p.onLink[to.index].counter != 0 && n.now-p.onLink[to.index].at < n.timing.Suspect
	return to != from && to.roomy && !heardThere
}

func (n *Node) bridgeStatus(from *link, p *peer) {
	for _, l := range n.links {
		if n.bridges(from, l, p) && n.queueRelay(l, p) {
			l.relayAt = n.now
			l.wake(n.now)
		}
	}
}

func (n *Node) bridgeEntry(from *link, p *peer, log *log, seq uint32) {
	for _, l := range n.links {
		if n.bridges(from, l, p) {
			n.queueRepair(l, repair{log: log, seq: seq, at: n.now})
		}
	}
}
