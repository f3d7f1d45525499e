package allocation

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/workload"
)

// Patience is the turn-taking rule. It returns how many seconds a vehicle that wants to hand out some needy tasks
// should wait first, counted from when it began to want to or last heard a grant.
//
// Two games for the same water do no harm, but one is wasted. So vehicles that are looking for work take turns in
// order of id, and news that is on its way goes before them all. Each turn has a time limit, so that a vehicle or
// a note that never comes holds nobody up for long. With nothing ahead of it, a vehicle does not wait.
func (a *Allocator) Patience(needy []int) (seconds float64) {
	situation, first := a.situation, a.ledger.Empty()
	turn, news := situation.NoteDelay, a.ledger.Incomplete()
	if first { // the first division takes much longer to compute and to send than any game
		turn = 4*situation.NoteDelay + 2*float64(len(situation.Peers)) + situation.ShareTime/500
	}
	for _, p := range situation.Peers {
		switch {
		case p.Health != care.Alive:
		case !p.Able:
			news = news || first // it may be about to start, and should then have a share
		case p.ID < situation.Self.ID && p.WorkLeft == 0 && p.State != care.Idle && p.State != care.Stopped:
			seconds += turn
		}
	}
	switch doubtful := slices.ContainsFunc(needy, a.mayBeStale); {
	case doubtful && !situation.InSync:
		return seconds + 20*situation.NoteDelay
	case doubtful || news:
		return seconds + 2*situation.NoteDelay
	}
	return seconds
}

// mayBeStale tells whether a task may seem unattended only because news is late. Unclaimed water may have been
// granted. An idle holder may have swept its water, or may have yet to hear that it holds it.
func (a *Allocator) mayBeStale(task int) bool {
	if task == workload.Unclaimed {
		return !a.ledger.Empty() || slices.ContainsFunc(a.situation.Peers, working)
	}
	return idle(holderOf(a.situation, task))
}
