package allocation

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/partition"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// divideArea makes the first shares. If the targets are expected in a small part of the water, that part is
// divided separately and marked urgent, so that every vehicle starts on it.
func (a *Allocator) divideArea(cells []geo.Cell) *Reallocation {
	r := a.newReallocation(care.GameRecord{})
	divide := func(cells []geo.Cell, urgent bool) {
		var t transfer
		var shares []*partition.Share
		for _, teammate := range a.situation.Teammates() {
			if shares = append(shares, a.emptyShare(teammate, 0)); urgent {
				t.urgent = append(t.urgent, teammate.ID)
			}
		}
		r.divide(cells, shares, t)
	}
	likely, rest := splitByTargets(a.situation, cells)
	if len(likely) > 0 {
		divide(likely, true)
	}
	divide(rest, false)
	return r
}

// splitByTargets splits off the least water that holds nearly all the expected targets, if that is small enough.
func splitByTargets(situation *care.Situation, cells []geo.Cell) (likely, rest []geo.Cell) {
	const nearlyAll, smallEnough = 0.96, 0.6
	targets, m := situation.Targets, situation.Router.Map()
	if targets == nil || targets.Uniform() {
		return nil, cells
	}
	expected := func(c geo.Cell) float64 { return targets.Density(c) * float64(m.Left(c)) }
	sorted := slices.SortedStableFunc(slices.Values(cells), func(a, b geo.Cell) int {
		return cmp.Compare(targets.Density(b), targets.Density(a))
	})
	wanted, count := 0.0, 0
	for _, c := range cells {
		wanted += nearlyAll * expected(c)
	}
	for ; count < len(sorted) && wanted > 0; count++ {
		wanted -= expected(sorted[count])
	}
	if float64(count) > smallEnough*float64(len(cells)) {
		return nil, cells
	}
	return sorted[:count:count], sorted[count:]
}

// holderOf returns the vehicle whose water a task is. Unclaimed water has a holder that is not able.
func holderOf(situation *care.Situation, task int) care.Peer { return peer(situation, uint8(task+1)) }

func working(vehicle care.Peer) bool { return vehicle.Able && vehicle.WorkLeft > 0 }

func idle(vehicle care.Peer) bool { return vehicle.Able && vehicle.WorkLeft == 0 }

// AllCovered tells whether nothing is left that this vehicle can reach, and no peer is working in other water.
func (a *Allocator) AllCovered(tasks []workload.Task) bool {
	teammates := a.situation.Teammates()
	return !slices.ContainsFunc(tasks, workload.Task.HasWork) &&
		!slices.ContainsFunc(a.situation.Peers, func(p care.Peer) bool { return working(p) && !slices.Contains(teammates, p) })
}

// NeedingHelp returns the tasks that this vehicle could speed up: any that nobody is working on, however small,
// and those that will last well beyond its trip there.
func (a *Allocator) NeedingHelp(tasks []workload.Task) (needy []int) {
	// A holder's own figure comes from its tour, but may be old. The area that is left bounds it, though only loosely,
	// since scraps take several times as long as the same area in one piece.
	const scattered = 4
	situation, chart := a.situation, a.situation.Chart()
	for i, task := range tasks {
		if !task.HasWork() {
			continue
		}
		holder := holderOf(situation, i)
		_, trip := partition.NearestCell(chart, task.Cells, situation.Self.Position)
		_, holderTrip := partition.NearestCell(chart, task.Cells, holder.Position)
		lasts := min(scattered*task.Work/a.paceOf(holder)+holderTrip/workload.SearcherOf(situation, holder.Abilities).Speed, holder.WorkLeft) + holder.BackIn
		if !working(holder) || lasts > 1.2*trip/situation.TransitSpeed+4*chart.Size/situation.Speed+situation.NoteDelay/2 {
			needy = append(needy, i)
		}
	}
	return needy
}

// PlayNoIdling sends this vehicle, and its neighbours that are nearly done, to those of the needy tasks where
// they are worth most. Each chosen task is divided so that its helpers and its holder finish together. If nothing
// has been granted yet, the whole area is divided among the whole fleet.
func (a *Allocator) PlayNoIdling(tasks []workload.Task, needy []int) *Reallocation {
	situation := a.situation
	if a.ledger.Empty() {
		return a.divideArea(tasks[workload.Unclaimed].Cells)
	}
	// Water that an idle holder has left is taken without a game, which might hand it back to a vehicle that has
	// given up on it, again and again. This way each vehicle has its tries, and then the survey ends.
	for _, task := range needy {
		if idle(holderOf(situation, task)) {
			r := a.newReallocation(care.GameRecord{})
			r.divide(tasks[task].Cells, []*partition.Share{a.emptyShare(situation.Self, 0)}, transfer{})
			return r
		}
	}
	teammates := situation.Teammates()
	team := a.team(teammates, tasks)
	players := slices.DeleteFunc(team.NoIdling(team.Members[0]).Players, func(p care.Member) bool { return slices.Contains(needy, p.Task) })
	game := team.Game(players, needy)
	r := a.newReallocation(game.Record(care.NoIdling, situation.Self.ID, game.Solve(a.random)))
	for _, task := range needy {
		if !slices.ContainsFunc(r.game.Moves, func(move care.Move) bool { return move.Task == task }) {
			continue
		}
		var t transfer
		var shares []*partition.Share
		if holder := holderOf(situation, task); working(holder) && (slices.Contains(teammates, holder) || holder.BackIn > 0) {
			kept := a.emptyShare(holder, holder.BackIn)
			kept.Cells, kept.Reported = tasks[task].Cells, holder.WorkLeft
			if holder.BackIn > 0 { // what it last reported includes the call that it is now making
				kept.Reported = 0
			}
			t.keeper, shares = holder.ID, append(shares, kept)
		}
		for _, teammate := range teammates {
			// Water that nobody is working on is shared with all who will be free in time, so that it is cut only once.
			soonFree := t.keeper == 0 && teammate.WorkLeft < tasks[task].Work/2 && !game.HasPlayer(teammate.ID)
			if soonFree || slices.Contains(r.game.Moves, care.Move{Player: teammate.ID, Task: task}) {
				shares = append(shares, a.emptyShare(teammate, teammate.WorkLeft+a.callFirst(teammate, tasks[task])))
			}
		}
		r.divide(tasks[task].Cells, shares, t)
	}
	return r
}

// callFirst returns the seconds that a helper would lose by going home for a battery, if its own would not last for
// a fair part of a task. Every home is taken to be where this vehicle's is.
func (a *Allocator) callFirst(helper care.Peer, task workload.Task) float64 {
	sortie, speed := a.situation.Sortie, a.situation.TransitSpeed
	if sortie == nil {
		return 0
	}
	there, back := helper.Position.Dist(task.Centre)/speed, task.Centre.Dist(sortie.Home)/speed
	if helper.Battery.HalfLife-helper.Worked > helper.WorkLeft+there+task.Work/4+back {
		return 0
	}
	return helper.Position.Dist(sortie.Home)/speed + sortie.Swap + back - there
}
