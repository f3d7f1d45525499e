package mesh

import "iter"

// A node with several links is a bridge between them. A station with a point-to-point radio for each vehicle is
// the only way that those vehicles hear each other. Asking and repair would get the news across, but too late to keep
// boats apart, so a bridge passes on at once what it hears first-hand. It does not pass on what it hears second-hand,
// so nothing can go round in a circle.

// bridged yields the links to which news that came from p on one link should be passed on.
func bridged(all []*sender, from *sender, p *peer) iter.Seq[*sender] {
	return func(yield func(*sender) bool) {
		for _, to := range all {
			last := p.onLink[to.index]
			heardThere := last.counter != 0 && to.self.now-last.at < to.self.timing.Suspect
			if to != from && to.roomy && !heardThere && !yield(to) {
				return
			}
		}
	}
}
