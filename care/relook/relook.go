// Package relook takes second looks at doubtful contacts. It wraps any strategy: when that has no water for
// its vehicle, the contacts are the tasks of a no-idling game. Water always comes first.
package relook

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// Task is the task, in heartbeats and games, of a vehicle that is taking a second look.
const Task = 253

// Contact is a contact that wants a second look.
type Contact struct {
	ID       uint32 // of 24 bits
	Position geo.Vec
	Heading  geo.Vec // of the first look
}

// Contacts is the vehicle's knowledge of the contacts.
type Contacts interface {
	// Unconfirmed returns the contacts that want a second look.
	Unconfirmed() []Contact
	// Watch says that the vehicle is setting out to look at one.
	Watch(Contact)
	// Settle says that the look is over. If the sonar had a fair view, the contact is a doubt no longer,
	// whether or not it was seen.
	Settle()
}

// mostTries is how often a vehicle sets out for one contact before it leaves it to others.
const mostTries = 2

// Strategy is another strategy, and second looks when that is idle.
type Strategy struct {
	search   care.Strategy
	contacts Contacts
	random   *rand.Rand

	scene  *care.Situation
	view   care.Situation // what the wrapped strategy is shown
	crew   crew
	claims claims
	tries  map[uint32]int

	looking   bool
	doubt     Contact
	waiting   bool // other vehicles have looks to finish
	decidedAt float64
	deferred  int
}

// New returns search with second looks added.
func New(search care.Strategy, contacts Contacts, seed uint64) *Strategy {
	return &Strategy{search: search, contacts: contacts, random: rand.New(rand.NewPCG(seed, Task)), tries: map[uint32]int{}}
}

// Note implements care.Strategy.
func (s *Strategy) Note(from uint8, note []byte) {
	if !s.claims.note(from, note) {
		s.search.Note(from, note)
	}
}

// crew keeps an idle strategy from stopping a look, and lets a busy one take over.
type crew struct {
	care.Vehicle
	looking bool
}

func (c *crew) Follow(points []geo.Vec, speed float64) {
	if len(points) > 0 || !c.looking {
		c.looking = false
		c.Vehicle.Follow(points, speed)
	}
}

func (c *crew) Extend(points []geo.Vec, speed float64) {
	if c.looking {
		c.Follow(points, speed)
	} else {
		c.Vehicle.Extend(points, speed)
	}
}

// Step implements care.Strategy.
func (s *Strategy) Step(scene *care.Situation, given care.Vehicle) care.Status {
	s.scene, s.crew = scene, crew{given, s.looking}
	standing := s.stepSearch()
	switch {
	case s.looking && !s.crew.looking: // it was given water
		s.looking = false
		s.tries[s.doubt.ID]--
	case s.looking && (scene.Progress != care.Underway || s.claims.yields(scene, s.doubt.ID)):
		s.looking, s.decidedAt = false, 0
		s.contacts.Settle()
		given.Follow(nil, 0)
	}
	if standing.State == care.Working || standing.WorkLeft > 0 {
		s.decidedAt = 0
		return standing
	}
	const period = 2 // seconds
	free := standing.State == care.Idle || standing.State == care.Stopped
	if free && !s.looking && (s.decidedAt == 0 || scene.Now-s.decidedAt >= period) {
		s.decidedAt = scene.Now
		s.choose()
	}
	if s.looking {
		return care.Status{State: care.Working, Task: Task} // with no work left, so that it may be given water
	}
	if s.waiting && standing.State == care.Stopped { // a look may fail, or find something new
		standing.State = care.Idle
	}
	return standing
}

// stepSearch hides the looks from the strategy, to which their vehicles are idle.
func (s *Strategy) stepSearch() care.Status {
	s.view = *s.scene
	view := &s.view
	if s.looking {
		view.Progress, view.RouteLeft = care.Arrived, 0
		view.Self.State, view.Self.Task = care.Idle, care.None
	}
	for i, peer := range s.scene.Peers {
		if peer.Task != Task {
			continue
		}
		if &view.Peers[0] == &s.scene.Peers[0] {
			view.Peers = slices.Clone(view.Peers)
		}
		view.Peers[i].State, view.Peers[i].Task = care.Idle, care.None
	}
	return s.search.Step(view, &s.crew)
}
