package claims

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// A note is a byte of flags, the vehicle, the grant's clock, its number of notes, and then runs of cells. A run
// is its distance from the end of the one before, and its length. All but the first two bytes are varints.
const (
	grantNote      = 0x80 // tells a grant from the notes of other strategies
	substituteFlag = 0x01
	urgentFlag     = 0x02
	maxClock       = 1<<24 - 1
	headerRoom     = 2 + 4 + 2
)

// note is one decoded part of a grant.
type note struct {
	Title
	parts int // notes in the whole grant
	runs  []uint64
}

func decode(from uint8, bytes []byte) (n note, valid bool) {
	if len(bytes) < 2 || bytes[0]&^(substituteFlag|urgentFlag) != grantNote {
		return note{}, false
	}
	var numbers []uint64
	for rest := bytes[2:]; len(rest) > 0; {
		number, size := binary.Uvarint(rest)
		if size <= 0 || number > 1<<30 {
			return note{}, false
		}
		numbers, rest = append(numbers, number), rest[size:]
	}
	if len(numbers) < 2 || len(numbers)%2 != 0 || numbers[0] > maxClock {
		return note{}, false
	}
	title := Title{bytes[1], bytes[0]&urgentFlag != 0, bytes[0]&substituteFlag != 0, uint32(numbers[0])<<8 | uint32(from)}
	return note{title, int(numbers[1]), numbers[2:]}, true
}

// cells yields the cells of the note's runs that are below limit.
func (n note) cells(limit int) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		end := uint64(0)
		for run := range slices.Chunk(n.runs, 2) {
			start := end + run[0]
			end = start + run[1]
			for c := start; c < min(end, uint64(limit)); c++ {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// Grant returns the notes that give a title to some cells, overriding every grant that the ledger has heard of.
// To make the runs fewer, they are joined across cells in which left finds nothing to search.
func (l *Ledger) Grant(title Title, cells []geo.Cell, left func(geo.Cell) int) (notes [][]byte) {
	cells = slices.Sorted(slices.Values(cells))
	end := geo.Cell(0)
	for len(cells) > 0 {
		start, last := cells[0], cells[0]
		for c := start; len(cells) > 0 && (c == cells[0] || left(c) == 0); c++ {
			for len(cells) > 0 && c == cells[0] {
				last, cells = c, cells[1:]
			}
		}
		run := func(after geo.Cell) []byte {
			return binary.AppendUvarint(binary.AppendUvarint(nil, uint64(start-after)), uint64(last+1-start))
		}
		if n := len(notes); n > 0 && headerRoom+len(notes[n-1])+len(run(end)) <= care.MaxNote {
			notes[n-1] = append(notes[n-1], run(end)...)
		} else {
			notes = append(notes, run(0))
		}
		end = last + 1
	}
	header := []byte{grantNote, title.Vehicle}
	if title.Substitute {
		header[0] |= substituteFlag
	}
	if title.Urgent {
		header[0] |= urgentFlag
	}
	header = binary.AppendUvarint(binary.AppendUvarint(header, uint64(min(l.clock+1, maxClock))), uint64(min(len(notes), 1<<14-1)))
	for i, runs := range notes {
		notes[i] = slices.Concat(header, runs)
	}
	return notes
}
