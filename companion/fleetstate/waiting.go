package fleetstate

import (
	"slices"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
)

// waitingPasses holds back one origin's passes until the sightings that it made before them have arrived.
type waitingPasses struct {
	whole  uint32          // every entry of its Contacts log below this has arrived
	beyond map[uint32]bool // the entries that have arrived after a gap
	passes []record.Swept

	sensitivities map[uint32]*coverage.Sensitivity // by their places in that log
}

// sensitivityFor returns the last sensitivity that was logged before a pass, or nil if there was none.
func (w *waitingPasses) sensitivityFor(swept record.Swept) *coverage.Sensitivity {
	for seq := swept.After - 1; seq >= 0 && len(w.sensitivities) > 0; seq-- {
		if found := w.sensitivities[uint32(seq)]; found != nil {
			return found
		}
	}
	return nil
}

func (w *waitingPasses) contactArrived(seq uint32) {
	if seq >= w.whole {
		w.beyond[seq] = true
	}
	for ; w.beyond[w.whole]; w.whole++ {
		delete(w.beyond, w.whole)
	}
}

// release hands over the passes that need wait no longer.
func (w *waitingPasses) release(take func(record.Swept)) {
	w.passes = slices.DeleteFunc(w.passes, func(swept record.Swept) bool {
		ready := swept.After <= int(w.whole)
		if ready {
			take(swept)
		}
		return ready
	})
}
