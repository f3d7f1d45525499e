package baseline

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// targetsPerShare sets the scale of worths where there is no prior. It is the middle of the paper's
// range, which Max-Logit's temperature suits.
const targetsPerShare = 16

// playNoIdling finds work for this idle vehicle: with its nearly idle neighbours under CARE, and
// by itself as a first responder.
func (t *tasker) playNoIdling(scene *care.Situation, crew care.Vehicle) {
	team := t.team(scene)
	// Neighbours may hand back work that they cannot do, so a vehicle that got nowhere after its last game
	// plays the next alone.
	if t.method == FirstResponder || t.convenedAt > t.helm.lastReached {
		team.Rules.IdleNeighbours = 0
	}
	contest := team.NoIdling(team.Members[0])
	// A vehicle sent to a task with no free sub-region would only wait there.
	open := slices.DeleteFunc(slices.Clone(contest.Tasks), func(task int) bool {
		return t.seat(task, scene.Self.Position, t.seated(task, team.Members, contest.Players)) == noJob
	})
	if len(open) == 0 {
		return
	}
	contest = team.Contest(contest.Players, open)
	if t.method == FirstResponder {
		t.announce(team, contest, contest.Solve(t.random), care.NeighbourDone, crew)
		return
	}
	t.convenedAt = scene.Now
	outcome := contest.MaxLogit(care.PaperLearning(), t.random)
	t.announce(team, contest, outcome, care.NeighbourDone, crew)
	crew.Report(record(care.NoIdling, scene.Self.ID, contest, outcome))
}

// playResilience answers a failure, if this vehicle is the nearest to it. The paper's players take
// turns over a perfect radio; here one of them plays every turn, which gives the same outcomes.
func (t *tasker) playResilience(failed care.Peer, scene *care.Situation, crew care.Vehicle) {
	nearer := func(other care.Member) bool {
		return cmp.Or(cmp.Compare(other.Position.Dist(failed.Position), scene.Self.Position.Dist(failed.Position)), cmp.Compare(other.ID, scene.Self.ID)) < 0
	}
	if slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return p.Able && nearer(p.Member) && t.sharesBasin(p) }) {
		return
	}
	t.census()
	team := t.team(scene)
	failed.Task = t.roster.jobOf(failed.ID).task
	contest, played := team.Resilience(failed.Member)
	if !played {
		return
	}
	outcome := contest.MaxLogit(care.PaperLearning(), t.random)
	t.announce(team, contest, outcome, care.NeighbourFailed, crew)
	crew.Report(record(care.Resilience, failed.ID, contest, outcome))
}

// team describes the search as of the last census. This vehicle is its first member.
func (t *tasker) team(scene *care.Situation) care.Team {
	team := care.Team{Rules: scene.Rules, Speed: scene.TransitSpeed, Members: t.members(scene)}
	for i := range t.tasks {
		task := &t.tasks[i]
		work := float64(task.work) * cellTime(scene)
		// The end of a task stays with whoever is finishing it, though that one has its next post or its
		// last strokes are still on the air.
		unposted := !slices.ContainsFunc(team.Members, func(m care.Member) bool { return m.Task == i })
		if unposted && work <= 2*scene.Rules.NearlyDone && (scene.Now < task.seenAt+scene.NoteDelay || t.job.task == i) {
			work = 0
		}
		team.Tasks = append(team.Tasks, care.Task{
			Centre: centreOf(task.region, t.helm.chart.Size), Work: work, Worth: t.worth(task.region, work, scene),
		})
	}
	return team
}

// members returns this vehicle and then the peers that can work the same water, each with its posted task.
func (t *tasker) members(scene *care.Situation) []care.Member {
	members := []care.Member{scene.Self.Member}
	for _, peer := range scene.Peers {
		if peer.Able && t.sharesBasin(peer) {
			members = append(members, peer.Member)
		}
	}
	for i := range members {
		members[i].Task = t.roster.jobOf(members[i].ID).task
	}
	return members
}

func (t *tasker) sharesBasin(peer care.Peer) bool {
	basin := t.helm.router.Basin(peer.Position)
	return basin == t.helm.basin() || basin == coverage.NoBasin
}

// worth is the paper's, if a prior says how many targets to expect, and otherwise goes by the water left.
func (t *tasker) worth(region image.Rectangle, work float64, scene *care.Situation) float64 {
	if scene.Targets == nil || scene.Targets.Uniform() || work == 0 {
		return targetsPerShare * work / scene.ShareTime
	}
	chart, expected, found := t.helm.chart, 0.0, 0
	for _, c := range wetCells(chart, region) {
		expected += scene.Targets.Prior(c) * float64(chart.Water.Count(c)) * chart.SquareArea()
	}
	for _, find := range scene.Targets.Finds() {
		if c := chart.CellAt(find); c != geo.NoCell && image.Pt(chart.ColRow(c)).In(region) {
			found++
		}
	}
	return care.Worth(expected, found)
}

// announce posts a game's outcome. Players who join a task choose their sub-regions in order of their
// chance of success, and one for whom none is left stays idle.
func (t *tasker) announce(team care.Team, contest care.Contest, outcome []int, cause care.Event, crew care.Vehicle) {
	var movers []care.Member
	for player, member := range contest.Players {
		if contest.TaskOf(outcome, player) != member.Task {
			movers = append(movers, member)
		}
	}
	for action, task := range contest.Tasks {
		var joining []int
		for player, member := range contest.Players {
			if outcome[player] == action && member.Task != task {
				joining = append(joining, player)
			}
		}
		slices.SortStableFunc(joining, func(a, b int) int { return cmp.Compare(contest.Success[b][action], contest.Success[a][action]) })
		taken := t.seated(task, team.Members, movers)
		for _, player := range joining {
			member, next := contest.Players[player], job{task, wholeTask}
			if len(taken) > 0 || len(joining) > 1 {
				next = t.seat(task, member.Position, taken)
			}
			taken = append(taken, next)
			t.roster.assign(crew, member.ID, next, cause)
		}
	}
}

// seated returns the sub-regions of a task that its members hold, or will hold once others join them.
func (t *tasker) seated(task int, members, leaving []care.Member) []job {
	var taken []job
	for _, member := range members {
		if member.Task != task || slices.ContainsFunc(leaving, func(m care.Member) bool { return m.ID == member.ID }) {
			continue
		}
		held := t.roster.jobOf(member.ID)
		if held.part == wholeTask {
			held = t.seat(task, member.Position, taken)
		}
		taken = append(taken, held)
	}
	return taken
}

// seat returns the nearest unfinished sub-region of a task that is not taken, or noJob.
func (t *tasker) seat(task int, from geo.Vec, taken []job) job {
	best, least := noJob, math.Inf(1)
	for i, part := range t.tasks[task].parts {
		distance := from.Dist(centreOf(part.region, t.helm.chart.Size))
		if part.work > 0 && distance < least && !slices.Contains(taken, job{task, i}) {
			best, least = job{task, i}, distance
		}
	}
	return best
}

// nextPart returns the sub-region that this vehicle should move to within a task, or noJob.
func (t *tasker) nextPart(task int, scene *care.Situation) job {
	t.tasks[task].census(t.helm.water)
	// Of two that each took the whole task, the lower id chooses first, or each might leave it to the other.
	others := slices.DeleteFunc(t.members(scene)[1:], func(m care.Member) bool {
		return m.ID > scene.Self.ID && t.roster.jobOf(m.ID).part == wholeTask && t.roster.jobOf(scene.Self.ID).part == wholeTask
	})
	return t.seat(task, scene.Self.Position, t.seated(task, others, nil))
}

func record(kind care.GameKind, trigger uint8, contest care.Contest, outcome []int) care.GameRecord {
	played := care.GameRecord{Kind: kind, Trigger: trigger}
	played.PlayerGain, played.TeamGain = contest.Gains(outcome)
	for player, member := range contest.Players[:min(len(contest.Players), care.MaxPlayers)] {
		played.Moves = append(played.Moves, care.Move{Player: member.ID, Task: contest.TaskOf(outcome, player)})
	}
	return played
}
