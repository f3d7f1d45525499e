package tasking

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
)

// edit is a tasking's place in the history of a survey.
type edit struct {
	revision record.Revision
	sum      uint32
	base     uint32 // the checksum of the tasking that it was made from; 0 if it was sent whole
}

// madeFrom tells whether an edit can have been made from another. One that was sent whole does not say what it was
// made from, so any earlier version will do.
func (e edit) madeFrom(other edit) bool {
	return other.revision.Edits() < e.revision.Edits() && (e.base == 0 || e.base == other.sum)
}

func (h *History) remember(e edit) {
	at, known := slices.BinarySearchFunc(h.edits, e, func(a, b edit) int {
		return cmp.Or(cmp.Compare(b.revision, a.revision), cmp.Compare(b.sum, a.sum))
	})
	if !known {
		h.edits = slices.Insert(h.edits, at, e)
	}
}

// LostKeepOut is a keep-out that is not in force although no operator removed it.
type LostKeepOut struct {
	Outline  orb.Polygon
	Revision record.Revision // of the edit that added it
}

// LostKeepOuts returns the keep-outs that were dropped because two stations edited at once. They were added by an
// edit that the tasking in force does not descend from. They are no longer listed once their own station has made a
// later edit that it does descend from, since that station's operator was warned of them.
func (h *History) LostKeepOuts() (lost []LostKeepOut) {
	if h.current == nil {
		return nil
	}
	ancestor := h.edits[0]
	editedSince := map[int]bool{ancestor.revision.Station(): true}
	for i := 1; i < len(h.edits); i++ {
		e := h.edits[i]
		if ancestor.madeFrom(e) {
			ancestor, editedSince[e.revision.Station()] = e, true
			continue
		}
		if editedSince[e.revision.Station()] {
			continue
		}
		known := h.current.KeepOuts
		if parent := slices.IndexFunc(h.edits, e.madeFrom); parent >= 0 {
			known = slices.Concat(known, h.keepOutsOf(h.edits[parent]))
		}
		for _, keepOut := range h.keepOutsOf(e) {
			if !slices.ContainsFunc(known, keepOut.Equal) {
				lost = append(lost, LostKeepOut{Outline: keepOut, Revision: e.revision})
			}
		}
	}
	return lost
}

func (h *History) keepOutsOf(e edit) []orb.Polygon {
	t, _ := decode(h.whole[e.sum]) // it was decoded when it arrived
	return t.KeepOuts
}
