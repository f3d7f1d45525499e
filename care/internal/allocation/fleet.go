package allocation

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/workload"
)

// FleetWatch notices vehicles that drop out, return or start late, and has an Allocator answer each change.
type FleetWatch struct {
	allocator *Allocator
	inventory func() *workload.Inventory

	begunAt     float64 // negative before the first Update
	changedAt   float64 // 0 once the last change has been answered
	checkLosses bool    // a vehicle that is unable to work may hold water
}

// NewFleetWatch returns a watch that calls inventory when it needs to know what is left to search.
func NewFleetWatch(allocator *Allocator, inventory func() *workload.Inventory) *FleetWatch {
	return &FleetWatch{allocator: allocator, inventory: inventory, begunAt: -1}
}

// Update tells the ledger which peers are able, and returns whether that has changed.
func (w *FleetWatch) Update() (changed bool) {
	situation, ledger := w.allocator.situation, w.allocator.ledger
	// A vehicle that changes batteries starts afresh with each, and finding the fleet then is no change in it.
	backFromCall := w.begunAt < 0 && situation.Sortie != nil
	if w.begunAt < 0 {
		w.begunAt = situation.Now
	}
	for i := range situation.Peers {
		changed = ledger.SetAble(situation.Peers[i].ID, situation.Peers[i].Able) || changed
	}
	if w.checkLosses = w.checkLosses || changed; changed && !ledger.Empty() && !backFromCall {
		w.changedAt = situation.Now
	}
	return changed
}

// Granted says that a vehicle has been granted water. The issuer may not have known that the vehicle was lost.
func (w *FleetWatch) Granted(vehicle uint8) {
	w.checkLosses = w.checkLosses || !w.allocator.ledger.Able(vehicle)
}

// AnswerLoss plays the resilience game for a lost vehicle that holds water. It returns nil if there is none that
// this vehicle should play for.
func (w *FleetWatch) AnswerLoss() *Reallocation {
	situation, check := w.allocator.situation, w.checkLosses
	if w.checkLosses = false; !check || !slices.ContainsFunc(situation.Peers, func(p care.Peer) bool { return !p.Able }) {
		return nil
	}
	tasks := w.inventory().BulkTasks()
	for _, lost := range situation.Peers {
		if lost.Able || !tasks[workload.TaskOf(lost.ID)].HasWork() {
			continue
		}
		if lost.State == care.Start && situation.Now-w.begunAt < 2*situation.NoteDelay { // news of its start may be late
			w.checkLosses = true
		} else if r := w.allocator.playResilience(lost, tasks); r != nil {
			w.checkLosses = true // there may be another
			return r
		}
	}
	return nil
}

// AnswerLastingChange divides the water anew once the fleet has stayed the same for long enough that its last
// change is unlikely to be a passing fault. It returns nil until then, and while the vehicle is not steering a
// tour or is missing news.
func (w *FleetWatch) AnswerLastingChange(steering bool) *Reallocation {
	situation := w.allocator.situation
	lasted := w.changedAt > 0 && situation.Now-w.changedAt > max(2*situation.NoteDelay, situation.ShareTime/250)
	if !lasted || !steering || !situation.InSync || w.allocator.ledger.Incomplete() {
		return nil
	}
	w.changedAt = 0
	return w.allocator.redivide(w.inventory)
}
