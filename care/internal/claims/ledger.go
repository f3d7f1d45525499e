// Package claims records which vehicle is to search each cell. Vehicles publish grants as notes, and each
// vehicle folds all the notes into its own Ledger. docs/sharing.md explains the protocol in full.
package claims

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Title is one vehicle's right to one cell. Vehicle 0 means that the cell was never granted.
type Title struct {
	Vehicle    uint8
	Urgent     bool   // the cell is to be searched before the vehicle's other water
	Substitute bool   // the vehicle holds the cell only while its owner is unable to work
	stamp      uint32 // the grant's clock in the high bytes, and the id of its issuer in the low one
}

// Ledger says whose water each cell is. It comes out the same in whatever order the notes arrive, because for
// each cell the grant with the highest clock stands, and among those the one issued by the highest id.
type Ledger struct {
	titles              []Title  // the empty title, and then one for each note
	owners, substitutes []uint32 // by cell, indices into titles; substitutes is nil until there is one
	clock               uint32
	missing             map[Title]int // how many notes of each partly received grant are still to come
	able                [256]bool     // by vehicle id
}

// NewLedger returns the ledger of a chart with so many cells, in which nothing has been granted.
func NewLedger(cells int) *Ledger {
	return &Ledger{owners: make([]uint32, cells), titles: []Title{{}}, missing: map[Title]int{}}
}

// Note takes in a note, which must not have been given before. It returns the vehicle that the note grants
// cells to, and those who held the cells that changed. A note that is not a well-formed grant is ignored.
func (l *Ledger) Note(from uint8, bytes []byte) (winner uint8, losers []uint8) {
	note, valid := decode(from, bytes)
	if !valid {
		return 0, nil
	}
	l.clock = max(l.clock, note.stamp>>8)
	if _, begun := l.missing[note.Title]; !begun {
		l.missing[note.Title] = note.parts
	}
	if l.missing[note.Title]--; l.missing[note.Title] <= 0 {
		delete(l.missing, note.Title)
	}

	l.titles = append(l.titles, note.Title)
	holders := l.owners
	if note.Substitute {
		if l.substitutes == nil {
			l.substitutes = make([]uint32, len(l.owners))
		}
		holders = l.substitutes
	}
	for c := range note.cells(len(holders)) {
		old := l.titles[holders[c]]
		if note.stamp < old.stamp || (note.stamp == old.stamp && note.Vehicle <= old.Vehicle) {
			continue
		}
		holders[c] = uint32(len(l.titles) - 1)
		if old.Vehicle != note.Vehicle || old.Urgent != note.Urgent {
			losers = append(losers, old.Vehicle)
		}
		if !note.Substitute && l.HasSubstitutes() && l.substitutes[c] != 0 { // a new owner displaces the substitute too
			losers = append(losers, l.titles[l.substitutes[c]].Vehicle)
		}
	}
	return note.Vehicle, slices.Compact(losers)
}

// SetAble records whether a vehicle is able to work, and tells whether that is a change.
func (l *Ledger) SetAble(vehicle uint8, able bool) (changed bool) {
	changed, l.able[vehicle] = l.able[vehicle] != able, able
	return changed
}

// Able returns what SetAble last recorded for a vehicle.
func (l *Ledger) Able(vehicle uint8) bool { return l.able[vehicle] }

// Empty tells whether no grant has been heard of.
func (l *Ledger) Empty() bool { return l.clock == 0 }

// HasSubstitutes tells whether any cell has been granted to a substitute.
func (l *Ledger) HasSubstitutes() bool { return l.substitutes != nil }

// Incomplete tells whether any grant has arrived only in part.
func (l *Ledger) Incomplete() bool { return len(l.missing) > 0 }

// IncompleteFor tells whether a grant to a given vehicle has arrived only in part.
func (l *Ledger) IncompleteFor(vehicle uint8) bool {
	for title := range l.missing {
		if title.Vehicle == vehicle {
			return true
		}
	}
	return false
}

// Owner returns the title of a cell's owner, whether or not that vehicle is able.
func (l *Ledger) Owner(c geo.Cell) Title { return l.titles[l.owners[c]] }

// Holder returns the title that is in force: the owner's, unless the owner is unable and has a later substitute.
func (l *Ledger) Holder(c geo.Cell) Title { return l.HolderAmong(c, &l.able) }

// HolderAmong is Holder for a given set of able vehicles.
func (l *Ledger) HolderAmong(c geo.Cell, able *[256]bool) Title {
	owner := l.Owner(c)
	if able[owner.Vehicle] || !l.HasSubstitutes() || l.titles[l.substitutes[c]].stamp <= owner.stamp {
		return owner
	}
	return l.titles[l.substitutes[c]]
}
