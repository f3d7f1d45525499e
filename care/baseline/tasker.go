package baseline

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage/epsilonstar"
	"github.com/shoal-fleet/shoal/geo"
)

// tasker runs ε* within tasks under the paper's supervisor. Its three methods differ only in what
// a vehicle does when it runs out of work or a neighbour fails.
type tasker struct {
	method  string
	options Options
	roster  roster

	helm       helm
	machine    *epsilonstar.Machine
	random     *rand.Rand
	supervisor care.Supervisor
	tasks      []task
	home       int     // its first task
	job        job     // what it is doing, which lags its post while it finishes something nearly done
	heeded     post    // its latest post, once acted on
	convenedAt float64 // when it last started a no-idling game
	able       [256]bool
	workLeft   float64

	nextReview, nextSearch, nextCensus float64
}

func (t *tasker) Note(from uint8, note []byte) {
	t.roster.take(from, note)
	t.nextSearch = 0
}

func (t *tasker) Step(scene *care.Situation, crew care.Vehicle) care.Status {
	if t.helm.water == nil {
		t.helm.water, t.random = newWater(scene.Router), t.options.random(scene.Self.ID)
		t.machine = epsilonstar.New(t.helm.water, t.helm.chart.Tiling, t.random)
		t.supervisor.Fire(care.TurnedOn)
	}
	t.helm.look(scene)
	if scene.Now >= t.nextReview || t.roster.tasks != len(t.tasks) || t.roster.posts[scene.Self.ID] != t.heeded {
		t.nextReview = scene.Now + 1
		t.enrol(scene, crew)
		t.watchPeers(scene, crew)
		t.heed(scene)
	}
	if t.helm.update(scene) {
		t.work(scene, crew)
	}
	return care.Status{State: t.supervisor.State(), Task: t.job.task, WorkLeft: t.workLeft}
}

// enrol settles how the area is cut, and takes the first task.
func (t *tasker) enrol(scene *care.Situation, crew care.Vehicle) {
	count, first := t.options.Tasks, t.options.FirstTask
	if count == 0 {
		count = min(1+len(scene.Peers), 255)
		if first = slices.IndexFunc(scene.Peers, func(p care.Peer) bool { return p.ID > scene.Self.ID }); first < 0 {
			first = len(scene.Peers)
		}
	}
	// A vehicle that is first heard after the start has no task of its own.
	if t.roster.tasks == 0 || scene.Now < 2*scene.NoteDelay {
		t.roster.tasks = max(t.roster.tasks, count)
	}
	if len(t.tasks) != t.roster.tasks {
		t.tasks, t.job = layOut(t.helm.chart, t.roster.tasks), noJob
		t.home = min(first, len(t.tasks)-1)
		t.helm.scrap()
	}
	if !t.roster.posted(scene.Self.ID) {
		t.roster.assign(crew, scene.Self.ID, job{t.home, wholeTask}, care.TurnedOn)
	}
}

// watchPeers answers failures, and makes room for others in this vehicle's task.
func (t *tasker) watchPeers(scene *care.Situation, crew care.Vehicle) {
	own, crowded := t.roster.jobOf(scene.Self.ID), false
	for _, peer := range scene.Peers {
		if t.able[peer.ID] && !peer.Able {
			if t.nextSearch = 0; t.method == CARE {
				t.playResilience(peer, scene, crew)
			}
		}
		if t.able[peer.ID] = peer.Able; !peer.Able {
			continue
		}
		if peer.Task != care.None && peer.Task < len(t.tasks) {
			t.tasks[peer.Task].seenAt = scene.Now
		}
		if other := t.roster.jobOf(peer.ID); own != noJob && other.task == own.task {
			clash := own.part == wholeTask || other.part == own.part && peer.ID < scene.Self.ID
			crowded = crowded || clash && t.sharesBasin(peer)
		}
	}
	if crowded && t.method != NonCooperative && own == t.roster.jobOf(scene.Self.ID) {
		t.roster.assign(crew, scene.Self.ID, t.nextPart(own.task, scene), care.Assigned)
	}
}

// heed acts on a new post, unless the vehicle should first finish a task that is nearly done.
func (t *tasker) heed(scene *care.Situation) {
	latest := t.roster.posts[scene.Self.ID]
	if latest == t.heeded {
		return
	}
	t.heeded = latest
	if t.job != noJob && latest.task != t.job.task {
		t.tasks[t.job.task].census(t.helm.water)
		if left := t.tasks[t.job.task].workIn(t.job.part); left > 0 && float64(left)*cellTime(scene) <= 2*scene.Rules.NearlyDone {
			return
		}
	}
	t.takeUp(latest, scene)
}

func (t *tasker) takeUp(p post, scene *care.Situation) {
	// The vehicle may have been in no game of its own, so the post also tells which it was called into.
	if p.cause != care.NeighbourFailed || !t.supervisor.Fire(care.NeighbourFailed) {
		t.supervisor.Fire(care.NeighbourDone)
	}
	if p.task == care.None {
		t.supervisor.Fire(care.Unassigned)
		t.job, t.workLeft = noJob, 0
		t.helm.scrap()
		return
	}
	if t.supervisor.State() == care.Stopped {
		t.supervisor = care.Supervisor{}
		t.supervisor.Fire(care.TurnedOn)
	}
	t.supervisor.Fire(care.Assigned)
	if p.job == t.job {
		return
	}
	t.helm.scrap()
	if region := t.tasks[p.task].regionOf(p.part); p.task == t.job.task && t.job.part == wholeTask {
		t.machine.Restrict(region)
	} else {
		t.machine.Begin(region, scene.Self.Position)
	}
	t.job, t.nextSearch, t.nextCensus = p.job, 0, 0
}

// work adds a cell to the route, or looks for another job.
func (t *tasker) work(scene *care.Situation, crew care.Vehicle) {
	if scene.Now < t.nextSearch {
		if t.job == noJob {
			t.helm.rest(crew)
		}
		return
	}
	if t.job == noJob {
		t.nextSearch = scene.Now + idleInterval(scene)
		t.seekWork(scene, crew)
		return
	}
	if c := t.machine.Next(t.helm.end, t.helm.heading); c != geo.NoCell {
		t.helm.task(c, scene, crew)
		t.estimateWork(scene)
		return
	}
	if !t.helm.rest(crew) {
		t.nextSearch = scene.Now + min(0.25*cellTime(scene), settling)
		return
	}
	finished := t.job
	t.job = noJob
	if t.heeded.job == finished {
		t.roster.assign(crew, scene.Self.ID, t.nextPart(finished.task, scene), care.Assigned)
		t.heeded = t.roster.posts[scene.Self.ID]
	}
	t.supervisor.Fire(care.TaskDone)
	t.takeUp(t.heeded, scene)
}

// estimateWork counts down between censuses, which are too dear to take at every cell.
func (t *tasker) estimateWork(scene *care.Situation) {
	if t.workLeft -= cellTime(scene); t.workLeft <= 0 || scene.Now >= t.nextCensus {
		own := &t.tasks[t.job.task]
		own.census(t.helm.water)
		t.workLeft, t.nextCensus = float64(own.workIn(t.job.part))*cellTime(scene), scene.Now+scene.ShareTime/6
	}
}

// seekWork is what an idle vehicle does from time to time.
func (t *tasker) seekWork(scene *care.Situation, crew care.Vehicle) {
	t.helm.rest(crew)
	left := t.census()
	if left == 0 && t.helm.anotherRound() {
		t.nextSearch = 0
		return
	}
	switch {
	case left == 0:
		t.supervisor.Fire(care.AllCovered)
	case t.method != NonCooperative:
		t.playNoIdling(scene, crew)
	case t.tasks[t.home].work > 0:
		t.roster.assign(crew, scene.Self.ID, job{t.home, wholeTask}, care.Assigned)
	case !othersWorking(scene):
		t.supervisor.Fire(care.AllCovered) // all that it will ever cover
	}
}

// census counts the wanted cells of every task, and returns their sum.
func (t *tasker) census() int {
	total := 0
	for i := range t.tasks {
		t.tasks[i].census(t.helm.water)
		total += t.tasks[i].work
	}
	return total
}
