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

	Abilities Abilities // the zero value, as in the paper, makes it like every other member
}

// Task is a region to be searched, as a game sees it.
type Task struct {
	Centre geo.Vec
	Work   float64 // n_U/ω: the seconds that the team's reference vehicle needs for what is left
	Worth  float64 // the targets that it is still expected to hold; see Worth
}

// Team is the state of a search at the moment of a game.
type Team struct {
	Rules   Rules
	Members []Member // the living only
	Tasks   []Task
	Speed   float64 // u: in transit, m/s

	// Reference is the vehicle for which Speed and each task's Work are given. Members that have Abilities are quicker
	// or slower than it in proportion. The zero value, as in the paper, makes all members alike.
	Reference Abilities
}

// pace returns how many times quicker than the reference vehicle a member searches, and travels.
func (t Team) pace(member Member) (searching, travelling float64) {
	if t.Reference.Rate() <= 0 || member.Abilities.Rate() <= 0 {
		return 1, 1
	}
	return member.Abilities.Rate() / t.Reference.Rate(), member.Abilities.Speed / t.Reference.Speed
}

// timeLeft returns t_c, the time that a task's own vehicles need to finish it. It is 0 for None, and
// infinite for unfinished work that nobody has, so that such a task always attracts an idle vehicle.
func (t Team) timeLeft(task int) float64 {
	if task == None || t.Tasks[task].Work <= 0 {
		return 0
	}
	if pace := t.paceIn(task); pace > 0 {
		return t.Tasks[task].Work / pace
	}
	return math.Inf(1)
}

// paceIn returns how many reference vehicles the members in a task are worth together.
func (t Team) paceIn(task int) (total float64) {
	for _, member := range t.Members {
		if member.Task == task {
			searching, _ := t.pace(member)
			total += searching
		}
	}
	return total
}

// nearlyDone tells whether a member is idle or within η of it.
func (t Team) nearlyDone(member Member) bool { return t.timeLeft(member.Task) <= t.Rules.NearlyDone }

// Success returns the probability that a member's battery lasts until it has reached and finished a
// task, after finishing its own if that is nearly done.
func (t Team) Success(member Member, task int) float64 {
	searching, travelling := t.pace(member)
	end := member.Worked + member.Position.Dist(t.Tasks[task].Centre)/(t.Speed*travelling) + t.Tasks[task].Work/searching
	if task != member.Task && t.nearlyDone(member) {
		end += t.timeLeft(member.Task)
	}
	return member.Battery.Reliability(end)
}

// NoIdling sets up the game that a member starts on running out of work. It is the first player,
// and those of its κ1 nearest neighbours that are nearly done are the others.
func (t Team) NoIdling(idle Member) TaskGame {
	players := []Member{idle}
	for _, neighbour := range t.nearest(idle, t.Rules.IdleNeighbours) {
		if t.nearlyDone(neighbour) {
			players = append(players, neighbour)
		}
	}
	var tasks []int
	for task := range t.Tasks {
		if left := t.timeLeft(task); left > 0 && left >= t.Rules.WorthHelping {
			tasks = append(tasks, task)
		}
	}
	return t.Game(players, tasks)
}

// Resilience sets up the game that follows a failure. The failed vehicle is no longer a member, and
// its κ2 nearest neighbours play, nearest first. There is no game if nobody is left, if it left no
// work, or if others are in its task, since they take it over.
func (t Team) Resilience(failed Member) (game TaskGame, played bool) {
	players := t.nearest(failed, t.Rules.FailureNeighbours)
	if len(players) == 0 || t.timeLeft(failed.Task) == 0 || t.paceIn(failed.Task) > 0 {
		return TaskGame{}, false
	}
	tasks := []int{failed.Task}
	for _, player := range players {
		if !t.nearlyDone(player) && !slices.Contains(tasks, player.Task) {
			tasks = append(tasks, player.Task)
		}
	}
	return t.Game(players, tasks), true
}

// nearest returns up to count other members, nearest to centre first.
func (t Team) nearest(centre Member, count int) []Member {
	others := slices.DeleteFunc(slices.Clone(t.Members), func(m Member) bool { return m.ID == centre.ID })
	slices.SortFunc(others, func(a, b Member) int {
		return cmp.Or(cmp.Compare(a.Position.Dist(centre.Position), b.Position.Dist(centre.Position)), cmp.Compare(a.ID, b.ID))
	})
	return others[:min(count, len(others))]
}

// TaskGame is a Game together with the vehicles and tasks that its indices stand for.
type TaskGame struct {
	Game
	Players []Member
	Tasks   []int // by action: an index into Team.Tasks

	teamWorth float64
}

// Game sets up a game among any players for any tasks. Each task's worth is net of what the
// members who stay in it without playing are expected to collect.
func (t Team) Game(players []Member, tasks []int) TaskGame {
	game := TaskGame{Players: players, Tasks: tasks}
	for _, task := range t.Tasks {
		game.teamWorth += task.Worth
	}
	for _, task := range tasks {
		worth := t.Tasks[task].Worth
		for _, member := range t.Members {
			if member.Task == task && !game.HasPlayer(member.ID) {
				worth *= 1 - t.Success(member, task)
			}
		}
		game.Worth = append(game.Worth, worth)
	}
	for _, player := range players {
		success := make([]float64, len(tasks))
		for action, task := range tasks {
			success[action] = t.Success(player, task)
		}
		game.Success = append(game.Success, success)
		game.Start = append(game.Start, slices.Index(tasks, player.Task))
	}
	return game
}

// HasPlayer tells whether a vehicle plays in the game.
func (g TaskGame) HasPlayer(id uint8) bool {
	return slices.ContainsFunc(g.Players, func(p Member) bool { return p.ID == id })
}

// TaskOf returns the task that a joint action gives a player, or None.
func (g TaskGame) TaskOf(joint []int, player int) int {
	if joint[player] == None {
		return None
	}
	return g.Tasks[joint[player]]
}

// Record describes an outcome. Its gains G_P and G_T are the rise in potential from Start, as a fraction of the
// worth in the game and of all the worth that is left. The team's potential rises by just as much as the game's.
func (g TaskGame) Record(kind GameKind, trigger uint8, outcome []int) GameRecord {
	record, inGame := GameRecord{Kind: kind, Trigger: trigger}, 0.0
	for player, member := range g.Players {
		record.Moves = append(record.Moves, Move{member.ID, g.TaskOf(outcome, player)})
	}
	for _, worth := range g.Worth {
		inGame += worth
	}
	if inGame > 0 {
		rise := g.Potential(outcome) - g.Potential(g.Start)
		record.PlayerGain, record.TeamGain = rise/inGame, rise/g.teamWorth
	}
	return record
}
