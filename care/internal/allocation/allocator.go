// Package allocation decides who gets which water. It plays CARE's two games, has the contested water divided
// among the vehicles that they choose, and publishes the grants. One vehicle solves each game and announces the
// result, so a game costs no rounds of messages.
package allocation

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/partition"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// Allocator makes one vehicle's decisions about the fleet's water. Each decision gives a Reallocation to carry out.
type Allocator struct {
	situation *care.Situation
	ledger    *claims.Ledger
	random    *rand.Rand
}

// New returns an allocator that reads a situation and a ledger, which its caller keeps up to date.
func New(situation *care.Situation, ledger *claims.Ledger, random *rand.Rand) *Allocator {
	return &Allocator{situation, ledger, random}
}

// Reallocation is a decision that is being carried out: water to divide and grant, and then a game to report.
type Reallocation struct {
	situation *care.Situation
	ledger    *claims.Ledger
	game      care.GameRecord
	transfers []transfer
	begunAt   float64
}

// transfer is one division, and how to grant its result.
type transfer struct {
	*partition.Division
	keeper     uint8 // the vehicle that is working on the water, and keeps whatever is not granted away; or 0
	underWay   bool  // the vehicles are searching the water meanwhile, and only cells that change hands are granted
	substitute bool
	urgent     []uint8 // the vehicles that are to search their part before their other water
}

func (a *Allocator) newReallocation(game care.GameRecord) *Reallocation {
	game.Shares = true
	return &Reallocation{situation: a.situation, ledger: a.ledger, game: game, begunAt: a.situation.Now}
}

// divide adds a transfer of some cells.
func (r *Reallocation) divide(cells []geo.Cell, shares []*partition.Share, t transfer) {
	r.add(partition.Begin(r.request(), cells, shares), t)
}

func (r *Reallocation) add(division *partition.Division, t transfer) {
	t.Division = division
	r.transfers = append(r.transfers, t)
}

func (r *Reallocation) request() tour.Request {
	return workload.Request(r.situation, nil, workload.BulkThreshold)
}

// Step does a short stage of the work, and tells whether it is all done. It does more at a time if the vehicle
// is not being steered, since there are then no set-points to hold up.
func (r *Reallocation) Step(vehicle care.Vehicle, steering bool) (done bool) {
	budget := partition.StepBudget
	if !steering {
		budget *= 4
	}
	t := r.transfers[0]
	if t.underWay {
		t.Follow(r.situation.Now-r.begunAt, func(id uint8) geo.Vec { return peer(r.situation, id).Position })
	}
	if t.Step(budget) {
		r.transfers = r.transfers[1:]
		r.grant(vehicle, t)
	}
	if len(r.transfers) > 0 {
		return false
	}
	if slices.ContainsFunc(r.game.Moves, func(move care.Move) bool { return move.Task != care.None }) {
		vehicle.Report(r.game)
	}
	return true
}

// grant publishes a finished division, unless the water would be done about as soon without it.
func (r *Reallocation) grant(vehicle care.Vehicle, t transfer) {
	situation := r.situation
	before := t.Before
	if t.keeper != 0 {
		keeper := peer(situation, t.keeper)
		before = keeper.WorkLeft + keeper.BackIn
	}
	worthwhile := before == 0 || t.Makespan+replanningTime(situation) < before
	for _, share := range t.Best {
		if t.underWay {
			share.Cells = slices.DeleteFunc(slices.Clone(share.Cells), func(c geo.Cell) bool { return r.ledger.Holder(c).Vehicle == share.Vehicle })
		}
		if worthwhile && len(share.Cells) > 0 && share.Vehicle != t.keeper {
			title := claims.Title{Vehicle: share.Vehicle, Substitute: t.substitute, Urgent: slices.Contains(t.urgent, share.Vehicle)}
			for _, note := range r.ledger.Grant(title, share.Cells, situation.Router.Map().Left) {
				vehicle.Publish(note)
			}
		} else if at := slices.Index(r.game.Moves, care.Move{Player: share.Vehicle, Task: workload.TaskOf(t.keeper)}); at >= 0 {
			r.game.Moves[at].Task = care.None
		}
	}
}

// replanningTime returns the seconds that a grant costs: the news takes a while, and a new plan takes some track.
func replanningTime(situation *care.Situation) float64 {
	return situation.Chart().Size/situation.Speed + situation.NoteDelay/4
}

// peer returns what is known of a vehicle, which may be this one. One that was never heard is not able.
func peer(situation *care.Situation, id uint8) care.Peer {
	if id == situation.Self.ID {
		return situation.Self
	}
	if at := slices.IndexFunc(situation.Peers, func(p care.Peer) bool { return p.ID == id }); at >= 0 {
		return situation.Peers[at]
	}
	return care.Peer{Member: care.Member{ID: id}}
}

// emptyShare returns a share for a vehicle that has so many seconds of other work.
func (a *Allocator) emptyShare(vehicle care.Peer, busy float64) *partition.Share {
	return &partition.Share{Vehicle: vehicle.ID, Searcher: workload.SearcherOf(a.situation, vehicle.Abilities), Position: vehicle.Position, Busy: busy}
}

// presentShares returns the bulk work that some vehicles hold, and all of its cells in order.
func (a *Allocator) presentShares(vehicles []care.Peer, inventory *workload.Inventory) (shares []*partition.Share, cells []geo.Cell) {
	tasks := inventory.BulkTasks()
	for _, vehicle := range vehicles {
		share := a.emptyShare(vehicle, 0)
		share.Cells = tasks[workload.TaskOf(vehicle.ID)].Cells
		shares, cells = append(shares, share), append(cells, share.Cells...)
	}
	slices.Sort(cells)
	return shares, cells
}

// paceOf returns how many times quicker than this vehicle another one searches.
func (a *Allocator) paceOf(vehicle care.Peer) float64 {
	return workload.SearcherOf(a.situation, vehicle.Abilities).Rate() / workload.Self(a.situation).Rate()
}

// team returns the state of the search as the games see it.
func (a *Allocator) team(teammates []care.Peer, tasks []workload.Task) care.Team {
	situation := a.situation
	team := care.Team{Rules: situation.Rules, Speed: situation.TransitSpeed, Reference: situation.Self.Abilities}
	for _, task := range tasks {
		team.Tasks = append(team.Tasks, task.Task)
	}
	// A battery far larger than the job would make every task sure to succeed, and so none worth helping with.
	// Such a battery is replaced by the paper's, which is scaled to the job.
	scaled := care.BatteryForShare(situation.ShareTime)
	for _, teammate := range teammates {
		member := teammate.Member
		if member.Battery.Reliability(member.Worked+situation.ShareTime) > scaled.Reliability(situation.Now+situation.ShareTime) {
			member.Battery, member.Worked = scaled, situation.Now
		}
		if member.Task = care.None; teammate.WorkLeft > 0 {
			member.Task = workload.TaskOf(teammate.ID)
			team.Tasks[member.Task].Work = max(team.Tasks[member.Task].Work, teammate.WorkLeft*a.paceOf(teammate))
		}
		team.Members = append(team.Members, member)
	}
	return team
}
