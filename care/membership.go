package care

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Health is what one vehicle believes of another.
type Health uint8

// A silent peer is first Suspect, and Dead once that is confirmed.
const (
	Unknown Health = iota // never heard of
	Alive
	Suspect
	Dead
)

// Suspicions are the silent vehicles that one heartbeat names. Unused entries are 0.
type Suspicions [2]uint8

// Timeouts are lengths of silence. They should grow with the link's heartbeat interval and loss.
type Timeouts struct {
	Suspect     time.Duration // T0: the peer is suspected, and dead if its neighbours agree
	Unconfirmed time.Duration // longer: it is dead even if nobody is there to agree
}

// HealthChange is news of a peer: that it is Dead, or Alive again after being thought so.
type HealthChange struct {
	ID     uint8
	Health Health
}

// maxStretch limits how far the timeouts stretch for a peer that keeps coming back.
const maxStretch = 4

// Membership decides which peers are alive. A peer is dead when this vehicle suspects it and so do
// most of the κ2 vehicles nearest to where it was last heard.
type Membership struct {
	self       uint8
	voterCount int
	peers      []peer
	index      [256]uint8 // by id: 1 + its index in peers
	named      []uint8    // the peers that this vehicle's heartbeats should name
	turn       int        // where in named the next heartbeat starts
	changes    []HealthChange
	candidates []voter
}

type peer struct {
	id         uint8
	health     Health
	heard      time.Duration
	deadSince  time.Duration // the value of heard when it was declared dead
	position   geo.Vec
	stretch    time.Duration // multiplies the timeouts
	suspicions []suspicion
}

// suspicion is a peer's report, at some time, that another vehicle is silent.
type suspicion struct {
	of uint8
	at time.Duration
}

type voter struct {
	id       uint8
	distance float64
	agrees   bool
}

// NewMembership returns the view of vehicle self, with κ2 neighbours confirming each death.
func NewMembership(self uint8, neighbours int) *Membership {
	return &Membership{self: self, voterCount: max(neighbours, 1)}
}

// Expect starts the clock on a peer that should be there, so that one never heard is missed too.
func (m *Membership) Expect(id uint8, now time.Duration) {
	if m.index[id] == 0 && id != 0 && id != m.self {
		m.peers = append(m.peers, peer{id: id, health: Alive, heard: now, stretch: 1})
		m.index[id] = uint8(len(m.peers))
	}
}

// Heard records a peer's heartbeat. One older than the latest is ignored, and repeating the latest
// changes nothing.
func (m *Membership) Heard(id uint8, at time.Duration, position geo.Vec, suspicions Suspicions) {
	m.Expect(id, at)
	p := m.peer(id)
	if p == nil || at < p.heard {
		return
	}
	p.heard, p.position = at, position
	// A heartbeat with room to spare names every suspect. A full one may be taking them in turn.
	whole := slices.Contains(suspicions[:], 0)
	p.suspicions = slices.DeleteFunc(p.suspicions, func(a suspicion) bool {
		return whole || slices.Contains(suspicions[:], a.of)
	})
	for _, suspect := range suspicions {
		if suspect != 0 {
			p.suspicions = append(p.suspicions, suspicion{suspect, at})
		}
	}
}

// Update decides the health of every peer, given this vehicle's own position. The changes that it returns are
// valid until the next call.
func (m *Membership) Update(now time.Duration, position geo.Vec, timeouts Timeouts) []HealthChange {
	m.changes, m.named = m.changes[:0], m.named[:0]
	for i := range m.peers {
		m.noteSilence(&m.peers[i], now, timeouts)
	}
	for i := range m.peers {
		p := &m.peers[i]
		if p.health == Alive {
			continue
		}
		overdue := now-p.heard > timeouts.Unconfirmed*p.stretch
		if p.health == Suspect && (overdue || m.confirmed(p, position)) {
			p.health, p.deadSince = Dead, p.heard
			m.changes = append(m.changes, HealthChange{p.id, Dead})
		}
		// The dead stay named while others may still be waiting for this vehicle's vote.
		if !overdue {
			m.named = append(m.named, p.id)
		}
	}
	return m.changes
}

func (m *Membership) noteSilence(p *peer, now time.Duration, timeouts Timeouts) {
	switch {
	case p.health == Dead && p.heard == p.deadSince:
		// Only a new heartbeat brings it back. Longer timeouts do not.
	case p.health == Dead:
		p.health, p.stretch = Alive, min(2*p.stretch, maxStretch)
		m.changes = append(m.changes, HealthChange{p.id, Alive})
	case now-p.heard > timeouts.Suspect*p.stretch:
		p.health = Suspect
	default:
		p.health = Alive
	}
}

// confirmed tells whether most of the suspect's nearest living neighbours suspect it too. A vehicle
// that hears nobody confirms nothing: the fault may be in its own radio.
func (m *Membership) confirmed(suspect *peer, position geo.Vec) bool {
	m.candidates = append(m.candidates[:0], voter{m.self, position.Dist(suspect.position), true})
	for i := range m.peers {
		if p := &m.peers[i]; p.health == Alive {
			agrees := slices.ContainsFunc(p.suspicions, func(a suspicion) bool {
				return a.of == suspect.id && a.at > suspect.heard
			})
			m.candidates = append(m.candidates, voter{p.id, p.position.Dist(suspect.position), agrees})
		}
	}
	if len(m.candidates) == 1 {
		return false
	}
	slices.SortFunc(m.candidates, func(a, b voter) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id))
	})
	nearest, votes := m.candidates[:min(m.voterCount, len(m.candidates))], 0
	for _, v := range nearest {
		if v.agrees {
			votes++
		}
	}
	return 2*votes > len(nearest)
}

// Suspicions returns the peers to name in the next heartbeat. When they do not all fit, successive
// calls take them in turn.
func (m *Membership) Suspicions() Suspicions {
	var next Suspicions
	if len(m.named) <= len(next) {
		copy(next[:], m.named)
		return next
	}
	for i := range next {
		m.turn = (m.turn + 1) % len(m.named)
		next[i] = m.named[m.turn]
	}
	return next
}

// Health returns the belief about a vehicle as of the last Update.
func (m *Membership) Health(id uint8) Health {
	if id == m.self {
		return Alive
	}
	if p := m.peer(id); p != nil {
		return p.health
	}
	return Unknown
}

func (m *Membership) peer(id uint8) *peer {
	if m.index[id] == 0 {
		return nil
	}
	return &m.peers[m.index[id]-1]
}
