package mesh

import "time"

// statuses keeps the latest status of each other node, whether it came directly or was relayed.
type statuses struct {
	self      *local
	members   *members
	delivered []Status // since the caller last took them
}

type heldStatus struct {
	at      time.Duration // when its origin sent it
	takenAt time.Duration
	boot    uint16
	counter uint32
	size    uint8
	data    [MaxStatus]byte
}

// take keeps and delivers a status, unless a later one is held.
func (s *statuses) take(p *peer, counter uint32, status Status) bool {
	held := &p.status
	if held.at != longAgo && held.boot == status.Origin.Boot && counter <= held.counter {
		return false
	}
	held.at, held.takenAt, held.boot, held.counter = s.self.now-status.Age, s.self.now, status.Origin.Boot, counter
	held.size = uint8(copy(held.data[:], status.Body))
	p.heard = max(p.heard, held.at)
	if held.size > 0 {
		status.Body = held.data[:held.size]
		s.delivered = append(s.delivered, status)
	}
	return true
}

func (s *statuses) hearRelay(l *link, r *record) {
	p := s.members.peer(r.origin.Node)
	age := r.age + l.Delay
	sentAt := s.self.now - age
	if p.id == s.self.origin.Node {
		if r.origin != s.self.origin && sentAt > s.self.started+s.self.timing.Suspect {
			s.members.name(p, DuplicateID)
		}
		return
	}
	switch {
	case p.proven && p.boot == r.origin.Boot:
	case !p.proven && sentAt <= s.self.started:
		// News from before this run proves nothing, but says where a dead vehicle lies.
		if sentAt <= p.status.at {
			return
		}
	// Queues make relayed news look a little fresher than it is, hence the margin.
	case !s.members.adopt(p, r.origin.Boot, r.number+1, sentAt-l.roundTrip()):
		return
	}
	s.members.enrol(p)
	previous := p.status.at
	if s.take(p, r.number, Status{Origin: r.origin, Age: age, Relayed: true, Body: r.body}) &&
		s.self.now-previous < s.self.timing.Dead && s.self.now-p.heardDirectly > s.self.timing.Suspect {
		s.members.lag = max(s.members.lag, s.self.now-previous)
	}
}
