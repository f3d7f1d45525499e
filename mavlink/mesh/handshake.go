package mesh

import (
	"slices"
	"time"
)

// A tag shows that a packet was made by the fleet, but not when. So a node obeys a run only after
// that run has echoed one of its nonces, or a proven neighbour has relayed recent news of it. From
// then on the run's packet counter keeps out replays.

const maxChallenged = 12 // ids in one challenge, so that it fits the smallest frame

type challenge struct {
	nonce uint32
	at    time.Duration
	sent  bool
}

type answer struct {
	node  uint8
	nonce uint32
}

// surveyMask is mixed into answers, to compare more of the fingerprint than a header has room for.
func (n *Node) surveyMask() uint32 { return uint32(n.survey>>16) ^ uint32(n.survey>>48) }

// meet handles a packet from a run that is not proven, and tells whether the packet proves it.
func (n *Node) meet(l *link, p *peer, h header) bool {
	if asked, ok := n.findAnswer(l); ok {
		if p.id == n.origin.Node {
			n.name(p, DuplicateID)
		} else if n.adopt(p, h.sender.Boot, h.counter, asked) {
			return true
		}
	} else if !n.isRival(p, h.sender.Boot) {
		n.suspect(l, p)
	}
	for i := range n.records {
		if r := &n.records[i]; r.kind == kindChallenge {
			n.hearChallenge(l, p, r)
		}
	}
	return false
}

// findAnswer returns when the challenge was made that the current packet answers.
func (n *Node) findAnswer(l *link) (time.Duration, bool) {
	for i := range n.records {
		r := &n.records[i]
		if r.kind != kindAnswer || r.node != n.origin.Node {
			continue
		}
		for _, c := range l.challenges {
			if c.sent && c.nonce == r.number^n.surveyMask() && n.now-c.at < n.timing.Dead {
				return c.at, true
			}
		}
	}
	return 0, false
}

// adopt makes boot the run that speaks for p, from the packet numbered counter onwards, given
// evidence that it was alive at some time after since.
func (n *Node) adopt(p *peer, boot uint16, counter uint32, since time.Duration) bool {
	if since <= p.provenAt {
		return false
	}
	if n.isRival(p, boot) {
		n.name(p, DuplicateID)
		return false
	}
	replaced := optionalBoot{boot: p.boot, set: p.proven}
	if p.former.is(boot) {
		// What looked like a restart was a second node. The first keeps the id.
		n.name(p, DuplicateID)
		p.former, p.rival = optionalBoot{}, replaced
	} else {
		p.former, p.rival = replaced, optionalBoot{}
	}
	p.proven, p.boot, p.provenAt, p.window = true, boot, n.now, newWindow(counter)
	p.onLink = [MaxLinks]lastPacket{}
	n.run(Origin{Node: p.id, Boot: boot})
	for _, l := range n.links {
		l.suspects = slices.DeleteFunc(l.suspects, func(id uint8) bool { return id == p.id })
	}
	return true
}

func (n *Node) isRival(p *peer, boot uint16) bool {
	return p.rival.is(boot) && n.now-p.heard < n.timing.Suspect
}

func (n *Node) suspect(l *link, p *peer) {
	p.knockedAt = n.now
	if !p.enrolled && p.id != n.origin.Node && !slices.Contains(n.knocking, p) {
		n.knocking = append(n.knocking, p)
		n.retime()
	}
	n.planChallenge(l, p)
}

// hearUnreadable asks for the long header that a packet could not be decrypted without. Anyone can send such a
// packet, so it counts for nothing else, and the wait between asks doubles while they lead nowhere.
func (n *Node) hearUnreadable(l *link, p *peer) {
	if n.now >= p.enquireAt {
		p.enquireAt = n.now + l.roundTrip()<<min(max(p.enquiries-namedTries, 0), maxBackoff)
		p.enquiries++
		n.planChallenge(l, p)
	}
}

func (n *Node) planChallenge(l *link, p *peer) {
	if slices.Contains(l.suspects, p.id) {
		return
	}
	if len(l.suspects) == 0 {
		l.challengeAt = max(l.challengeAt, n.now+n.jitter(l.turn))
	}
	l.suspects = append(l.suspects, p.id)
	l.wake(l.challengeAt)
}

func (n *Node) hearChallenge(l *link, p *peer, r *record) {
	if len(r.body) > 0 && !slices.Contains(r.body, n.origin.Node) {
		return
	}
	if i := slices.IndexFunc(l.answers, func(a answer) bool { return a.node == p.id }); i >= 0 {
		l.answers[i].nonce = r.number
		return
	}
	// Recorded challenges, played back in a flood, must not use up the airtime.
	if n.now-p.answeredAt < l.turn {
		return
	}
	p.answeredAt = n.now
	l.answers = append(l.answers, answer{node: p.id, nonce: r.number})
	l.answerAt = min(l.answerAt, n.now+n.jitter(l.turn))
	l.wake(l.answerAt)
}

func (n *Node) packHandshake(l *link) {
	for len(l.answers) > 0 {
		a := l.answers[0]
		if !n.packet.add(&record{kind: kindAnswer, node: a.node, number: a.nonce ^ n.surveyMask()}) {
			break
		}
		l.answers = l.answers[1:]
	}
	if len(l.answers) == 0 {
		l.answerAt = never
	}

	first := !l.challenges[0].sent
	if !first && (len(l.suspects) == 0 || n.now < l.challengeAt || len(l.answers) > 0) {
		return
	}
	r := record{kind: kindChallenge, number: n.random.Uint32()}
	if !first && len(l.suspects) <= maxChallenged {
		r.body = l.suspects
	}
	if n.packet.add(&r) {
		copy(l.challenges[1:], l.challenges[:])
		l.challenges[0] = challenge{nonce: r.number, at: n.now, sent: true}
		l.suspects = l.suspects[:0]
		l.challengeAt = n.now + l.roundTrip()
	}
}

// handshaking tells whether the next packet has a challenge or an answer, whose receiver may not know this run.
func (l *link) handshaking(now time.Duration) bool {
	return !l.challenges[0].sent || len(l.answers) > 0 || len(l.suspects) > 0 && now >= l.challengeAt
}

func (l *link) handshakeDue() time.Duration {
	if len(l.suspects) > 0 {
		return min(l.answerAt, l.challengeAt)
	}
	return l.answerAt
}
