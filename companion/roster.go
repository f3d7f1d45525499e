package companion

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// roster is what the vehicle knows of the others, and what it tells them of itself.
type roster struct {
	membership *care.Membership
	peers      []*peer // by id
	peerByID   [256]*peer
	nearby     []*peer
	knot       []*peer // those of them that are bunched with this vehicle
	vessels    []steering.Vessel
	earshot    earshot
	reviewedAt time.Duration
	twinUntil  time.Duration // another vehicle has this one's id

	heartbeat  record.Heartbeat
	encoded    []byte
	suspicions care.Suspicions
}

type peer struct {
	id       uint8
	heard    bool
	heardAt  time.Duration
	able     bool
	finished bool // it was, when last it could tell; leaving after that is no failure
	recalled bool // at the last review
	away     bool // it is silent, but probably only out of range, so its claim stands for now
	boot     uint16
	directAt time.Duration // when it was last heard without a relay
	standsOn bool          // it has the right of way over this vehicle
	record.Heartbeat
}

func (m *mission) newRoster() roster {
	return roster{membership: care.NewMembership(m.ID, m.rules(0).FailureNeighbours), reviewedAt: -time.Hour}
}

// expect enrols a vehicle that is known of, so that it is missed if it is never heard.
func (m *mission) expect(id uint8) *peer {
	if id == 0 || id == m.ID || id > care.LastVehicle {
		return nil
	}
	if m.peerByID[id] == nil {
		m.peerByID[id] = &peer{id: id}
		at, _ := slices.BinarySearchFunc(m.peers, id, func(p *peer, id uint8) int { return cmp.Compare(p.id, id) })
		m.peers = slices.Insert(m.peers, at, m.peerByID[id])
		m.membership.Expect(id, m.now)
	}
	return m.peerByID[id]
}

func (m *mission) hear(status mesh.Status) {
	p := m.expect(status.Origin.Node)
	heartbeat, err := record.DecodeHeartbeat(m.chart, status.Body)
	if p == nil || err != nil {
		return
	}
	if !heartbeat.Located && p.heard {
		heartbeat.Position = p.Position
	}
	m.gaugeRange(p, status, &heartbeat)
	if heartbeat.Able {
		p.finished = heartbeat.Cause == safety.Finished
	}
	p.Heartbeat, p.heard, p.heardAt = heartbeat, true, m.now-status.Age
	m.membership.Heard(p.id, p.heardAt, p.Position, p.Suspicions)
}

func (m *mission) gaugeRange(p *peer, status mesh.Status, heartbeat *record.Heartbeat) {
	if !p.heard || p.boot != status.Origin.Boot {
		p.boot, p.directAt = status.Origin.Boot, m.now
	}
	if m.located && heartbeat.Located {
		distance := heartbeat.Position.Dist(m.pose.Position)
		if m.now-p.directAt > m.node.Timing().Dead {
			m.earshot.missed(distance)
		}
		if !status.Relayed {
			m.earshot.heard(distance)
		}
	}
	if !status.Relayed {
		p.directAt = m.now
	}
}

// keepRoster judges the peers once a second, and at every step lists those near enough to matter to steering.
func (m *mission) keepRoster() {
	if m.now-m.reviewedAt >= time.Second {
		m.reviewedAt = m.now
		m.review()
	}
	m.vessels = m.vessels[:0]
	for _, p := range m.nearby {
		m.vessels = append(m.vessels, steering.Vessel{
			Position: p.Position, Velocity: p.Velocity, Age: (m.now - p.heardAt).Seconds(),
			Working:  m.membership.Health(p.id) != care.Dead && (p.Able || p.Action == safety.GoHome || p.Cause == safety.NotStarted),
			StandsOn: p.standsOn,
		})
	}
}

func (m *mission) review() {
	for _, p := range m.peers {
		if at, known := m.node.LastHeard(p.id); known && p.heard && at > p.heardAt {
			m.membership.Heard(p.id, at, p.Position, p.Suspicions)
		}
	}
	timing := m.node.Timing()
	for _, verdict := range m.membership.Update(m.now, m.pose.Position, care.Timeouts{Suspect: timing.Suspect, Unconfirmed: timing.Dead}) {
		p := m.peerByID[verdict.ID]
		silent := verdict.Health == care.Dead && p.heard
		if p.away = silent && m.earshot.explains(p.Position.Dist(m.pose.Position)); silent && !p.away {
			m.mourn(p)
		}
	}
	m.suspicions = m.membership.Suspicions()

	m.scene.Peers, m.nearby = m.scene.Peers[:0], m.nearby[:0]
	vicinity := 40*m.Settings.HullRadius + 30*m.Settings.TransitSpeed
	for _, p := range m.peers {
		health := m.membership.Health(p.id)
		// The benefit of the doubt ends when this vehicle has nothing better to do.
		if p.away = p.away && m.standing.State != care.Idle; p.away {
			health = care.Suspect
		}
		able := health != care.Dead && (p.Able || !p.heard)
		switch {
		case able == p.able || !p.heard || p.finished:
		case p.Cause == safety.Recalled && health != care.Dead || p.recalled && able: // the operator knows
		case !able:
			m.tell(PeerLost, "Vehicle %d dropped out: %s", p.id, cmp.Or(p.reasonIf(health != care.Dead), "it fell silent"))
		case m.seconds() > int(timing.Dead.Seconds()):
			m.tell(PeerBack, "Vehicle %d has joined", p.id)
		}
		p.able, p.recalled = able && p.heard, p.Cause == safety.Recalled
		seen := care.Peer{Member: care.Member{ID: p.id, Position: p.Position, Task: care.None, Battery: m.scene.Self.Battery}, Health: health, Able: able}
		if p.heard {
			seen.Task, seen.Battery, seen.State, seen.WorkLeft = p.Task, p.Battery, p.State, p.WorkLeft
			if p.Position.Dist(m.pose.Position) < vicinity {
				m.nearby = append(m.nearby, p)
			}
		}
		m.scene.Peers = append(m.scene.Peers, seen)
	}
	m.settleRightOfWay()
	m.scene.NoteDelay = 4 * timing.Heartbeat.Seconds()
	m.scene.InSync = m.node.Backlog().InSync
}

func (p *peer) reasonIf(known bool) string {
	if !known {
		return ""
	}
	return p.Cause.String()
}

// mourn puts a silent peer's loss on record, if this is the living vehicle with the lowest id. A vehicle
// with no range sensor cannot see the wreck, so it charts where the peer was last heard.
func (m *mission) mourn(lost *peer) {
	if !m.helm.HasSensor() && lost.Located {
		if mark := m.picture.Map.Toggled(lost.Position); mark.Solid() {
			m.log(record.Marks{mark})
		}
	}
	first := !slices.ContainsFunc(m.peers, func(p *peer) bool { return p.id < m.ID && m.membership.Health(p.id) == care.Alive })
	if first && lost.Able && !lost.finished && m.started {
		m.log(record.Dropout{Time: int(max(0, lost.heardAt-m.startsAt) / time.Second), Vehicle: lost.id, Position: lost.Position})
	}
}

// beat brings the heartbeat up to date.
func (m *mission) beat() {
	state := m.driver.State()
	last := m.heartbeat
	m.heartbeat = record.Heartbeat{
		Position: m.pose.Position, Located: m.located, Velocity: m.velocity,
		Status: m.standing, Able: m.able(), Action: m.verdict.Action, Cause: m.verdict.Cause, Sonar: m.cover.Lapse,
		Charge: -1, Battery: m.scene.Self.Battery, Suspicions: m.suspicions, Obeyed: uint8(m.obeyed),
	}
	m.heartbeat.Battery.HalfLife -= m.scene.Self.Worked
	if state.Battery.Known {
		m.heartbeat.Charge = state.Battery.Remaining
	}
	if !m.heartbeat.Able {
		m.heartbeat.Status = care.Status{State: care.Idle, Task: care.None}
		if !m.started {
			m.heartbeat.State = care.Start
		} else if m.verdict.Cause.Fault() {
			m.heartbeat.State = care.Failed
		}
	}
	if now := &m.heartbeat; now.Able != last.Able || now.State != last.State || now.Action != last.Action || now.Obeyed != last.Obeyed {
		m.node.SendSoon()
	}
	m.encoded = m.heartbeat.Append(m.encoded[:0], m.chart)
	m.node.SetStatus(m.encoded)
}

// able tells whether the vehicle holds on to its share.
func (m *mission) able() bool { return m.started && !m.verdict.Release && !m.stopped }
