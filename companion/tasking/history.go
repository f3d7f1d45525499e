package tasking

import (
	"cmp"
	"hash/crc32"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Version is a tasking that has arrived whole. It never changes, so any goroutine may read it.
type Version struct {
	Tasking
	Revision record.Revision
	sum      uint32
}

// Fence is a vehicle's answer to a request for its autopilot's fence.
type Fence struct {
	Request int
	Water   orb.MultiPolygon // nil if the autopilot holds no inclusion fence
}

// History puts documents together from their pieces, and knows which tasking is in force. Its zero value is empty.
//
// A tasking crosses the mesh as a header followed by pieces, in the log of the station that made it. The mesh
// delivers them in any order and repairs what is lost, from any neighbour. A tasking takes effect only when every
// piece has come and the checksum agrees. The one with the highest revision is in force, so every node that holds
// the same entries obeys the same tasking. An edit usually carries only its changes, and then also waits for the
// tasking that it was made from.
type History struct {
	current *Version
	fences  map[uint8]Fence
	pieces  map[position][]byte
	waiting []*document
	whole   map[uint32][]byte // by checksum
	edits   []edit            // every tasking that is whole, the latest first
	highest record.Revision   // of any header, whether or not its pieces have come
}

// position is an entry's place in the fleet's logs.
type position struct {
	origin mesh.Origin
	stream mesh.Stream
	seq    uint32
}

type document struct {
	record.Header
	at   position
	data []byte // the pieces that have come without a gap
	next int    // how many those are
}

// Current returns the tasking in force, or nil if none is whole yet.
func (h *History) Current() *Version { return h.current }

// Arriving tells whether a later tasking than Current is on its way.
func (h *History) Arriving() bool {
	return slices.ContainsFunc(h.waiting, func(d *document) bool {
		return !d.Fence && (h.current == nil || record.Revision(d.Number) > h.current.Revision)
	})
}

// FenceOf returns the latest fence that a vehicle has sent.
func (h *History) FenceOf(vehicle uint8) Fence { return h.fences[vehicle] }

// Add takes in an entry and its record. It ignores any that is not part of a document.
func (h *History) Add(entry mesh.Entry, r record.Record) {
	if h.pieces == nil {
		h.pieces, h.whole, h.fences = map[position][]byte{}, map[uint32][]byte{}, map[uint8]Fence{}
	}
	at := position{entry.Origin, entry.Stream, entry.Seq}
	switch r := r.(type) {
	case record.Piece:
		h.pieces[at] = r
	case record.Header:
		if r.Number > record.MaxRevision || r.Pieces > MaxSize {
			return
		}
		if h.waiting = append(h.waiting, &document{Header: r, at: at}); !r.Fence {
			h.highest = max(h.highest, record.Revision(r.Number))
		}
	default:
		return
	}
	// Finishing one document may supply the base of another.
	for count := -1; count != len(h.waiting); {
		count, h.waiting = len(h.waiting), slices.DeleteFunc(h.waiting, h.finish)
	}
}

// finish tells whether there is nothing more to wait for, and takes the document in if it is sound.
func (h *History) finish(d *document) bool {
	for ; d.next < d.Pieces; d.next++ {
		piece, held := h.pieces[position{d.at.origin, d.at.stream, d.at.seq + 1 + uint32(d.next)}]
		if !held {
			return false
		}
		d.data = append(d.data, piece...)
	}
	data := d.data
	if d.Base != 0 {
		if h.whole[d.Base] == nil {
			return false
		}
		data = applyChanges(h.whole[d.Base], data)
	}
	t, err := decode(data)
	if err != nil || crc32.ChecksumIEEE(data) != d.Sum {
		return true
	}
	h.whole[d.Sum] = data
	version := &Version{Tasking: t, Revision: record.Revision(d.Number), sum: d.Sum}
	switch vehicle := d.at.origin.Node; {
	case d.Fence && d.Number > h.fences[vehicle].Request:
		h.fences[vehicle] = Fence{Request: d.Number, Water: t.Fence}
	case !d.Fence && len(t.Fence) > 0:
		h.remember(edit{revision: version.Revision, sum: d.Sum, base: d.Base})
		if version.outranks(h.current) {
			h.current = version
		}
	}
	return true
}

// outranks breaks a tie by checksum, since a station that has lost its journal may use a revision twice.
func (v *Version) outranks(other *Version) bool {
	return other == nil || cmp.Or(cmp.Compare(v.Revision, other.Revision), cmp.Compare(v.sum, other.sum)) > 0
}

// NextRevision returns the revision that a station's next edit will have.
func (h *History) NextRevision(station uint8) record.Revision { return h.highest.Next(station) }

// Edit returns the document that puts a tasking in force. It holds only the changes from Current, if that is shorter.
func (h *History) Edit(t *Tasking, station uint8) record.Document {
	edit := documentOf(t, int(h.NextRevision(station)))
	if h.current != nil {
		if steps := changes(h.whole[h.current.sum], edit.Data); len(steps) < len(edit.Data) {
			edit.Base, edit.Data = h.current.sum, steps
		}
	}
	return edit
}

// FenceAnswer returns the document in which a vehicle sends the water that its autopilot's fence allows.
func FenceAnswer(request int, water orb.MultiPolygon) record.Document {
	answer := documentOf(&Tasking{Fence: water}, request)
	answer.Fence = true
	return answer
}

// FirstEntries returns the entries of a survey's revision 0. Every node with the same area makes the same ones, so
// they cross the air only to a node that has no area of its own.
func FirstEntries(t Tasking) (entries []mesh.Entry) {
	for seq, body := range record.Encode(0, documentOf(&t, 0)) {
		entries = append(entries, mesh.Entry{Origin: mesh.Common(), Stream: mesh.Map, Seq: uint32(seq), Body: body})
	}
	return entries
}

// InForce returns the tasking in force among some entries, or nil.
func InForce(entries []mesh.Entry) *Version {
	var h History
	for _, entry := range entries {
		if r, err := record.Decode(1, entry.Body); err == nil {
			h.Add(entry, r)
		}
	}
	return h.current
}

func documentOf(t *Tasking, number int) record.Document {
	data := t.Encode()
	return record.Document{Header: record.Header{Number: number, Sum: crc32.ChecksumIEEE(data)}, Data: data}
}
