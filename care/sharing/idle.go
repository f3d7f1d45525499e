package sharing

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// seekWork is what a vehicle with no water of its own does: divide the area if nobody has, play the
// no-idling game, or stop.
func (s *Strategy) seekWork() {
	scene := s.scene
	if s.idleSince == 0 {
		s.idleSince, s.news = scene.Now+1e-9, true
		s.enter(care.NoIdlingGame)
	}
	period := max(2, scene.ShareTime/400)
	if since := scene.Now - s.lookedAt; (since < period && !(s.news && since >= 1)) || s.othersFirst() {
		return
	}
	s.lookedAt, s.news = scene.Now, false
	if share := s.share(); len(share.now) > 0 {
		s.plan(share)
		return
	}

	mates, pools := s.crewmates(), s.pools(coverage.SliverSquares)
	if !slices.ContainsFunc(pools, func(p pool) bool { return p.Work > 0 }) {
		pools = s.pools(s.sliverThreshold())
	}
	if s.ledger.clock == 0 && pools[unclaimedTask].Work > 0 {
		s.enter(care.NoIdlingGame)
		s.divideArea(pools[unclaimedTask].cells, mates)
		return
	}
	if pools[unclaimedTask].Work > 0 && s.grantsMayBeComing(mates) {
		return
	}
	if tasks := s.tasksToHelp(pools); len(tasks) > 0 {
		s.enter(care.NoIdlingGame)
		if !s.takeAbandoned(pools, tasks) {
			s.playNoIdling(mates, pools, tasks)
		}
		return
	}
	if slices.ContainsFunc(pools, func(p pool) bool { return p.Work > 0 }) ||
		slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return p.Able && p.WorkLeft > 0 && !s.amongst(mates, p) }) {
		s.enter(care.Idle)
	} else {
		s.enter(care.Stopped)
	}
}

func (s *Strategy) amongst(mates []care.Peer, peer care.Peer) bool {
	return slices.ContainsFunc(mates, func(mate care.Peer) bool { return mate.ID == peer.ID })
}

// othersFirst tells whether to wait for news, or for a vehicle with a lower id to finish its game. Two games
// at once do no harm, but one of them is wasted.
func (s *Strategy) othersFirst() bool {
	scene := s.scene
	waited := scene.Now - s.idleSince
	if s.ledger.clock == 0 && len(scene.Peers) > 0 {
		starting := slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return !p.Able && p.Health == care.Alive })
		led := slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return p.Able && p.Health == care.Alive && p.ID < s.self })
		dividing := 2*float64(len(scene.Peers)) + scene.ShareTime/500 // more than the leader needs
		return (starting && waited < scene.NoteDelay) || (led && waited < 4*scene.NoteDelay+dividing)
	}
	if len(s.ledger.awaited) > 0 && waited < 4*scene.NoteDelay {
		return true
	}
	if !scene.InSync && scene.Now-s.begunAt < scene.NoteDelay {
		return true
	}
	return waited < scene.NoteDelay && slices.ContainsFunc(scene.Peers, func(p care.Peer) bool {
		return p.Able && p.Health == care.Alive && p.ID < s.self && p.State == care.NoIdlingGame
	})
}

// grantsMayBeComing tells whether water that nobody has may only be waiting for its grant to arrive. The
// idle give up waiting one after another, or each would divide it anew.
func (s *Strategy) grantsMayBeComing(mates []care.Peer) bool {
	turn := 1.0
	for _, mate := range mates {
		if mate.ID < s.self && mate.WorkLeft == 0 {
			turn++
		}
	}
	return s.scene.Now-s.notedAt < 2*turn*s.scene.NoteDelay
}

// divideArea makes the first shares. Where targets are expected in a small part of the water, that part is
// divided first, so that every vehicle starts on it.
func (s *Strategy) divideArea(cells []geo.Cell, mates []care.Peer) {
	claimants := func() (all []*claimant) {
		for _, mate := range mates {
			all = append(all, claimantOf(mate, 0))
		}
		return all
	}
	rich, poor := s.richWater(cells)
	if len(rich) > 0 {
		s.beginDeal(rich, claimants(), deal{urgent: func(uint8) bool { return true }})
	}
	s.beginDeal(poor, claimants(), deal{})
}

// richWater splits off the least water that holds nearly all the expected targets, if that is little enough.
func (s *Strategy) richWater(cells []geo.Cell) (rich, poor []geo.Cell) {
	const nearlyAll, littleEnough = 0.96, 0.6
	prospects, m := s.scene.Targets, s.scene.Router.Map()
	if prospects.Uniform() {
		return nil, cells
	}
	expected := func(c geo.Cell) float64 { return prospects.Density(c) * float64(m.Left(c)) }
	sorted := slices.SortedStableFunc(slices.Values(cells), func(a, b geo.Cell) int {
		return cmp.Compare(prospects.Density(b), prospects.Density(a))
	})
	wanted, count := 0.0, 0
	for _, c := range cells {
		wanted += nearlyAll * expected(c)
	}
	for ; count < len(sorted) && wanted > 0; count++ {
		wanted -= expected(sorted[count])
	}
	if float64(count) > littleEnough*float64(len(cells)) {
		return nil, cells
	}
	return sorted[:count:count], sorted[count:]
}

// tasksToHelp returns the tasks that this vehicle could speed up: any that nobody is working on, however
// small, and those that will last well beyond its trip there.
func (s *Strategy) tasksToHelp(pools []pool) (tasks []int) {
	scene := s.scene
	chart := scene.Router.Map().Chart
	for task, p := range pools {
		holder := s.peer(uint8(task + 1))
		working := holder.Able && holder.WorkLeft > 0 && task != unclaimedTask
		if p.Work == 0 || working || !holder.Able {
			s.freeSince[task] = 0
		} else if s.freeSince[task] == 0 {
			s.freeSince[task] = scene.Now
		}
		switch {
		case p.Work == 0:
		case working:
			// The holder may itself be a long way from its water.
			_, trip := nearestCell(chart, p.cells, scene.Self.Position)
			_, ownTrip := nearestCell(chart, p.cells, holder.Position)
			if min(p.Work+ownTrip/scene.Speed, holder.WorkLeft) > 1.2*trip/scene.TransitSpeed+4*chart.Size/scene.Speed+scene.NoteDelay/2 {
				tasks = append(tasks, task)
			}
		// A holder that stands idle cannot get there, or has yet to hear of it, or has swept it and the news is late.
		case !holder.Able || (scene.Now-s.freeSince[task] > 2*scene.NoteDelay && (scene.InSync || scene.Now-s.freeSince[task] > 20*scene.NoteDelay)):
			tasks = append(tasks, task)
		}
	}
	return tasks
}

// takeAbandoned takes water whose holder stands idle, if there is any. A game might hand it to a vehicle that
// has already given it up, and so on for ever; this way each vehicle has its tries, and then it is over.
func (s *Strategy) takeAbandoned(pools []pool, tasks []int) bool {
	for _, task := range tasks {
		holder := s.peer(uint8(task + 1))
		switch {
		case task == unclaimedTask || !holder.Able || holder.WorkLeft > 0:
			continue
		case holder.ID == s.self:
			s.countTries(pools[task].cells)
		default:
			s.beginDeal(pools[task].cells, []*claimant{claimantOf(s.peer(s.self), 0)}, deal{})
		}
		return true
	}
	return false
}

// playNoIdling sends this vehicle, and its neighbours that are nearly done, to the tasks where they are worth
// most, and has each such task divided.
func (s *Strategy) playNoIdling(mates []care.Peer, pools []pool, tasks []int) {
	team := s.team(mates, pools)
	players := slices.DeleteFunc(team.NoIdling(team.Members[0]).Players, func(player care.Member) bool {
		return slices.Contains(tasks, player.Task)
	})
	s.play(care.NoIdling, s.self, team.Contest(players, tasks))
	for _, task := range tasks {
		if !slices.ContainsFunc(s.game.Moves, func(move care.Move) bool { return move.Task == task }) {
			continue
		}
		var d deal
		var claimants []*claimant
		holder := s.peer(uint8(task + 1))
		if holder.Able && holder.WorkLeft > 0 && s.amongst(mates, holder) {
			d.keeper, claimants = holder.ID, append(claimants, claimantOf(holder, 0))
		}
		for _, mate := range mates {
			// Water that nobody has is shared with all who will be free in time, so that it is cut only once.
			soonFree := d.keeper == 0 && mate.WorkLeft < pools[task].Work/2 &&
				!slices.ContainsFunc(s.game.Moves, func(move care.Move) bool { return move.Player == mate.ID })
			if soonFree || slices.Contains(s.game.Moves, care.Move{Player: mate.ID, Task: task}) {
				claimants = append(claimants, claimantOf(mate, mate.WorkLeft*s.scene.Speed))
			}
		}
		s.beginDeal(pools[task].cells, claimants, d)
	}
}
