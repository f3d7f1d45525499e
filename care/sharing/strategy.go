// Package sharing is the default strategy, shoal. It keeps CARE's supervisor and games, but shares are
// connected and take equally long, small games are solved exactly, and no water is ever left without a taker.
package sharing

import (
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// Name is the strategy's name.
const Name = "shoal"

// Strategy is one vehicle's part in sharing a survey.
type Strategy struct {
	self       uint8
	ledger     *Ledger
	supervisor care.Supervisor
	random     *rand.Rand
	scene      *care.Situation
	crew       care.Vehicle

	able        [256]bool // by id
	peersSeenAt float64
	notedAt     float64 // when a note last came
	begunAt     float64

	worker
	dealer
}

// New returns the strategy of one vehicle.
func New(chart *geo.Chart, self uint8, seed uint64) *Strategy {
	return &Strategy{
		self: self, ledger: NewLedger(chart), random: rand.New(rand.NewPCG(seed, uint64(self))),
		peersSeenAt: -1, worker: worker{tries: map[geo.Cell]attempt{}},
	}
}

// Note implements care.Strategy.
func (s *Strategy) Note(from uint8, note []byte) {
	s.ledger.Note(from, note, func(_ geo.Cell, loser, winner uint8) {
		s.shareChanged = s.shareChanged || loser == s.self || winner == s.self
		s.orphansPossible = s.orphansPossible || !s.able[winner]
	})
	s.news = true
	if s.scene != nil {
		s.notedAt = s.scene.Now
	}
}

// Step implements care.Strategy.
func (s *Strategy) Step(scene *care.Situation, crew care.Vehicle) care.Status {
	s.scene, s.crew = scene, crew
	if s.supervisor.Fire(care.TurnedOn) {
		s.begunAt, s.shareChanged = scene.Now, true
	}
	if scene.Now-s.peersSeenAt >= 1 || scene.Progress == care.Interrupted {
		s.watchPeers()
	}
	s.work()
	s.deal()

	standing := care.Status{State: s.supervisor.State(), Task: care.None, WorkLeft: s.workLeft()}
	if standing.WorkLeft > 0 {
		standing.Task = taskOf(s.self)
	}
	return standing
}

// watchPeers notes who has dropped out or come back, since that moves water between owners and heirs.
func (s *Strategy) watchPeers() {
	s.peersSeenAt, s.able[s.self] = s.scene.Now, true
	for _, peer := range s.scene.Peers {
		if s.able[peer.ID] != peer.Able {
			s.able[peer.ID] = peer.Able
			s.shareChanged = s.shareChanged || s.ledger.heirs != nil
			s.orphansPossible, s.news = true, true
			if s.ledger.clock > 0 {
				s.rosterChangedAt = s.scene.Now
			}
		}
	}
}

// Tasks are numbered by the vehicle whose share they are. Water that was never granted is the last.
const unclaimedTask = care.LastVehicle

func taskOf(vehicle uint8) int {
	if vehicle == 0 || vehicle > care.LastVehicle {
		return unclaimedTask
	}
	return int(vehicle) - 1
}

func (s *Strategy) request(cells []geo.Cell, threshold int) tour.Request {
	return tour.Request{
		Router: s.scene.Router, Cells: cells, From: s.scene.Self.Position, Heading: s.scene.Heading,
		Footprint: s.scene.Footprint, TurnRadius: s.scene.TurnRadius, Threshold: threshold,
	}
}

// enter walks the supervisor to a state that it has been brought to by other vehicles' games.
func (s *Strategy) enter(state care.State) {
	if s.supervisor.State() == state {
		return
	}
	if s.supervisor.State().Final() { // water has opened up again, so the vehicle begins anew
		s.supervisor = care.Supervisor{}
		s.supervisor.Fire(care.TurnedOn)
	}
	if s.supervisor.State() != state && !s.supervisor.Fire(care.TaskDone) {
		s.supervisor.Fire(care.NeighbourDone)
	}
	switch state {
	case care.Working:
		s.supervisor.Fire(care.Assigned)
	case care.Idle:
		s.supervisor.Fire(care.Unassigned)
	case care.Stopped:
		s.supervisor.Fire(care.Unassigned)
		s.supervisor.Fire(care.AllCovered)
	}
}
