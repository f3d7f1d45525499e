// Package reacquire takes a second look at contacts that need one. It wraps any strategy. When
// that has no water for its vehicle, the contacts become the tasks of a no-idling game. Water always comes first.
package reacquire

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// Task is the task, in heartbeats and games, of a vehicle that is taking a second look.
const Task = 253

// Contact is a contact that needs a second look.
type Contact struct {
	ID       uint32 // of 24 bits
	Position geo.Vec
	Heading  geo.Vec // of the look that the next is to cross
	Request  int     // tells one request for a look from the next, each of which is tried afresh
}

// errand is one request for a look at one contact.
type errand struct {
	contact uint32
	request int
}

func (c Contact) errand() errand { return errand{c.ID, c.Request} }

// Contacts is the vehicle's knowledge of the contacts.
type Contacts interface {
	// Unconfirmed returns the contacts that need a second look.
	Unconfirmed() []Contact
	// Watch says that the vehicle is setting out to look at one.
	Watch(Contact)
	// Settle says that the look is over. If the sonar had a clear view, the contact needs no further look,
	// whether or not it was seen.
	Settle()
}

const (
	mostTries  = 2 // times that a vehicle sets out for one contact before it leaves it to others
	gamePeriod = 2 // seconds between an idle vehicle's games
)

// Strategy is a search strategy with second looks added. It implements care.Strategy.
type Strategy struct {
	search   care.Strategy
	contacts Contacts
	chooser  chooser
	claims   claims
	tries    map[errand]int

	view     care.Situation // what the search strategy is shown
	vehicle  sharedVehicle  // what the search strategy steers
	target   Contact        // of the present look
	pending  bool           // some vehicle has a look to take or to finish
	playedAt float64
}

// New returns search with second looks added.
func New(search care.Strategy, contacts Contacts, seed uint64) *Strategy {
	return &Strategy{search: search, contacts: contacts, chooser: chooser{random: rand.New(rand.NewPCG(seed, Task))}, tries: map[errand]int{}}
}

// Note implements care.Strategy.
func (s *Strategy) Note(from uint8, note []byte) {
	if !s.claims.note(from, note) {
		s.search.Note(from, note)
	}
}

// Step implements care.Strategy.
func (s *Strategy) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	wasLooking := s.vehicle.looking
	status := s.stepSearch(situation, vehicle)
	switch {
	case wasLooking && !s.vehicle.looking: // it was given water, so this try does not count
		s.tries[s.target.errand()]--
	case wasLooking && (situation.Progress != care.Underway || s.claims.heldBelow(situation.Self.ID, situation.Peers, s.target.ID)):
		s.vehicle.looking, s.playedAt = false, 0
		s.contacts.Settle()
		vehicle.Follow(nil, 0)
	}
	if status.State == care.Working || status.WorkLeft > 0 {
		s.playedAt = 0
		return status
	}
	if free(status.State) && !s.vehicle.looking && (s.playedAt == 0 || situation.Now-s.playedAt >= gamePeriod) {
		s.playedAt = situation.Now
		s.beginLook(situation, vehicle)
	}
	if s.vehicle.looking {
		return care.Status{State: care.Working, Task: Task} // with no work left, so that it may be given water
	}
	if s.pending && status.State == care.Stopped { // a look may fail, or find something new
		status.State = care.Idle
	}
	return status
}

func free(state care.State) bool { return state == care.Idle || state == care.Stopped }

func looking(peer care.Peer) bool { return peer.Able && peer.Task == Task }

// stepSearch steps the search strategy, and shows it every vehicle that is taking a look as idle.
func (s *Strategy) stepSearch(situation *care.Situation, vehicle care.Vehicle) care.Status {
	peers := append(s.view.Peers[:0], situation.Peers...)
	s.view, s.vehicle.Vehicle = *situation, vehicle
	s.view.Peers = peers
	if s.vehicle.looking {
		s.view.Progress, s.view.RouteLeft = care.Arrived, 0
		s.view.Self.State, s.view.Self.Task = care.Idle, care.None
	}
	for i := range peers {
		if peers[i].Task == Task {
			peers[i].State, peers[i].Task = care.Idle, care.None
		}
	}
	return s.search.Step(&s.view, &s.vehicle)
}

// beginLook plays for the unclaimed contacts, and sets out for the one that this vehicle wins, if any.
func (s *Strategy) beginLook(situation *care.Situation, vehicle care.Vehicle) {
	open := slices.DeleteFunc(slices.Clone(s.contacts.Unconfirmed()), func(c Contact) bool {
		return s.tries[c.errand()] >= mostTries || s.claims.heldBelow(care.LastVehicle+1, situation.Peers, c.ID)
	})
	s.pending = len(open) > 0 || slices.ContainsFunc(situation.Peers, looking)
	target, game, won := s.chooser.choose(situation, open)
	if !won {
		return
	}
	route := routePast(situation, target)
	if route == nil {
		s.tries[target.errand()] = mostTries
		return
	}
	s.tries[target.errand()]++
	s.vehicle.looking, s.target = true, target
	s.contacts.Watch(target)
	vehicle.Publish(s.claims.next(situation.Self.ID, target.ID))
	vehicle.Follow(route, situation.Speed)
	vehicle.Report(game)
}

// sharedVehicle keeps an idle search strategy from stopping a look, and lets a busy one take over.
type sharedVehicle struct {
	care.Vehicle
	looking bool
}

func (v *sharedVehicle) Follow(points []geo.Vec, speed float64) {
	if len(points) > 0 || !v.looking {
		v.looking = false
		v.Vehicle.Follow(points, speed)
	}
}

func (v *sharedVehicle) Extend(points []geo.Vec, speed float64) {
	if v.looking {
		v.Follow(points, speed)
	} else {
		v.Vehicle.Extend(points, speed)
	}
}
