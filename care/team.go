package care

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Rules say who plays a game, and for which tasks. Times are in seconds.
type Rules struct {
	IdleNeighbours    int     // κ1: how many neighbours an idle vehicle calls on
	FailureNeighbours int     // κ2: how many neighbours of a failed vehicle play
	NearlyDone        float64 // η: a vehicle with no more than this left finishes before it moves
	WorthHelping      float64 // γ: a task with at least this left attracts idle vehicles
}

// RulesForShare returns the paper's rules, with η and γ at 4% and 25% of the time one share takes.
func RulesForShare(shareSeconds float64) Rules {
	return Rules{IdleNeighbours: 6, FailureNeighbours: 3, NearlyDone: 0.04 * shareSeconds, WorthHelping: 0.25 * shareSeconds}
}

// Member is a working vehicle, as a game sees it.
type Member struct {
	ID       uint8
	Position geo.Vec
	Task     int // an index into Team.Tasks, or None
	Battery  Battery
	Worked   float64 // t_k: seconds of work so far
}

// Task is a region to be searched, as a game sees it.
type Task struct {
	Centre geo.Vec
	Work   float64 // n_U/ω: the seconds that one vehicle needs for what is left
	Worth  float64 // the targets that it is still expected to hold; see Worth
}

// Team is the state of a search at the moment of a game.
type Team struct {
	Rules   Rules
	Members []Member // the living only
	Tasks   []Task
	Speed   float64 // u: in transit, m/s

	// Distance gives the length of the trip to a task. Nil means the straight line to its centre.
	Distance func(member Member, task int) float64
}

// TimeLeft returns t_c, the time that a task's own vehicles need to finish it. It is 0 for None, and
// infinite for unfinished work that nobody has, so that such a task always attracts an idle vehicle.
func (t Team) TimeLeft(task int) float64 {
	if task == None || t.Tasks[task].Work <= 0 {
		return 0
	}
	if crew := t.crew(task); crew > 0 {
		return t.Tasks[task].Work / float64(crew)
	}
	return math.Inf(1)
}

func (t Team) crew(task int) int {
	count := 0
	for _, member := range t.Members {
		if member.Task == task {
			count++
		}
	}
	return count
}

// NearlyDone tells whether a member is idle or within η of it.
func (t Team) NearlyDone(member Member) bool { return t.TimeLeft(member.Task) <= t.Rules.NearlyDone }

// Success returns the probability that a member's battery lasts until it has reached and finished a
// task, after finishing its own if that is nearly done.
func (t Team) Success(member Member, task int) float64 {
	distance := member.Position.Dist(t.Tasks[task].Centre)
	if t.Distance != nil {
		distance = t.Distance(member, task)
	}
	end := member.Worked + distance/t.Speed + t.Tasks[task].Work
	if task != member.Task && t.NearlyDone(member) {
		end += t.TimeLeft(member.Task)
	}
	return member.Battery.Reliability(end)
}

// NoIdling sets up the game that a member starts on running out of work. It is the first player,
// and those of its κ1 nearest neighbours that are nearly done are the others.
func (t Team) NoIdling(idle Member) Contest {
	players := []Member{idle}
	for _, neighbour := range t.nearest(idle, t.Rules.IdleNeighbours) {
		if t.NearlyDone(neighbour) {
			players = append(players, neighbour)
		}
	}
	var tasks []int
	for task := range t.Tasks {
		if left := t.TimeLeft(task); left > 0 && left >= t.Rules.WorthHelping {
			tasks = append(tasks, task)
		}
	}
	return t.Contest(players, tasks)
}

// Resilience sets up the game that follows a failure. The failed vehicle is no longer a member, and
// its κ2 nearest neighbours play, nearest first. There is no game if nobody is left, if it left no
// work, or if others are in its task, since they take it over.
func (t Team) Resilience(failed Member) (contest Contest, played bool) {
	players := t.nearest(failed, t.Rules.FailureNeighbours)
	if len(players) == 0 || t.TimeLeft(failed.Task) == 0 || t.crew(failed.Task) > 0 {
		return Contest{}, false
	}
	tasks := []int{failed.Task}
	for _, player := range players {
		if !t.NearlyDone(player) && !slices.Contains(tasks, player.Task) {
			tasks = append(tasks, player.Task)
		}
	}
	return t.Contest(players, tasks), true
}

// nearest returns up to count other members, nearest to centre first.
func (t Team) nearest(centre Member, count int) []Member {
	others := slices.DeleteFunc(slices.Clone(t.Members), func(m Member) bool { return m.ID == centre.ID })
	slices.SortFunc(others, func(a, b Member) int {
		return cmp.Or(cmp.Compare(a.Position.Dist(centre.Position), b.Position.Dist(centre.Position)), cmp.Compare(a.ID, b.ID))
	})
	return others[:min(count, len(others))]
}

// Contest is a Game together with the vehicles and tasks that its indices stand for.
type Contest struct {
	Game
	Players []Member
	Tasks   []int // by action: an index into Team.Tasks

	teamWorth float64
}

// Contest sets up a game among any players for any tasks. Each task's worth is net of what the
// members who stay in it without playing are expected to collect.
func (t Team) Contest(players []Member, tasks []int) Contest {
	contest := Contest{Players: players, Tasks: tasks}
	for _, task := range t.Tasks {
		contest.teamWorth += task.Worth
	}
	for _, task := range tasks {
		worth := t.Tasks[task].Worth
		for _, member := range t.Members {
			if member.Task == task && !slices.ContainsFunc(players, func(p Member) bool { return p.ID == member.ID }) {
				worth *= 1 - t.Success(member, task)
			}
		}
		contest.Worth = append(contest.Worth, worth)
	}
	for _, player := range players {
		success := make([]float64, len(tasks))
		for action, task := range tasks {
			success[action] = t.Success(player, task)
		}
		contest.Success = append(contest.Success, success)
		contest.Start = append(contest.Start, slices.Index(tasks, player.Task))
	}
	return contest
}

// TaskOf returns the task that a joint action gives a player, or None.
func (c Contest) TaskOf(joint []int, player int) int {
	if joint[player] == None {
		return None
	}
	return c.Tasks[joint[player]]
}

// Gains returns G_P and G_T: the rise in potential from Start to outcome, as a part of the worth in
// the game and of all the worth that is left. The team's potential rises by just as much as the game's.
func (c Contest) Gains(outcome []int) (players, team float64) {
	contested := 0.0
	for _, worth := range c.Worth {
		contested += worth
	}
	if contested == 0 {
		return 0, 0
	}
	rise := c.Potential(outcome) - c.Potential(c.Start)
	return rise / contested, rise / c.teamWorth
}
