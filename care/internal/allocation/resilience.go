package allocation

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/partition"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// playResilience plays the resilience game for a vehicle that has dropped out and left work, if this vehicle has
// the lowest id of the players. Otherwise it returns nil. All the players become substitutes for the lost
// vehicle, and those whom the game sends to its water go there first.
func (a *Allocator) playResilience(lost care.Peer, tasks []workload.Task) *Reallocation {
	team := a.team(a.situation.Teammates(), tasks)
	if len(team.Members) < care.MaxPlayers { // in a small fleet all will have to help, and it is cheaper to cut the water once
		team.Rules.FailureNeighbours = len(team.Members)
	}
	lost.Task = workload.TaskOf(lost.ID)
	game, played := team.Resilience(lost.Member)
	self := a.situation.Self.ID
	if !played || !game.HasPlayer(self) || slices.ContainsFunc(game.Players, func(p care.Member) bool { return p.ID < self }) {
		return nil
	}
	r := a.newReallocation(game.Record(care.Resilience, lost.ID, game.Solve(a.random)))
	t := transfer{substitute: true}
	var shares []*partition.Share
	for _, move := range r.game.Moves {
		player := peer(a.situation, move.Player)
		shares = append(shares, a.emptyShare(player, player.WorkLeft))
		if move.Task == lost.Task {
			t.urgent = append(t.urgent, player.ID)
		}
	}
	r.divide(tasks[lost.Task].Cells, shares, t)
	return r
}

// redivide divides all the remaining water among the present fleet, if this vehicle has the lowest id of those
// at work. Otherwise it returns nil. Substitutes each have to make a trip to their part of a lost vehicle's
// water, whereas new shares are connected.
func (a *Allocator) redivide(inventory func() *workload.Inventory) *Reallocation {
	// Near the end the water is too broken up to cut well.
	const leastLeft, leastCellsEach = 0.3, 4
	teammates, workLeft := a.situation.Teammates(), 0.0
	for _, teammate := range teammates {
		if workLeft += teammate.WorkLeft; teammate.ID < a.situation.Self.ID && teammate.WorkLeft > 0 {
			return nil
		}
	}
	if len(teammates) < 2 || workLeft < leastLeft*a.situation.ShareTime*float64(len(teammates)) {
		return nil
	}

	shares, cells := a.presentShares(teammates, inventory())
	if len(cells) < leastCellsEach*len(teammates) || !a.mayRedivide(cells) {
		return nil
	}
	r := a.newReallocation(care.GameRecord{})
	r.divide(cells, shares, transfer{})
	return r
}

// mayRedivide refuses water that a prior has put first, since it would lose its priority. It also refuses the
// water of more than one absent owner: those are likelier cut off than dead, and so still searching it.
func (a *Allocator) mayRedivide(cells []geo.Cell) bool {
	var absent uint8
	for _, c := range cells {
		owner := a.ledger.Owner(c)
		away := !a.ledger.Able(owner.Vehicle)
		if owner.Urgent || (away && absent != 0 && owner.Vehicle != absent) {
			return false
		}
		if away {
			absent = owner.Vehicle
		}
	}
	return true
}
