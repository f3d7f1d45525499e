package allocation

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/workload"
)

// Waiting holds an idle vehicle back while another vehicle, or late news, may make its game needless.
type Waiting struct {
	BegunAt, IdleSince, LastNoteAt float64
	holderIdleSince                [256]float64 // by task
}

// OthersFirst tells whether to wait for news, or for a vehicle with a lower id to finish its game.
func (w *Waiting) OthersFirst(situation *care.Situation, ledger *claims.Ledger) bool {
	waited, delay, peers := situation.Now-w.IdleSince, situation.NoteDelay, situation.Peers
	ahead := func(p care.Peer) bool { return p.Able && p.Health == care.Alive && p.ID < situation.Self.ID }
	if ledger.Empty() && len(peers) > 0 {
		starting := slices.ContainsFunc(peers, func(p care.Peer) bool { return !p.Able && p.Health == care.Alive })
		dividing := 2*float64(len(peers)) + situation.ShareTime/500 // more than the first division needs
		return (starting && waited < delay) || (slices.ContainsFunc(peers, ahead) && waited < 4*delay+dividing)
	}
	return (ledger.Incomplete() && waited < 4*delay) || (!situation.InSync && situation.Now-w.BegunAt < delay) ||
		(waited < delay && slices.ContainsFunc(peers, func(p care.Peer) bool { return ahead(p) && p.State == care.NoIdlingGame }))
}

// GrantsMayBeComing tells whether unclaimed water may only be waiting for its grant to arrive.
func (w *Waiting) GrantsMayBeComing(situation *care.Situation) bool {
	turn := 1.0
	for _, teammate := range situation.Teammates() {
		if teammate.ID < situation.Self.ID && teammate.WorkLeft == 0 {
			turn++
		}
	}
	return situation.Now-w.LastNoteAt < 2*turn*situation.NoteDelay
}

// Ripe drops the needy tasks whose holders have only just gone idle, since news of their sweeping may be late.
func (w *Waiting) Ripe(situation *care.Situation, tasks []workload.Task, needy []int) []int {
	for i, task := range tasks {
		if holder := holderOf(situation, i); !task.HasWork() || working(holder) || !holder.Able {
			w.holderIdleSince[i] = 0
		} else if w.holderIdleSince[i] == 0 {
			w.holderIdleSince[i] = situation.Now
		}
	}
	return slices.DeleteFunc(needy, func(task int) bool {
		holder, waited := holderOf(situation, task), situation.Now-w.holderIdleSince[task]
		return holder.Able && !working(holder) && (waited <= 2*situation.NoteDelay || (!situation.InSync && waited <= 20*situation.NoteDelay))
	})
}
