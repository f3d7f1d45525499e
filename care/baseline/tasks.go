package baseline

import (
	"image"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/epsilonstar"
	"github.com/shoal-fleet/shoal/geo"
)

// taskStrategy runs ε* within tasks under the paper's supervisor. Its three methods differ only in what
// a vehicle does when it runs out of work or a neighbour fails.
type taskStrategy struct {
	method      string
	options     Options
	assignments assignments

	route      route
	machine    *epsilonstar.Machine
	lanes      *laneSearch // nil unless it replaces ε*
	optimizer  optimizer
	supervisor care.Supervisor
	home       int        // its first task
	job        job        // what it is doing, which lags behind its assignment while it finishes something nearly done
	followed   assignment // its latest assignment, once acted on
	playedAt   float64    // when it last started a no-idling game
	able       [256]bool
	workLeft   float64

	nextReview, nextSearch, nextCount float64
}

func (t *taskStrategy) Note(from uint8, note []byte) {
	t.assignments.take(from, note)
	t.nextSearch = 0
}

func (t *taskStrategy) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	if t.route.cellMap == nil {
		t.route.cellMap = newCellMap(situation.Router)
		t.optimizer = optimizer{cells: t.route.cellMap, random: rand.New(rand.NewPCG(t.options.Seed, uint64(situation.Self.ID))), assignments: &t.assignments}
		t.machine = epsilonstar.New(t.route.cellMap, t.route.chart.Tiling, t.optimizer.random)
		if t.options.Lanes {
			t.lanes, t.route.threshold = newLaneSearch(), coverage.SliverSquares // the planner sees to smaller remnants itself
		}
		t.supervisor.Fire(care.TurnedOn)
	}
	t.route.look(situation)
	if situation.Now >= t.nextReview || t.assignments.tasks != len(t.optimizer.tasks) || t.assignments.latest[situation.Self.ID] != t.followed {
		t.nextReview = situation.Now + 1
		t.agreeLayout(situation, vehicle)
		t.watchPeers(situation, vehicle)
		t.followAssignment(situation)
	}
	if t.lanes != nil {
		t.workInLanes(situation, vehicle)
	} else if t.route.update(situation) {
		t.work(situation, vehicle)
	}
	return care.Status{State: t.supervisor.State(), Task: t.job.task, WorkLeft: t.workLeft}
}

// agreeLayout agrees with the others on how the area is cut, and takes the first task.
func (t *taskStrategy) agreeLayout(situation *care.Situation, vehicle care.Vehicle) {
	count, first := t.options.Tasks, t.options.FirstTask
	if count == 0 {
		count = min(1+len(situation.Peers), care.LastVehicle)
		if first = slices.IndexFunc(situation.Peers, func(p care.Peer) bool { return p.ID > situation.Self.ID }); first < 0 {
			first = len(situation.Peers)
		}
	}
	// A vehicle that is first heard after the start has no task of its own.
	if t.assignments.tasks == 0 || situation.Now < 2*situation.NoteDelay {
		t.assignments.tasks = max(t.assignments.tasks, count)
	}
	if len(t.optimizer.tasks) != t.assignments.tasks {
		t.optimizer.tasks, t.job = layOut(t.route.chart, t.assignments.tasks), noJob
		t.home = min(first, len(t.optimizer.tasks)-1)
		t.route.discard()
	}
	if !t.assignments.has(situation.Self.ID) {
		t.assignments.assign(vehicle, situation.Self.ID, job{t.home, wholeTask}, care.TurnedOn)
	}
}

// watchPeers answers failures, and makes room for others in this vehicle's task.
func (t *taskStrategy) watchPeers(situation *care.Situation, vehicle care.Vehicle) {
	own, crowded := t.assignments.jobOf(situation.Self.ID), false
	for _, peer := range situation.Peers {
		if t.able[peer.ID] && !peer.Able {
			if t.nextSearch = 0; t.method == CARE {
				t.optimizer.playResilience(peer, t.job.task, situation, vehicle)
			}
		}
		if t.able[peer.ID] = peer.Able; !peer.Able {
			continue
		}
		if peer.Task != care.None && peer.Task < len(t.optimizer.tasks) {
			t.optimizer.tasks[peer.Task].seenAt = situation.Now
		}
		if other := t.assignments.jobOf(peer.ID); own != noJob && other.task == own.task {
			clash := own.part == wholeTask || other.part == own.part && peer.ID < situation.Self.ID
			crowded = crowded || clash && t.optimizer.sharesBasin(peer)
		}
	}
	if crowded && t.method != NonCooperative && own == t.assignments.jobOf(situation.Self.ID) {
		t.assignments.assign(vehicle, situation.Self.ID, t.optimizer.nextPart(own.task, situation), care.Assigned)
	}
}

// followAssignment acts on a new assignment, unless the vehicle should first finish a task that is nearly done.
func (t *taskStrategy) followAssignment(situation *care.Situation) {
	latest := t.assignments.latest[situation.Self.ID]
	if latest == t.followed {
		return
	}
	t.followed = latest
	if t.job != noJob && latest.task != t.job.task {
		t.optimizer.tasks[t.job.task].countWork(t.route.cellMap)
		if left := t.optimizer.tasks[t.job.task].workIn(t.job.part); left > 0 && float64(left)*cellTime(situation) <= 2*situation.Rules.NearlyDone {
			return
		}
	}
	t.beginJob(latest, situation)
}

func (t *taskStrategy) beginJob(p assignment, situation *care.Situation) {
	// The vehicle may have been in no game of its own, so the assignment also says which game it was called into.
	if p.cause != care.NeighbourFailed || !t.supervisor.Fire(care.NeighbourFailed) {
		t.supervisor.Fire(care.NeighbourDone)
	}
	if p.task == care.None {
		t.supervisor.Fire(care.Unassigned)
		t.job, t.workLeft = noJob, 0
		t.route.discard()
		return
	}
	if t.supervisor.State() == care.Stopped {
		t.supervisor.Fire(care.Reopened)
		t.supervisor.Fire(care.Granted)
	}
	t.supervisor.Fire(care.Assigned)
	if p.job == t.job {
		return
	}
	t.route.discard()
	if region := t.optimizer.tasks[p.task].regionOf(p.part); p.task == t.job.task && t.job.part == wholeTask {
		t.machine.Restrict(region)
	} else {
		t.machine.Begin(region, situation.Self.Position)
	}
	t.job, t.nextSearch, t.nextCount = p.job, 0, 0
}

// work adds a cell to the route, or looks for another job.
func (t *taskStrategy) work(situation *care.Situation, vehicle care.Vehicle) {
	if situation.Now < t.nextSearch {
		if t.job == noJob {
			t.route.finish(vehicle)
		}
		return
	}
	if t.job == noJob {
		t.nextSearch = situation.Now + idleInterval(situation)
		t.seekWork(situation, vehicle)
		return
	}
	if c := t.machine.Next(t.route.end, t.route.heading); c != geo.NoCell {
		t.route.task(c, situation, vehicle)
		t.estimateWork(situation)
		return
	}
	if !t.route.finish(vehicle) {
		t.nextSearch = situation.Now + min(0.25*cellTime(situation), mapDelay)
		return
	}
	t.finishJob(situation, vehicle)
}

// workInLanes is work with the default strategy's planner.
func (t *taskStrategy) workInLanes(situation *care.Situation, vehicle care.Vehicle) {
	var region image.Rectangle
	if t.job != noJob {
		region = t.optimizer.tasks[t.job.task].regionOf(t.job.part)
	}
	var done bool
	switch t.workLeft, done = t.lanes.step(region, situation, vehicle); {
	case t.workLeft > 0:
		t.route.lastReached = situation.Now
	case t.job == noJob:
		t.work(situation, vehicle)
	case done:
		for _, c := range wetCells(t.route.chart, region) { // whatever the planner has left, it has given up on
			if t.route.wanted(c) {
				t.route.visits[c] = mostVisits
			}
		}
		t.finishJob(situation, vehicle)
	}
}

// finishJob moves on to another sub-region of the task, or to an assignment that was waiting, or goes idle.
func (t *taskStrategy) finishJob(situation *care.Situation, vehicle care.Vehicle) {
	finished := t.job
	t.job = noJob
	if t.followed.job == finished {
		t.assignments.assign(vehicle, situation.Self.ID, t.optimizer.nextPart(finished.task, situation), care.Assigned)
		t.followed = t.assignments.latest[situation.Self.ID]
	}
	t.supervisor.Fire(care.TaskDone)
	t.beginJob(t.followed, situation)
}

// estimateWork counts down between counts of the work, which are too slow to make at every cell.
func (t *taskStrategy) estimateWork(situation *care.Situation) {
	if t.workLeft -= cellTime(situation); t.workLeft <= 0 || situation.Now >= t.nextCount {
		own := &t.optimizer.tasks[t.job.task]
		own.countWork(t.route.cellMap)
		t.workLeft, t.nextCount = float64(own.workIn(t.job.part))*cellTime(situation), situation.Now+situation.ShareTime/6
	}
}

// seekWork is what an idle vehicle does from time to time.
func (t *taskStrategy) seekWork(situation *care.Situation, vehicle care.Vehicle) {
	t.route.finish(vehicle)
	left := t.optimizer.countWork()
	if left == 0 && t.route.anotherRound() {
		t.nextSearch = 0
		return
	}
	switch {
	case left == 0:
		t.supervisor.Fire(care.AllCovered)
	case t.method == FirstResponder:
		t.optimizer.respondFirst(situation, vehicle)
	case t.method == CARE:
		// Neighbours may hand back work that they cannot do, so a vehicle that got nowhere after its last game
		// plays the next alone.
		if t.optimizer.playNoIdling(situation, vehicle, t.playedAt > t.route.lastReached) {
			t.playedAt = situation.Now
		}
	case t.optimizer.tasks[t.home].work > 0:
		t.assignments.assign(vehicle, situation.Self.ID, job{t.home, wholeTask}, care.Assigned)
	case !othersWorking(situation):
		t.supervisor.Fire(care.AllCovered) // it has covered all that it ever will
	}
}
