// Package fleet follows the other vehicles through their heartbeats: where they are, which have been lost, and
// which have the right of way.
package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Radio is what the mesh knows of the other vehicles, beyond their heartbeats.
type Radio interface {
	Timing() mesh.Timing
	LastHeard(id uint8) (time.Duration, bool)
}

// Config describes this vehicle.
type Config struct {
	ID                       uint8
	HullRadius, TransitSpeed float64
	Witnesses                int // how many of a silent vehicle's neighbours vote on its death: the paper's κ2
}

// Fleet is one vehicle's view of the others.
type Fleet struct {
	config     Config
	radio      Radio
	membership *care.Membership
	reach      radioRange
	peers      []*peer // in order of id
	byID       [256]*peer
	nearby     []*peer // those close enough to matter to steering
	reviewedAt time.Duration
	review     Review
	vessels    []steering.Vessel
}

type peer struct {
	record.Heartbeat
	id                uint8
	boot              uint16
	heard             bool
	heardAt, directAt time.Duration // when it was last heard, and last heard without a relay
	finished          bool          // it had finished when it last held a share, so leaving is no failure

	// These are as of the last review.
	health        care.Health
	able          bool
	recalled      bool
	backIn        float64 // as in care.Peer
	parked        bool    // it lies at home for a battery, and may be switched off
	outOfRange    bool    // it is silent, but probably only too far away, so its claim stands for now
	hasRightOfWay bool
}

// New returns a fleet in which no other vehicle is known.
func New(config Config, radio Radio) *Fleet {
	return &Fleet{config: config, radio: radio, membership: care.NewMembership(config.ID, config.Witnesses), reviewedAt: -time.Hour}
}

// Expect adds a vehicle that is known to exist, so that it is missed even if it is never heard.
func (f *Fleet) Expect(now time.Duration, id uint8) {
	if id == 0 || id == f.config.ID || id > care.LastVehicle || f.byID[id] != nil {
		return
	}
	f.byID[id] = &peer{id: id}
	at, _ := slices.BinarySearchFunc(f.peers, id, func(p *peer, id uint8) int { return cmp.Compare(p.id, id) })
	f.peers = slices.Insert(f.peers, at, f.byID[id])
	f.membership.Expect(id, now)
}

// Hear takes in a peer's heartbeat, and the mesh status that carried it.
func (f *Fleet) Hear(now time.Duration, status mesh.Status, heartbeat record.Heartbeat, self *localiser.Estimate) {
	f.Expect(now, status.Origin.Node)
	p := f.byID[status.Origin.Node]
	if p == nil {
		return
	}
	if !heartbeat.Located && p.heard {
		heartbeat.Position = p.Position
	}
	if !p.heard || p.boot != status.Origin.Boot {
		p.boot, p.directAt = status.Origin.Boot, now
	}
	if self.Trusted && heartbeat.Located {
		distance := heartbeat.Position.Dist(self.Position)
		if now-p.directAt > f.radio.Timing().Dead {
			f.reach.missed(distance)
		}
		if !status.Relayed {
			f.reach.heard(distance)
		}
	}
	if !status.Relayed {
		p.directAt = now
	}
	if heartbeat.Able {
		p.finished = heartbeat.Cause == safety.Finished
	}
	p.Heartbeat, p.heard, p.heardAt = heartbeat, true, now-status.Age
	f.membership.Heard(p.id, p.heardAt, p.Position, p.Suspicions)
}

// Self is this vehicle, as a review needs it.
type Self struct {
	Position  geo.Vec
	Heartbeat *record.Heartbeat // its latest
	Idle      bool              // it has no work
	Battery   care.Battery      // stands in for that of a peer that has not been heard

	// BackIn gives the seconds until a peer is due back from a planned absence, or 0 if it has none or is overdue. It may be nil.
	BackIn func(id uint8) float64
}

// ReviewSoon makes the next call of Review do so, however recent the last was.
func (f *Fleet) ReviewSoon() { f.reviewedAt = -time.Hour }

// Review is the state of the fleet, and what has changed. Its slices are valid until the next review.
type Review struct {
	Peers      []care.Peer
	Suspicions care.Suspicions // the silent vehicles to name in this vehicle's heartbeat
	Losses     []Loss
	Changes    []Change
}

// Loss is a peer that has fallen silent and is now taken to be dead.
type Loss struct {
	ID       uint8
	HeardAt  time.Duration
	Position geo.Vec
	Located  bool // the position is to be trusted
	Report   bool // it left work undone, and this is the living vehicle with the lowest id, which records that
}

// Change is a peer giving up its share, or taking one.
type Change struct {
	ID    uint8
	Able  bool
	Dead  bool
	Cause safety.Cause // why it gave its share up, unless it is dead
}

// Review judges the peers. It returns nil if the last review was less than a second ago.
func (f *Fleet) Review(now time.Duration, self Self) *Review {
	if now-f.reviewedAt < time.Second {
		return nil
	}
	r := &f.review
	f.reviewedAt, f.nearby, r.Peers, r.Losses, r.Changes = now, f.nearby[:0], r.Peers[:0], r.Losses[:0], r.Changes[:0]
	f.excuseAbsences(now, self.BackIn)
	f.findLosses(now, self.Position)
	r.Suspicions = f.membership.Suspicions()
	vicinity := 40*f.config.HullRadius + 30*f.config.TransitSpeed
	for _, p := range f.peers {
		r.Peers = append(r.Peers, f.judge(p, self))
		if p.heard && p.Position.Dist(self.Position) < vicinity {
			f.nearby = append(f.nearby, p)
		}
	}
	assignRightOfWay(rank(f.config.ID, self.Heartbeat), self.Position, f.nearby, f.config.HullRadius)
	return r
}

// excuseAbsences counts a peer that has gone for a battery as heard, so its silence is timed only once it is overdue.
func (f *Fleet) excuseAbsences(now time.Duration, backIn func(id uint8) float64) {
	for _, p := range f.peers {
		if p.backIn = 0; backIn != nil {
			p.backIn = backIn(p.id)
		}
		if p.parked = p.backIn > 0 && (!p.Action.Moves() || now-p.heardAt > f.radio.Timing().Suspect); p.backIn > 0 {
			f.membership.Heard(p.id, now, p.Position, care.Suspicions{})
		}
	}
}

func (f *Fleet) findLosses(now time.Duration, position geo.Vec) {
	for _, p := range f.peers {
		if at, known := f.radio.LastHeard(p.id); known && p.heard && at > p.heardAt {
			f.membership.Heard(p.id, at, p.Position, p.Suspicions)
		}
	}
	timing := f.radio.Timing()
	changes := f.membership.Update(now, position, care.Timeouts{Suspect: timing.Suspect, Unconfirmed: timing.Dead})
	lowestLiving := true
	for _, p := range f.peers {
		p.health = f.membership.Health(p.id)
		lowestLiving = lowestLiving && (p.id > f.config.ID || p.health != care.Alive)
	}
	for _, change := range changes {
		p := f.byID[change.ID]
		silent := change.Health == care.Dead && p.heard
		if p.outOfRange = silent && f.reach.explains(p.Position.Dist(position)); silent && !p.outOfRange {
			f.review.Losses = append(f.review.Losses, Loss{p.id, p.heardAt, p.Position, p.Located, lowestLiving && p.Able && !p.finished})
		}
	}
}

// judge returns a peer as the strategy is to see it, and notes any change that the operator should hear of.
func (f *Fleet) judge(p *peer, self Self) care.Peer {
	health := p.health
	// A peer that may be out of range keeps its share only while this vehicle has other work.
	if p.outOfRange = p.outOfRange && !self.Idle; p.outOfRange || p.backIn > 0 {
		health = care.Suspect
	}
	able := health != care.Dead && (p.Able || !p.heard)
	ordered := p.Cause == safety.Recalled && health != care.Dead || p.recalled && able
	if able != p.able && p.heard && !p.finished && !ordered {
		f.review.Changes = append(f.review.Changes, Change{p.id, able, health == care.Dead, p.Cause})
	}
	p.able, p.recalled = able && p.heard, p.Cause == safety.Recalled
	seen := care.Peer{Member: care.Member{ID: p.id, Position: p.Position, Task: care.None, Battery: self.Battery}, Health: health, Able: able, BackIn: p.backIn}
	if p.heard {
		seen.Task, seen.Battery, seen.State, seen.WorkLeft = p.Task, p.Battery, p.State, p.WorkLeft
	}
	return seen
}

// Vessels lists the peers to keep clear of. The slice is valid until the next call.
func (f *Fleet) Vessels(now time.Duration) []steering.Vessel {
	f.vessels = f.vessels[:0]
	for _, p := range f.nearby {
		f.vessels = append(f.vessels, steering.Vessel{
			Position: p.Position, Velocity: p.Velocity, Age: (now - p.heardAt).Seconds(), StandsOn: p.hasRightOfWay,
			Working: p.health != care.Dead && !p.parked && (p.Able || p.Action == safety.GoHome || p.Cause == safety.NotStarted),
		})
	}
	return f.vessels
}

// ParkedNear tells whether a peer that has ended its way home lies close enough to a place to block it.
func (f *Fleet) ParkedNear(place geo.Vec) bool {
	return slices.ContainsFunc(f.nearby, func(p *peer) bool {
		return (p.parked || p.Cause.SendsHome() && !p.Action.Moves()) && p.Position.Dist(place) < 1.5*blockingGap*f.config.HullRadius
	})
}

// Present tells whether a vehicle has been heard lately, either at work or recalled by the operator.
func (f *Fleet) Present(now time.Duration, id uint8) bool {
	p := f.byID[id]
	return id == f.config.ID || p != nil && (p.Able || p.recalled) && now-p.heardAt < f.radio.Timing().Suspect/2
}

// Known returns how many other vehicles are known to exist.
func (f *Fleet) Known() int { return len(f.peers) }

// Count is the number of other vehicles.
type Count struct {
	Heard   int
	Started int // that held a share when last heard
	Able    int // that hold one now
}

// Count counts the peers.
func (f *Fleet) Count() (count Count) {
	for _, p := range f.peers {
		if p.heard {
			count.Heard++
		}
		if p.Able {
			count.Started++
		}
		if p.able {
			count.Able++
		}
	}
	return count
}
