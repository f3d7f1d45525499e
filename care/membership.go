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

// Suspicions are the silent vehicles that one heartbeat names. 0 is a free place.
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

// maxPatience limits how far the timeouts stretch for a peer that keeps coming back.
const maxPatience = 4

// Membership decides which peers are alive. A peer is dead when this vehicle suspects it and so do
// most of the κ2 vehicles nearest to where it was last heard.
type Membership struct {
	self       uint8
	jurySize   int
	peers      []peer
	place      [256]uint8 // by id: 1 + its index in peers
	named      []uint8    // the peers that this vehicle's heartbeats should name
	turn       int        // where in named the next heartbeat starts
	verdicts   []HealthChange
	candidates []juror
}

type peer struct {
	id          uint8
	health      Health
	heard       time.Duration
	judgedOn    time.Duration // the value of heard when it was found dead
	position    geo.Vec
	patience    time.Duration // multiplies the timeouts
	accusations []accusation
}

type accusation struct {
	against uint8
	at      time.Duration
}

type juror struct {
	id       uint8
	distance float64
	agrees   bool
}

// NewMembership returns the view of vehicle self, with κ2 neighbours confirming each death.
func NewMembership(self uint8, neighbours int) *Membership {
	return &Membership{self: self, jurySize: max(neighbours, 1)}
}

// Expect starts the clock on a peer that should be there, so that one never heard is missed too.
func (m *Membership) Expect(id uint8, now time.Duration) {
	if m.place[id] == 0 && id != 0 && id != m.self {
		m.peers = append(m.peers, peer{id: id, health: Alive, heard: now, patience: 1})
		m.place[id] = uint8(len(m.peers))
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
	p.accusations = slices.DeleteFunc(p.accusations, func(a accusation) bool {
		return whole || slices.Contains(suspicions[:], a.against)
	})
	for _, suspect := range suspicions {
		if suspect != 0 {
			p.accusations = append(p.accusations, accusation{suspect, at})
		}
	}
}

// Update judges every peer, given this vehicle's own position. The verdicts that it returns are
// valid until the next call.
func (m *Membership) Update(now time.Duration, position geo.Vec, timeouts Timeouts) []HealthChange {
	m.verdicts, m.named = m.verdicts[:0], m.named[:0]
	for i := range m.peers {
		m.noteSilence(&m.peers[i], now, timeouts)
	}
	for i := range m.peers {
		p := &m.peers[i]
		if p.health == Alive {
			continue
		}
		overdue := now-p.heard > timeouts.Unconfirmed*p.patience
		if p.health == Suspect && (overdue || m.confirmed(p, position)) {
			p.health, p.judgedOn = Dead, p.heard
			m.verdicts = append(m.verdicts, HealthChange{p.id, Dead})
		}
		// The dead stay named while others may still be waiting for this vehicle's vote.
		if !overdue {
			m.named = append(m.named, p.id)
		}
	}
	return m.verdicts
}

func (m *Membership) noteSilence(p *peer, now time.Duration, timeouts Timeouts) {
	switch {
	case p.health == Dead && p.heard == p.judgedOn:
		// Only a new heartbeat revives; longer timeouts do not.
	case p.health == Dead:
		p.health, p.patience = Alive, min(2*p.patience, maxPatience)
		m.verdicts = append(m.verdicts, HealthChange{p.id, Alive})
	case now-p.heard > timeouts.Suspect*p.patience:
		p.health = Suspect
	default:
		p.health = Alive
	}
}

// confirmed tells whether most of the suspect's nearest living neighbours suspect it too. A vehicle
// that hears nobody confirms nothing: the fault may be in its own radio.
func (m *Membership) confirmed(suspect *peer, position geo.Vec) bool {
	m.candidates = append(m.candidates[:0], juror{m.self, position.Dist(suspect.position), true})
	for i := range m.peers {
		if p := &m.peers[i]; p.health == Alive {
			agrees := slices.ContainsFunc(p.accusations, func(a accusation) bool {
				return a.against == suspect.id && a.at > suspect.heard
			})
			m.candidates = append(m.candidates, juror{p.id, p.position.Dist(suspect.position), agrees})
		}
	}
	if len(m.candidates) == 1 {
		return false
	}
	slices.SortFunc(m.candidates, func(a, b juror) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id))
	})
	jury, votes := m.candidates[:min(m.jurySize, len(m.candidates))], 0
	for _, j := range jury {
		if j.agrees {
			votes++
		}
	}
	return 2*votes > len(jury)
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
	if m.place[id] == 0 {
		return nil
	}
	return &m.peers[m.place[id]-1]
}
