package sharing

import (
	"encoding/binary"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Ledger says whose water each cell is. It is built from notes, and comes out the same whatever their order:
// for each cell the grant with the highest clock stands, and then the one from the highest id.
//
// A cell has an owner and may have an heir. The owner's claim holds only while it is able; the heir's counts
// meanwhile. So a vehicle that was wrongly given up for dead has its water back as soon as it is heard.
type Ledger struct {
	owners, heirs []uint32 // by cell, into titles; heirs is nil until there is one
	titles        []title  // one for each note, after the empty one
	clock         uint32
	awaited       map[grantID]int // notes still to come
}

// title is one vehicle's right to one cell.
type title struct {
	stamp   uint32 // the grant's clock, then its issuer
	vehicle uint8
	urgent  bool
}

type grantID struct {
	stamp   uint32
	vehicle uint8
}

// grant gives cells to a vehicle.
type grant struct {
	vehicle   uint8
	inherited bool
	urgent    bool // to be searched before its other water
	cells     []geo.Cell
}

// A note is a byte of flags, the vehicle, the grant's clock and its number of notes, and then runs of cells:
// each is the distance from the end of the last, and a length. All but the first two bytes are varints.
const (
	grantNote     = 0x80 // tells it from another strategy's
	inheritedFlag = 0x01
	urgentFlag    = 0x02
	maxClock      = 1<<24 - 1
)

// NewLedger returns the ledger of a chart in which nothing has been granted.
func NewLedger(chart *geo.Chart) *Ledger {
	return &Ledger{owners: make([]uint32, chart.Len()), titles: []title{{}}, awaited: map[grantID]int{}}
}

// Note takes in a note, and calls changed for each cell whose title it changes, with the vehicles concerned.
// Each note must be given once. Changed may be nil.
func (l *Ledger) Note(from uint8, note []byte, changed func(c geo.Cell, loser, winner uint8)) {
	if len(note) < 2 || note[0]&^(inheritedFlag|urgentFlag) != grantNote {
		return
	}
	var numbers []uint64
	for rest := note[2:]; len(rest) > 0; {
		number, size := binary.Uvarint(rest)
		if size <= 0 || number > 1<<30 {
			return
		}
		numbers, rest = append(numbers, number), rest[size:]
	}
	if len(numbers) < 2 || len(numbers)%2 != 0 || numbers[0] > maxClock {
		return
	}
	l.clock = max(l.clock, uint32(numbers[0]))
	granted := title{stamp: uint32(numbers[0])<<8 | uint32(from), vehicle: note[1], urgent: note[0]&urgentFlag != 0}
	l.count(grantID{granted.stamp, granted.vehicle}, int(numbers[1]))

	l.titles = append(l.titles, granted)
	titles := l.owners
	if note[0]&inheritedFlag != 0 {
		if l.heirs == nil {
			l.heirs = make([]uint32, len(l.owners))
		}
		titles = l.heirs
	}
	end := uint64(0)
	for runs := numbers[2:]; len(runs) > 0; runs = runs[2:] {
		start := end + runs[0]
		end = start + runs[1]
		for c := start; c < min(end, uint64(len(titles))); c++ {
			old := l.titles[titles[c]]
			if granted.stamp < old.stamp || (granted.stamp == old.stamp && granted.vehicle <= old.vehicle) {
				continue
			}
			titles[c] = uint32(len(l.titles) - 1)
			if changed != nil && (old.vehicle != granted.vehicle || old.urgent != granted.urgent) {
				changed(geo.Cell(c), old.vehicle, granted.vehicle)
			}
			if changed != nil && l.heirs != nil && l.heirs[c] != 0 && note[0]&inheritedFlag == 0 { // a new owner displaces the heir too
				changed(geo.Cell(c), l.titles[l.heirs[c]].vehicle, granted.vehicle)
			}
		}
	}
}

func (l *Ledger) count(id grantID, total int) {
	if _, begun := l.awaited[id]; !begun {
		l.awaited[id] = total
	}
	if l.awaited[id]--; l.awaited[id] <= 0 {
		delete(l.awaited, id)
	}
}

// awaits tells whether a grant to a vehicle has come only in part.
func (l *Ledger) awaits(vehicle uint8) bool {
	for id := range l.awaited {
		if id.vehicle == vehicle {
			return true
		}
	}
	return false
}

// Holder returns the vehicle whose water a cell is, or 0. If that one is not able, the water is an orphan.
func (l *Ledger) Holder(c geo.Cell, able *[256]bool) uint8 {
	held, _ := l.titleTo(c, able)
	return held.vehicle
}

func (l *Ledger) owner(c geo.Cell) title { return l.titles[l.owners[c]] }

func (l *Ledger) titleTo(c geo.Cell, able *[256]bool) (held title, inherited bool) {
	owner := l.owner(c)
	if able[owner.vehicle] || l.heirs == nil || l.titles[l.heirs[c]].stamp <= owner.stamp {
		return owner, false
	}
	return l.titles[l.heirs[c]], true
}

// notes encodes a grant. Runs are joined across cells that have nothing left, which makes them fewer.
func (l *Ledger) notes(g grant, m *coverage.Map) (notes [][]byte) {
	const headerRoom = 2 + 4 + 2
	cells := g.cells
	if !slices.IsSorted(cells) {
		cells = slices.Sorted(slices.Values(cells))
	}
	var bodies [][]byte
	end := geo.Cell(0)
	for len(cells) > 0 {
		start, last := cells[0], cells[0]
		for cells = cells[1:]; len(cells) > 0 && finishedBetween(m, last, cells[0]); cells = cells[1:] {
			last = cells[0]
		}
		run := func(after geo.Cell) []byte {
			return binary.AppendUvarint(binary.AppendUvarint(nil, uint64(start-after)), uint64(last+1-start))
		}
		if n := len(bodies); n > 0 && headerRoom+len(bodies[n-1])+len(run(end)) <= care.MaxNote {
			bodies[n-1] = append(bodies[n-1], run(end)...)
		} else {
			bodies = append(bodies, run(0))
		}
		end = last + 1
	}
	header := []byte{grantNote, g.vehicle}
	if g.inherited {
		header[0] |= inheritedFlag
	}
	if g.urgent {
		header[0] |= urgentFlag
	}
	header = binary.AppendUvarint(binary.AppendUvarint(header, uint64(min(l.clock+1, maxClock))), uint64(min(len(bodies), 1<<14-1)))
	for _, body := range bodies {
		notes = append(notes, slices.Concat(header, body))
	}
	return notes
}

func finishedBetween(m *coverage.Map, a, b geo.Cell) bool {
	for c := a + 1; c < b; c++ {
		if m.Left(c) > 0 {
			return false
		}
	}
	return true
}
