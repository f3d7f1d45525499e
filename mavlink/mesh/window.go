package mesh

// windowSize is how far a packet may be overtaken, as one on a slow link is by those on a quick one.
const windowSize = 256

// window admits each packet counter of one run at most once.
type window struct {
	floor   uint32 // nothing below this is admitted
	highest uint32
	seen    [windowSize / 64]uint64 // a ring, indexed by counter
}

func newWindow(floor uint32) window { return window{floor: floor, highest: floor} }

func (w *window) admit(counter uint32) bool {
	switch {
	case counter < w.floor || counter+windowSize <= w.highest:
		return false
	case counter >= w.highest+windowSize:
		clear(w.seen[:])
		w.highest = counter
	}
	for w.highest < counter {
		w.highest++
		w.seen[w.highest%windowSize/64] &^= 1 << (w.highest % 64)
	}
	word, bit := &w.seen[counter%windowSize/64], uint64(1)<<(counter%64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}
