package baseline

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// targetsPerShare sets the scale of worths where there is no prior. It is the middle of the paper's
// range, which Max-Logit's temperature suits.
const targetsPerShare = 16

// optimizer is the paper's Optimizer: it keeps the tasks, plays the games for them, and assigns the jobs.
type optimizer struct {
	cells       *cellMap
	random      *rand.Rand
	assignments *assignments
	tasks       []task
}

// noIdlingGame sets up the game of this idle vehicle, alone or with its nearly idle neighbours.
func (o *optimizer) noIdlingGame(situation *care.Situation, alone bool) (care.Team, care.TaskGame) {
	team := o.team(situation, care.None)
	if alone {
		team.Rules.IdleNeighbours = 0
	}
	game := team.NoIdling(team.Members[0])
	// A vehicle sent to a task with no free sub-region would only wait there.
	open := slices.DeleteFunc(slices.Clone(game.Tasks), func(task int) bool {
		return o.freePart(task, situation.Self.Position, o.takenParts(task, team.Members, game.Players)) == noJob
	})
	return team, team.Game(game.Players, open)
}

// respondFirst sends this idle vehicle to the task that is best for it alone.
func (o *optimizer) respondFirst(situation *care.Situation, vehicle care.Vehicle) {
	team, game := o.noIdlingGame(situation, true)
	o.announce(team, game, game.Solve(o.random), care.NeighbourDone, vehicle)
}

// playNoIdling plays CARE's no-idling game, and tells whether there was any task to play for.
func (o *optimizer) playNoIdling(situation *care.Situation, vehicle care.Vehicle, alone bool) bool {
	team, game := o.noIdlingGame(situation, alone)
	if len(game.Tasks) > 0 {
		outcome := game.MaxLogit(care.PaperLearning(), o.random)
		o.announce(team, game, outcome, care.NeighbourDone, vehicle)
		vehicle.Report(game.Record(care.NoIdling, situation.Self.ID, outcome))
	}
	return len(game.Tasks) > 0
}

// playResilience answers a failure, if this vehicle is the nearest to it. The paper's players take
// turns over a perfect radio; here one of them plays every turn, which gives the same outcomes.
func (o *optimizer) playResilience(failed care.Peer, ownTask int, situation *care.Situation, vehicle care.Vehicle) {
	nearer := func(other care.Member) bool {
		return cmp.Or(cmp.Compare(other.Position.Dist(failed.Position), situation.Self.Position.Dist(failed.Position)), cmp.Compare(other.ID, situation.Self.ID)) < 0
	}
	if slices.ContainsFunc(situation.Peers, func(p care.Peer) bool { return p.Able && nearer(p.Member) && o.sharesBasin(p) }) {
		return
	}
	o.countWork()
	team := o.team(situation, ownTask)
	failed.Task = o.assignments.jobOf(failed.ID).task
	game, played := team.Resilience(failed.Member)
	if !played {
		return
	}
	outcome := game.MaxLogit(care.PaperLearning(), o.random)
	o.announce(team, game, outcome, care.NeighbourFailed, vehicle)
	vehicle.Report(game.Record(care.Resilience, failed.ID, outcome))
}

// team describes the search as of the last count of work. This vehicle, now working in ownTask, is its first member.
func (o *optimizer) team(situation *care.Situation, ownTask int) care.Team {
	team := care.Team{Rules: situation.Rules, Speed: situation.TransitSpeed, Members: o.members(situation)}
	for i := range o.tasks {
		task := &o.tasks[i]
		work := float64(task.work) * cellTime(situation)
		// The last cells of a task are left to the vehicle that is finishing them, even if that vehicle already
		// has its next assignment, or the news of its last passes has yet to arrive.
		unassigned := !slices.ContainsFunc(team.Members, func(m care.Member) bool { return m.Task == i })
		if unassigned && work <= 2*situation.Rules.NearlyDone && (situation.Now < task.seenAt+situation.NoteDelay || ownTask == i) {
			work = 0
		}
		team.Tasks = append(team.Tasks, care.Task{
			Centre: centreOf(task.region, o.cells.chart.Size), Work: work, Worth: o.worth(task.region, work, situation),
		})
	}
	return team
}

// members returns this vehicle and then the peers that can work the same water, each with its assigned task.
func (o *optimizer) members(situation *care.Situation) []care.Member {
	members := []care.Member{situation.Self.Member}
	for _, peer := range situation.Peers {
		if peer.Able && o.sharesBasin(peer) {
			members = append(members, peer.Member)
		}
	}
	for i := range members {
		members[i].Task = o.assignments.jobOf(members[i].ID).task
	}
	return members
}

func (o *optimizer) sharesBasin(peer care.Peer) bool {
	basin := o.cells.router.Basin(peer.Position)
	return basin == o.cells.basin() || basin == coverage.NoBasin
}

// worth returns the paper's worth if a prior says how many targets to expect, and otherwise goes by the water left.
func (o *optimizer) worth(region image.Rectangle, work float64, situation *care.Situation) float64 {
	if situation.Targets == nil || situation.Targets.Uniform() || work == 0 {
		return targetsPerShare * work / situation.ShareTime
	}
	chart, expected, found := o.cells.chart, 0.0, 0
	for _, c := range wetCells(chart, region) {
		expected += situation.Targets.Prior(c) * float64(chart.Water.Count(c)) * chart.SquareArea()
	}
	for _, find := range situation.Targets.Finds() {
		if c := chart.CellAt(find); c != geo.NoCell && image.Pt(chart.ColRow(c)).In(region) {
			found++
		}
	}
	return care.Worth(expected, found)
}

// announce publishes a game's outcome. Players who join a task choose their sub-regions in order of their
// chance of success, and one for whom none is left stays idle.
func (o *optimizer) announce(team care.Team, game care.TaskGame, outcome []int, cause care.Event, vehicle care.Vehicle) {
	var movers []care.Member
	for player, member := range game.Players {
		if game.TaskOf(outcome, player) != member.Task {
			movers = append(movers, member)
		}
	}
	for action, task := range game.Tasks {
		var joining []int
		for player, member := range game.Players {
			if outcome[player] == action && member.Task != task {
				joining = append(joining, player)
			}
		}
		slices.SortStableFunc(joining, func(a, b int) int { return cmp.Compare(game.Success[b][action], game.Success[a][action]) })
		taken := o.takenParts(task, team.Members, movers)
		for _, player := range joining {
			member, next := game.Players[player], job{task, wholeTask}
			if len(taken) > 0 || len(joining) > 1 {
				next = o.freePart(task, member.Position, taken)
			}
			taken = append(taken, next)
			o.assignments.assign(vehicle, member.ID, next, cause)
		}
	}
}

// takenParts returns the sub-regions of a task that its members hold, or will hold once others join them.
func (o *optimizer) takenParts(task int, members, leaving []care.Member) []job {
	var taken []job
	for _, member := range members {
		if member.Task != task || slices.ContainsFunc(leaving, func(m care.Member) bool { return m.ID == member.ID }) {
			continue
		}
		held := o.assignments.jobOf(member.ID)
		if held.part == wholeTask {
			held = o.freePart(task, member.Position, taken)
		}
		taken = append(taken, held)
	}
	return taken
}

// freePart returns the nearest unfinished sub-region of a task that is not taken, or noJob.
func (o *optimizer) freePart(task int, from geo.Vec, taken []job) job {
	best, least := noJob, math.Inf(1)
	for i, part := range o.tasks[task].parts {
		distance := from.Dist(centreOf(part.region, o.cells.chart.Size))
		if part.work > 0 && distance < least && !slices.Contains(taken, job{task, i}) {
			best, least = job{task, i}, distance
		}
	}
	return best
}

// nextPart returns the sub-region that this vehicle should move to within a task, or noJob.
func (o *optimizer) nextPart(task int, situation *care.Situation) job {
	o.tasks[task].countWork(o.cells)
	// Of two that each took the whole task, the lower id chooses first, or each might leave it to the other.
	others := slices.DeleteFunc(o.members(situation)[1:], func(m care.Member) bool {
		return m.ID > situation.Self.ID && o.assignments.jobOf(m.ID).part == wholeTask && o.assignments.jobOf(situation.Self.ID).part == wholeTask
	})
	return o.freePart(task, situation.Self.Position, o.takenParts(task, others, nil))
}

// countWork counts the wanted cells of every task, and returns their sum.
func (o *optimizer) countWork() int {
	total := 0
	for i := range o.tasks {
		o.tasks[i].countWork(o.cells)
		total += o.tasks[i].work
	}
	return total
}
