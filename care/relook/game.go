package relook

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/care"
)

// choose plays for the open doubts, and sets out on the one that falls to this vehicle. Each player solves
// the same game and claims only its own part, so nobody waits on a vehicle that has not heard.
func (s *Strategy) choose() {
	scene := s.scene
	s.waiting = slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return p.Able && p.Task == Task })
	open := slices.DeleteFunc(slices.Clone(s.contacts.Unconfirmed()), func(d Contact) bool {
		return s.tries[d.ID] >= mostTries || s.claims.taken(scene, d.ID)
	})
	if len(open) == 0 {
		return
	}
	s.waiting = true
	team := s.team(open)
	players := team.NoIdling(team.Members[0]).Players
	slices.SortFunc(players, func(a, b care.Member) int { return cmp.Compare(a.ID, b.ID) })
	contest := team.Contest(players, nearestTasks(team, players))
	outcome := contest.Solve(s.random)

	// Two players gain something from one task, but a second look is wanted only once.
	self := slices.IndexFunc(players, func(p care.Member) bool { return p.ID == scene.Self.ID })
	task := contest.TaskOf(outcome, self)
	for rival := range players {
		better := cmp.Or(cmp.Compare(team.Success(players[rival], task), team.Success(players[self], task)), cmp.Compare(self, rival)) > 0
		if better && contest.TaskOf(outcome, rival) == task && s.deferred < mostDeferrals {
			s.deferred++
			return
		}
	}
	s.deferred = 0
	if s.begin(open[task]) {
		played := care.GameRecord{Kind: care.NoIdling, Trigger: scene.Self.ID, Shares: true, Moves: []care.Move{{Player: scene.Self.ID, Task: Task}}}
		played.PlayerGain, played.TeamGain = contest.Gains(outcome)
		s.crew.Report(played)
	}
}

// mostDeferrals is how many games in a row a vehicle leaves a task to a rival that does not take it up.
const mostDeferrals = 10

// team has this vehicle first, and then the free ones in the same water. Every doubt is worth the same, so
// the game turns on who can most surely get to which.
func (s *Strategy) team(open []Contact) care.Team {
	scene := s.scene
	team := care.Team{Rules: scene.Rules, Speed: scene.TransitSpeed}
	for _, doubt := range open {
		team.Tasks = append(team.Tasks, care.Task{Centre: doubt.Position, Work: 2 * s.runIn() / scene.Speed, Worth: 1})
	}
	// A battery far larger than the job would make every task equally sure, however far off.
	ageing, basin := care.BatteryForShare(scene.ShareTime), scene.Router.Basin(scene.Self.Position)
	for _, peer := range append([]care.Peer{scene.Self}, scene.Peers...) {
		free := peer.Able && peer.Health == care.Alive && (peer.State == care.Idle || peer.State == care.Stopped)
		if peer.ID == scene.Self.ID || free && scene.Router.Basin(peer.Position) == basin {
			team.Members = append(team.Members, care.Member{
				ID: peer.ID, Position: peer.Position, Task: care.None, Battery: ageing, Worked: scene.ShareTime,
			})
		}
	}
	return team
}

// nearestTasks keeps the game small: each player's nearest few.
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

// begin sets out for a doubt, or gives it up if this vehicle has no way to pass it.
func (s *Strategy) begin(doubt Contact) bool {
	route := s.routePast(doubt)
	if route == nil {
		s.tries[doubt.ID] = mostTries
		return false
	}
	s.tries[doubt.ID]++
	s.looking, s.doubt = true, doubt
	s.contacts.Watch(doubt)
	s.crew.Publish(s.claims.next(s.scene.Self.ID, doubt.ID))
	s.crew.Follow(route, s.scene.Speed)
	return true
}
