// Package sharing is the default strategy, shoal. It keeps CARE's supervisor and games, but its shares are
// connected and take equally long, and no water is ever left without a vehicle. docs/sharing.md describes it.
package sharing

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/allocation"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/execution"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// Name is the strategy's name.
const Name = "shoal"

// Strategy is one vehicle's part in sharing a survey. It implements care.Strategy.
type Strategy struct {
	situation  care.Situation // the latest, which the components read
	supervisor care.Supervisor
	ledger     *claims.Ledger
	finder     *workload.Finder
	executor   *execution.Executor
	allocator  *allocation.Allocator
	waiting    allocation.Waiting

	reallocation   *allocation.Reallocation // nil unless one is being carried out
	peersSeenAt    float64
	fleetChangedAt float64 // 0 once the change has been dealt with
	checkLosses    bool    // a vehicle that is unable to work may hold water
	news           bool    // something has happened since lookedAt that an idle vehicle should look into
	lookedAt       float64
}

// New returns the strategy of the vehicle with a given id.
func New(chart *geo.Chart, self uint8, seed uint64) *Strategy {
	s := &Strategy{ledger: claims.NewLedger(chart.Len()), peersSeenAt: -1}
	s.situation.Self.ID = self
	s.finder = workload.NewFinder(&s.situation, s.ledger.Holder)
	s.executor = execution.New(&s.situation, s.finder)
	s.allocator = allocation.New(&s.situation, s.ledger, rand.New(rand.NewPCG(seed, uint64(self))))
	return s
}

// Note implements care.Strategy.
func (s *Strategy) Note(from uint8, note []byte) {
	if winner, losers := s.ledger.Note(from, note); len(losers) > 0 {
		if self := s.situation.Self.ID; winner == self || slices.Contains(losers, self) {
			s.executor.ShareChanged()
		}
		s.checkLosses = s.checkLosses || !s.ledger.Able(winner)
	}
	s.news, s.waiting.LastNoteAt = true, s.situation.Now
}

// Step implements care.Strategy.
func (s *Strategy) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	s.situation = *situation
	if s.supervisor.Fire(care.TurnedOn) {
		s.waiting.BegunAt = situation.Now
	}
	if situation.Now-s.peersSeenAt >= 1 || situation.Progress == care.Interrupted {
		s.watchPeers()
	}
	cells, replanned := s.executor.Step(vehicle, s.ledger.IncompleteFor(situation.Self.ID))
	if s.news = s.news || (replanned && len(cells) == 0); len(cells) > 0 && s.supervisor.State() != care.ResilienceGame {
		s.enter(care.Working)
	}
	s.situation.Self.WorkLeft = s.executor.WorkLeft()
	switch {
	case s.reallocation != nil:
		s.reallocate(vehicle)
	case s.executor.Busy():
		s.waiting.IdleSince = 0
		s.answerFleetChanges()
	default:
		s.seekWork(vehicle)
	}

	status := care.Status{State: s.supervisor.State(), Task: care.None, WorkLeft: s.executor.WorkLeft()}
	if status.WorkLeft > 0 {
		status.Task = workload.TaskOf(situation.Self.ID)
	}
	return status
}

// watchPeers notes who has dropped out or come back, since that moves water between owners and substitutes.
func (s *Strategy) watchPeers() {
	s.peersSeenAt = s.situation.Now
	s.ledger.SetAble(s.situation.Self.ID, true)
	for _, peer := range s.situation.Peers {
		if !s.ledger.SetAble(peer.ID, peer.Able) {
			continue
		}
		s.checkLosses, s.news = true, true
		if s.ledger.HasSubstitutes() {
			s.executor.ShareChanged()
		}
		if !s.ledger.Empty() {
			s.fleetChangedAt = s.situation.Now
		}
	}
}

func (s *Strategy) reallocate(vehicle care.Vehicle) {
	if !s.reallocation.Step(vehicle, s.executor.Steering()) {
		return
	}
	s.reallocation, s.lookedAt, s.news = nil, s.situation.Now, false
	if s.executor.Busy() {
		s.supervisor.Fire(care.Assigned)
	} else {
		s.supervisor.Fire(care.Unassigned)
	}
}

// answerFleetChanges plays the resilience game for a lost vehicle at once. It divides the water anew only when
// the fleet has stayed the same for long enough that the change is unlikely to be a passing fault.
func (s *Strategy) answerFleetChanges() {
	situation := &s.situation
	if !s.checkLosses {
		settled := situation.Now-s.fleetChangedAt > max(2*situation.NoteDelay, situation.ShareTime/250)
		if s.fleetChangedAt > 0 && settled && situation.InSync && !s.ledger.Incomplete() && s.executor.Steering() {
			s.fleetChangedAt, s.reallocation = 0, s.allocator.Redivide(s.finder.Inventory)
		}
		return
	}
	s.checkLosses = false
	if !slices.ContainsFunc(situation.Peers, func(p care.Peer) bool { return !p.Able }) {
		return
	}
	tasks := s.finder.Inventory().BulkTasks()
	for _, lost := range situation.Peers {
		if lost.Able || !tasks[workload.TaskOf(lost.ID)].HasWork() {
			continue
		}
		if lost.State == care.Start && situation.Now-s.waiting.BegunAt < 2*situation.NoteDelay { // news of its start may be late
			s.checkLosses = true
		} else if s.reallocation = s.allocator.PlayResilience(lost, tasks); s.reallocation != nil {
			s.supervisor.Fire(care.NeighbourFailed)
			s.checkLosses = true // there may be another
			return
		}
	}
}

// seekWork is what a vehicle with no water does: divide the area if nobody has, play the no-idling game, or stop.
func (s *Strategy) seekWork(vehicle care.Vehicle) {
	situation := &s.situation
	if s.waiting.IdleSince == 0 {
		s.waiting.IdleSince, s.news = situation.Now+1e-9, true
		s.enter(care.NoIdlingGame)
	}
	since := situation.Now - s.lookedAt
	if (since < max(2, situation.ShareTime/400) && !(s.news && since >= 1)) || s.waiting.OthersFirst(situation, s.ledger) {
		return
	}
	s.lookedAt, s.news = situation.Now, false
	inventory := s.finder.Inventory()
	if share := inventory.Share(); len(share.Cells) > 0 {
		s.enter(care.Working)
		s.executor.Begin(vehicle, share)
		return
	}
	tasks, teammates := inventory.Tasks(), situation.Teammates()
	if unclaimed := tasks[workload.Unclaimed]; unclaimed.HasWork() && s.ledger.Empty() {
		s.enter(care.NoIdlingGame)
		s.reallocation = s.allocator.DivideArea(unclaimed.Cells)
		return
	} else if unclaimed.HasWork() && s.waiting.GrantsMayBeComing(situation) {
		return
	}
	workingElsewhere := func(p care.Peer) bool { return p.Able && p.WorkLeft > 0 && !slices.Contains(teammates, p) }
	switch needy := s.waiting.Ripe(situation, tasks, s.allocator.NeedingHelp(tasks)); {
	case len(needy) > 0:
		s.enter(care.NoIdlingGame)
		s.reallocation = s.allocator.PlayNoIdling(tasks, needy)
	case slices.ContainsFunc(tasks, workload.Task.HasWork) || slices.ContainsFunc(situation.Peers, workingElsewhere):
		s.enter(care.Idle)
	default:
		s.enter(care.Stopped)
	}
}

// enter walks the supervisor to a state that other vehicles' games have brought this one to.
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
