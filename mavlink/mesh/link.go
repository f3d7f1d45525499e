package mesh

import "time"

const allLinks = 1<<MaxLinks - 1

// link is a node's state on one of its links.
type link struct {
	Profile
	index  int
	budget budget
	slots  slots         // only where frames collide
	loss   float64       // the measured share of neighbours' packets that do not arrive
	period time.Duration // between heartbeats
	turn   time.Duration // about how long a neighbour needs to get a word in
	roomy  bool          // it has airtime to spare for news from other links
	tick   uint8

	due      time.Duration // nothing needs sending before this
	overflow bool          // the last packet left something behind

	lastBeat, beatAt, soonAt time.Duration
	announceUntil            time.Duration // a node on another survey has been heard lately
	announcementOwed         bool
	statusOwed, summaryOwed  bool
	olderHeard               bool // a node of an older version has been heard since the last notice
	noticeAt                 time.Duration

	challenges  [8]challenge // the latest first
	challengeAt time.Duration
	suspects    []uint8 // the nodes to challenge
	answers     []answer
	answerAt    time.Duration

	published [streams]uint32 // how many of this node's own entries have been sent once
	repairs   [streams][]repair

	disagreedAt  time.Duration // when a neighbour last reported holding something else
	digestsOwed  int
	newsCursor   int
	digestCursor int

	asks      []*peer
	askCursor int
	relays    []relay
	relayAt   time.Duration // when the relays deserve a packet of their own
}

func newLink(index int, profile Profile) *link {
	return &link{
		Profile: profile, index: index, budget: newBudget(profile),
		due: longAgo, lastBeat: longAgo, soonAt: never, relayAt: never, answerAt: never, disagreedAt: longAgo, announceUntil: longAgo,
	}
}

func (l *link) bit() uint8 { return 1 << l.index }

func (l *link) wake(at time.Duration) { l.due = min(l.due, at) }

// roundTrip is how long to wait for a reply before asking again.
func (l *link) roundTrip() time.Duration { return 2*l.Delay + 3*l.turn }

// overhear charges the budget for a neighbour's packet, and for those presumably lost with it.
func (l *link) overhear(now time.Duration, size int) {
	l.budget.refill(now)
	l.budget.overhear(float64(framing+size+l.Preamble) / (1 - min(l.loss, 0.75)))
}

// measureLoss takes in one packet that arrived after the given number that did not.
func (l *link) measureLoss(lost uint8) {
	const weight = 1.0 / 128
	for range lost {
		l.loss += float64(weight * (1 - l.loss))
	}
	l.loss -= float64(weight * l.loss)
}
