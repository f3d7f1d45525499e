// Package sharing is the default strategy, shoal. It keeps CARE's supervisor and games, but its shares are
// connected and take equally long, and no water is ever left without a vehicle. docs/sharing.md describes it.
package sharing

import (
	"math"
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
	fleet      *allocation.FleetWatch
	balancer   *allocation.Balancer

	reallocation *allocation.Reallocation // the outcome of the present game, while it is being carried out
	waitingSince float64                  // when it began to wait for its turn, or last heard a grant
	scannedAt    float64                  // when it last scanned the chart for work
	news         bool                     // a grant or a change in the fleet has been heard of since then
}

// New returns the strategy of the vehicle with a given id.
func New(chart *geo.Chart, self uint8, seed uint64) *Strategy {
	s := &Strategy{ledger: claims.NewLedger(chart.Len())}
	s.situation.Self.ID = self
	s.ledger.SetAble(self, true)
	s.finder = workload.NewFinder(&s.situation, s.ledger.Holder)
	s.executor = execution.New(&s.situation, s.finder)
	s.allocator = allocation.New(&s.situation, s.ledger, rand.New(rand.NewPCG(seed, uint64(self))))
	s.fleet = allocation.NewFleetWatch(s.allocator, s.finder.Inventory)
	s.balancer = allocation.NewBalancer(s.allocator, s.finder.Inventory)
	return s
}

// Note implements care.Strategy.
func (s *Strategy) Note(from uint8, note []byte) {
	if winner, losers := s.ledger.Note(from, note); len(losers) > 0 {
		if self := s.situation.Self.ID; winner == self || slices.Contains(losers, self) {
			s.executor.ShareChanged()
		}
		s.fleet.Granted(winner)
	}
	s.balancer.Cancel()
	s.news, s.waitingSince = true, s.situation.Now
}

// Step implements care.Strategy. The supervisor's state chooses what the vehicle does, and whatever comes of
// that is the event that moves the supervisor.
func (s *Strategy) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	s.situation = *situation
	if s.fleet.Update() {
		s.news = true
		s.balancer.Cancel()
		if s.ledger.HasSubstitutes() { // water may have moved between an owner and its substitute
			s.executor.ShareChanged()
		}
	}
	switch s.supervisor.State() {
	case care.Start:
		s.fire(care.TurnedOn)
	case care.Working:
		s.work(vehicle)
	case care.ResilienceGame:
		s.reallocate(vehicle)
	case care.NoIdlingGame:
		s.playNoIdling(vehicle)
	case care.Idle:
		s.idle(vehicle)
	case care.Stopped:
		if tasks, scanned := s.scan(); scanned && !s.allocator.AllCovered(tasks) {
			s.fire(care.Reopened)
		}
	}
	status := care.Status{State: s.supervisor.State(), Task: care.None, WorkLeft: s.executor.WorkLeft(), Spent: s.executor.Spent()}
	if status.WorkLeft > 0 {
		status.Task = workload.TaskOf(situation.Self.ID)
	}
	return status
}

// fire moves the supervisor. The new state starts its wait afresh, and may scan for work at once.
func (s *Strategy) fire(event care.Event) {
	s.supervisor.Fire(event)
	s.balancer.Cancel()
	s.waitingSince, s.scannedAt = s.situation.Now, math.Inf(-1)
}

// work searches the share until it is done, or until a change in the fleet calls for a game.
func (s *Strategy) work(vehicle care.Vehicle) {
	if s.search(vehicle); !s.executor.Busy() {
		s.fire(care.TaskDone)
	} else if s.reallocation = s.fleet.AnswerLoss(); s.reallocation != nil {
		s.fire(care.NeighbourFailed)
	} else if s.reallocation = s.fleet.AnswerLastingChange(s.executor.Steering()); s.reallocation != nil {
		s.fire(care.FleetChanged)
	} else {
		s.balancer.Step(vehicle)
	}
}

// reallocate carries out the outcome of a game. Meanwhile the vehicle goes on searching any water that it has.
func (s *Strategy) reallocate(vehicle care.Vehicle) {
	s.search(vehicle)
	switch done := s.reallocation.Step(vehicle, s.executor.Steering()); {
	case !done:
		return
	case s.executor.Busy():
		s.fire(care.Assigned)
	default:
		s.fire(care.Unassigned)
		s.scannedAt, s.news = s.situation.Now, false // the same game at once would end the same way
	}
	s.reallocation = nil
}

// playNoIdling waits for this vehicle's turn, and then plays for whatever needs help. Another vehicle's game may
// give it water first.
func (s *Strategy) playNoIdling(vehicle care.Vehicle) {
	if s.reallocation != nil {
		s.reallocate(vehicle)
		return
	}
	if s.search(vehicle) {
		s.fire(care.Assigned)
		return
	}
	waited := s.situation.Now - s.waitingSince
	if waited < s.allocator.Patience(nil) { // its turn cannot have come, so the scan is spared
		return
	}
	tasks, scanned := s.scan()
	if !scanned || s.executor.Busy() {
		return
	}
	if needy := s.allocator.NeedingHelp(tasks); len(needy) == 0 {
		s.fire(care.Unassigned)
	} else if waited >= s.allocator.Patience(needy) {
		s.reallocation = s.allocator.PlayNoIdling(tasks, needy)
	}
}

// idle watches for a grant, for water that needs help, and for the end of the survey.
func (s *Strategy) idle(vehicle care.Vehicle) {
	if s.search(vehicle) {
		s.fire(care.Granted)
		return
	}
	switch tasks, scanned := s.scan(); {
	case !scanned || s.executor.Busy():
	case len(s.allocator.NeedingHelp(tasks)) > 0:
		s.fire(care.HelpNeeded)
	case s.allocator.AllCovered(tasks):
		s.fire(care.AllCovered)
	}
}

// search steps the executor, and tells whether the vehicle has water to search.
func (s *Strategy) search(vehicle care.Vehicle) bool {
	s.executor.Step(vehicle, s.ledger.IncompleteFor(s.situation.Self.ID))
	s.situation.Self.WorkLeft = s.executor.WorkLeft()
	return s.situation.Self.WorkLeft > 0
}

// scan returns the fleet's tasks if it is time to look at them again, which is sooner after news. It also tells
// the executor of any water of this vehicle's own that has become reachable or needed.
func (s *Strategy) scan() (tasks []workload.Task, scanned bool) {
	since := s.situation.Now - s.scannedAt
	if since < max(2, s.situation.ShareTime/400) && (!s.news || since < 1) {
		return nil, false
	}
	s.scannedAt, s.news = s.situation.Now, false
	inventory := s.finder.Inventory()
	if len(inventory.Share().Cells) > 0 {
		s.executor.ShareChanged()
	}
	return inventory.Tasks(), true
}
