package shore

import (
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// contactLog tells when each node was last heard, and how long a silence is suspect.
type contactLog interface {
	LastHeard(node uint8) (time.Duration, bool)
	Timing() mesh.Timing
}

// roster lists the vehicles of a survey, and judges which are in contact and which are lost.
type roster struct {
	radio contactLog
	clock *surveyClock
	peers []*peer // by id
}

// peer returns a vehicle, and adds it if it is new.
func (r *roster) peer(id uint8) *peer {
	at, known := slices.BinarySearchFunc(r.peers, id, func(p *peer, id uint8) int { return int(p.id) - int(id) })
	if !known {
		r.peers = slices.Insert(r.peers, at, &peer{id: id})
	}
	return r.peers[at]
}

// addressed returns one vehicle if it is known, or with 0 all of them.
func (r *roster) addressed(vehicle int) []*peer {
	return slices.DeleteFunc(slices.Clone(r.peers), func(p *peer) bool { return vehicle != 0 && int(p.id) != vehicle })
}

// hears tells whether a vehicle is in contact, or with 0 whether any is.
func (r *roster) hears(vehicle int) bool {
	return slices.ContainsFunc(r.addressed(vehicle), r.inContact)
}

// able tells which vehicles' claims stand. One that the shore merely cannot hear keeps its water.
func (r *roster) able() (able [256]bool) {
	for _, p := range r.peers {
		able[p.id] = !r.lost(p) && (p.heartbeat == nil || p.heartbeat.Able)
	}
	return able
}

// afloat returns where the vehicles are that have not been lost, as far as is known.
func (r *roster) afloat() (vehicles []placed) {
	for _, p := range r.peers {
		if known := r.places(p); len(known) > 0 && !r.lost(p) {
			vehicles = append(vehicles, placed{p.id, known[len(known)-1], p.heartbeat != nil})
		}
	}
	return vehicles
}

// placed is a vehicle and its latest position.
type placed struct {
	id    uint8
	at    orb.Point
	heard bool // in this run of the station; otherwise the position may be days old
}

// backAtWork tells, once, that a heartbeat sent at some time shows a vehicle at work again after it dropped out.
func (r *roster) backAtWork(p *peer, sentAt time.Duration) bool {
	back := p.missed && p.heartbeat.Able && p.heartbeat.Cause == safety.None && r.clock.at(sentAt-r.radio.Timing().Suspect) > float64(p.dropout.Time)
	p.missed = p.missed && !back
	return back
}

// places returns where the vehicle has lately been, the newest last.
func (r *roster) places(p *peer) []orb.Point {
	heard, _ := r.radio.LastHeard(p.id)
	if len(p.wake) == 0 || !r.inContact(p) && p.logged != nil && float64(p.loggedAt) > r.clock.at(heard) {
		return p.logged
	}
	return p.wake
}

func (r *roster) silence(p *peer) (silence time.Duration, everHeard bool) {
	heard, everHeard := r.radio.LastHeard(p.id)
	return max(0, r.clock.now-heard), everHeard && p.heartbeat != nil
}

func (r *roster) inContact(p *peer) bool {
	silence, everHeard := r.silence(p)
	return everHeard && silence <= r.radio.Timing().Suspect
}

// lost tells whether the fleet has given a vehicle up. That the shore cannot hear it proves nothing.
func (r *roster) lost(p *peer) bool {
	if p.dropout == nil || p.dropout.Cause != safety.None || r.inContact(p) || p.loggedAt > p.dropout.Time {
		return false
	}
	heard, everHeard := r.radio.LastHeard(p.id)
	return !everHeard || r.clock.at(heard-r.radio.Timing().Dead) <= float64(p.dropout.Time)
}

func (r *roster) describe(p *peer, chart *geo.Chart) Vehicle {
	v := Vehicle{ID: int(p.id), Sonar: "?"}
	v.Wake = slices.Clone(r.places(p))
	if silence, everHeard := r.silence(p); everHeard {
		v.Silence = new(silence.Seconds())
		v.read(p.heartbeat, chart)
	}
	switch {
	case r.lost(p):
		v.Condition, v.State = Lost, "lost"
	case v.Silence == nil:
		v.Condition, v.State = Stale, "not heard"
	case !r.inContact(p):
		v.Condition, v.State = Stale, "silent; was: "+v.State
	}
	return v
}
