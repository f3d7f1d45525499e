package mesh

import "time"

const allLinks = 1<<MaxLinks - 1

// link holds the pace of one of a node's links.
type link struct {
	Profile
	index  int
	budget budget
	loss   float64       // the measured share of neighbours' packets that do not arrive
	period time.Duration // between heartbeats
	turn   time.Duration // about how long a neighbour needs to get a word in
	roomy  bool          // it has airtime to spare for news from other links
	slot   time.Duration // where frames collide, the length of a node's turn
	due    time.Duration // nothing needs sending before this
}

func newLink(index int, profile Profile) *link {
	return &link{Profile: profile, index: index, budget: newBudget(profile), due: longAgo}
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
