package mesh

import (
	"slices"
	"time"
)

// A tag shows that a packet was made by the fleet, but not when. So a node obeys a run only after
// that run has echoed one of its nonces, or a proven neighbour has relayed recent news of it. From
// then on the run's packet counter keeps out replays.

const maxChallenged = 12 // ids in one challenge, so that it fits the smallest frame

// handshake makes and answers the challenges on one link.
type handshake struct {
	self       *local
	link       *link
	members    *members
	surveyMask uint32 // mixed into answers, to compare more of the fingerprint than a header has room for

	challenges  [8]challenge // the latest first
	challengeAt time.Duration
	suspects    []uint8 // the nodes to challenge
	answers     []answer
	answerAt    time.Duration
}

func newHandshake(self *local, l *link, members *members, survey uint64) handshake {
	return handshake{self: self, link: l, members: members, surveyMask: uint32(survey>>16) ^ uint32(survey>>48), answerAt: never}
}

type challenge struct {
	nonce uint32
	at    time.Duration
	sent  bool
}

type answer struct {
	node  uint8
	nonce uint32
}

// meet handles a packet from a run that is not proven, and tells whether the packet proves it.
func (h *handshake) meet(p *peer, from header, records []record) bool {
	if asked, ok := h.findAnswer(records); ok {
		if p.id == h.self.origin.Node {
			h.members.name(p, DuplicateID)
		} else if h.members.adopt(p, from.sender.Boot, from.counter, asked) {
			return true
		}
	} else if !h.members.isRival(p, from.sender.Boot) {
		h.members.knock(p)
		h.planChallenge(p)
	}
	for i := range records {
		if r := &records[i]; r.kind == kindChallenge {
			h.hearChallenge(p, r)
		}
	}
	return false
}

// findAnswer returns when the challenge was made that a packet answers.
func (h *handshake) findAnswer(records []record) (time.Duration, bool) {
	for i := range records {
		r := &records[i]
		if r.kind != kindAnswer || r.node != h.self.origin.Node {
			continue
		}
		for _, c := range h.challenges {
			if c.sent && c.nonce == r.number^h.surveyMask && h.self.now-c.at < h.self.timing.Dead {
				return c.at, true
			}
		}
	}
	return 0, false
}

// hearUnreadable asks for the long header that a packet could not be decrypted without. Anyone can send such a
// packet, so it counts for nothing else, and the wait between asks doubles while they lead nowhere.
func (h *handshake) hearUnreadable(p *peer) {
	if h.self.now >= p.enquireAt {
		p.enquireAt = h.self.now + h.link.roundTrip()<<min(max(p.enquiries-namedTries, 0), maxBackoff)
		p.enquiries++
		h.planChallenge(p)
	}
}

func (h *handshake) planChallenge(p *peer) {
	if slices.Contains(h.suspects, p.id) {
		return
	}
	if len(h.suspects) == 0 {
		h.challengeAt = max(h.challengeAt, h.self.now+h.self.jitter(h.link.turn))
	}
	h.suspects = append(h.suspects, p.id)
	h.link.wake(h.challengeAt)
}

func (h *handshake) hearChallenge(p *peer, r *record) {
	if len(r.body) > 0 && !slices.Contains(r.body, h.self.origin.Node) {
		return
	}
	if i := slices.IndexFunc(h.answers, func(a answer) bool { return a.node == p.id }); i >= 0 {
		h.answers[i].nonce = r.number
		return
	}
	// Recorded challenges, played back in a flood, must not use up the airtime.
	if h.self.now-p.answeredAt < h.link.turn {
		return
	}
	p.answeredAt = h.self.now
	h.answers = append(h.answers, answer{node: p.id, nonce: r.number})
	h.answerAt = min(h.answerAt, h.self.now+h.self.jitter(h.link.turn))
	h.link.wake(h.answerAt)
}

func (h *handshake) pack(out *packet) {
	for len(h.answers) > 0 {
		a := h.answers[0]
		if !out.add(&record{kind: kindAnswer, node: a.node, number: a.nonce ^ h.surveyMask}) {
			break
		}
		h.answers = h.answers[1:]
	}
	if len(h.answers) == 0 {
		h.answerAt = never
	}

	first := !h.challenges[0].sent
	if !first && (len(h.suspects) == 0 || h.self.now < h.challengeAt || len(h.answers) > 0) {
		return
	}
	r := record{kind: kindChallenge, number: h.self.random.Uint32()}
	if !first && len(h.suspects) <= maxChallenged {
		r.body = h.suspects
	}
	if out.add(&r) {
		copy(h.challenges[1:], h.challenges[:])
		h.challenges[0] = challenge{nonce: r.number, at: h.self.now, sent: true}
		h.suspects = h.suspects[:0]
		h.challengeAt = h.self.now + h.link.roundTrip()
	}
}

// active tells whether the next packet has a challenge or an answer, whose receiver may not know this run.
func (h *handshake) active() bool {
	return !h.challenges[0].sent || len(h.answers) > 0 || len(h.suspects) > 0 && h.self.now >= h.challengeAt
}

func (h *handshake) due() time.Duration {
	if len(h.suspects) > 0 {
		return min(h.answerAt, h.challengeAt)
	}
	return h.answerAt
}

// spare calls off a challenge to a node that has been proven some other way.
func (h *handshake) spare(p *peer) {
	h.suspects = slices.DeleteFunc(h.suspects, func(id uint8) bool { return id == p.id })
}
