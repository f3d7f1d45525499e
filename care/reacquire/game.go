package reacquire

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
)

// mostDeferrals is how many games in a row a vehicle leaves a contact to a rival that does not take it up.
const mostDeferrals = 10

// chooser plays the game for contacts. Each free vehicle solves the same game and claims only its own part of the
// outcome, so nobody waits for a vehicle that has not heard.
type chooser struct {
	random    *rand.Rand
	deferrals int
}

// choose returns the one of the open contacts that this vehicle should look at, and the record of the game.
func (c *chooser) choose(situation *care.Situation, open []Contact) (target Contact, record care.GameRecord, won bool) {
	if len(open) == 0 {
		return target, record, false
	}
	team := teamFor(situation, open)
	players := team.NoIdling(team.Members[0]).Players
	slices.SortFunc(players, func(a, b care.Member) int { return cmp.Compare(a.ID, b.ID) })
	game := team.Game(players, nearestTasks(team, players))
	record = game.Record(care.NoIdling, situation.Self.ID, game.Solve(c.random))

	// The game may send two players to one contact, but one look is enough. The likelier to succeed takes it.
	self := slices.IndexFunc(players, func(p care.Member) bool { return p.ID == situation.Self.ID })
	task := record.Moves[self].Task
	for rival := range players {
		better := cmp.Or(cmp.Compare(team.Success(players[rival], task), team.Success(players[self], task)), cmp.Compare(self, rival)) > 0
		if better && record.Moves[rival].Task == task && c.deferrals < mostDeferrals {
			c.deferrals++
			return target, record, false
		}
	}
	c.deferrals = 0
	record.Shares, record.Moves = true, []care.Move{{Player: situation.Self.ID, Task: Task}}
	return open[task], record, true
}

// teamFor returns this vehicle and then its free teammates, with a task for each contact. All contacts are worth
// the same, so the game depends only on who can most surely reach which.
func teamFor(situation *care.Situation, open []Contact) care.Team {
	team := care.Team{Rules: situation.Rules, Speed: situation.TransitSpeed}
	for _, contact := range open {
		team.Tasks = append(team.Tasks, care.Task{Centre: contact.Position, Work: 2 * runIn(situation) / situation.Speed, Worth: 1})
	}
	// A real battery that is far larger than the job would make every task equally sure, however far off.
	scaled := care.BatteryForShare(situation.ShareTime)
	for i, peer := range situation.Teammates() {
		if i == 0 || free(peer.State) {
			team.Members = append(team.Members, care.Member{
				ID: peer.ID, Position: peer.Position, Task: care.None, Battery: scaled, Worked: situation.ShareTime,
			})
		}
	}
	return team
}

// nearestTasks returns the few tasks nearest to each player, which keeps the game small.
func nearestTasks(team care.Team, players []care.Member) (tasks []int) {
	const each = 2
	order := make([]int, len(team.Tasks))
	for i := range order {
		order[i] = i
	}
	for _, player := range players {
		slices.SortStableFunc(order, func(a, b int) int {
			return cmp.Compare(team.Tasks[a].Centre.Dist(player.Position), team.Tasks[b].Centre.Dist(player.Position))
		})
		tasks = append(tasks, order[:min(each, len(order))]...)
	}
	slices.Sort(tasks)
	return slices.Compact(tasks)
}
