package fleetstate

import (
	"slices"

	"github.com/shoal-fleet/shoal/companion/record"
)

// waitingPasses holds back one origin's passes until the sightings that it made before them have arrived.
type waitingPasses struct {
	whole  uint32          // every entry of its Contacts log below this has arrived
	beyond map[uint32]bool // the entries that have arrived after a gap
	passes []record.Swept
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
