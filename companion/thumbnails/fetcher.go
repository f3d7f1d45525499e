package thumbnails

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

const (
	requestPeriod = 500 * time.Millisecond
	patience      = 3 * time.Second  // with a silent vehicle, before the next picture has its turn
	interest      = 30 * time.Second // for which a call of Want holds
)

// Fetcher is a station's side of the protocol. It fetches one picture at a time. Its zero value is ready.
type Fetcher struct {
	files   map[sonar.ID][]byte // PNG; nil where the vehicle has said that it has none
	partial map[sonar.ID][][]byte
	wanted  []sonar.ID // the first is being fetched

	wantedAt, askedAt, heardAt time.Duration
}

// Want asks for the pictures of some sightings, in place of those that were wanted before.
func (f *Fetcher) Want(now time.Duration, ids []sonar.ID) {
	if f.files == nil {
		f.files, f.partial = map[sonar.ID][]byte{}, map[sonar.ID][][]byte{}
	}
	// Those that are still wanted keep their places, so that asking again interrupts nothing.
	if f.wanted = slices.DeleteFunc(f.wanted, func(id sonar.ID) bool { return !slices.Contains(ids, id) }); len(f.wanted) == 0 {
		f.heardAt = now
	}
	for _, id := range ids {
		if !f.Answered(id) && !slices.Contains(f.wanted, id) {
			f.wanted = append(f.wanted, id)
		}
	}
	f.wantedAt = now
}

// Answered tells whether a picture has arrived, or its vehicle has said that it has none.
func (f *Fetcher) Answered(id sonar.ID) bool {
	_, answered := f.files[id]
	return answered
}

// Files returns the pictures that have arrived, as PNG files. The map must not be altered.
func (f *Fetcher) Files() map[sonar.ID][]byte { return f.files }

// Next returns the request to send now, or nil.
func (f *Fetcher) Next(now time.Duration) []byte {
	if len(f.wanted) == 0 || now-f.wantedAt > interest || now-f.askedAt < requestPeriod {
		return nil
	}
	if now-f.heardAt > patience {
		f.wanted, f.heardAt = append(f.wanted[1:], f.wanted[0]), now
	}
	f.askedAt = now
	lacking := ^uint32(0)
	for number, piece := range f.partial[f.wanted[0]] {
		if piece != nil {
			lacking &^= 1 << number
		}
	}
	return binary.LittleEndian.AppendUint32(head(kindRequest, f.wanted[0]), lacking)
}

// Hear takes in a datagram, and ignores any but a piece of a picture that is wanted.
func (f *Fetcher) Hear(now time.Duration, datagram []byte) {
	id, rest, ok := parse(datagram, kindPiece, 2)
	at := slices.Index(f.wanted, id)
	if !ok || at < 0 {
		return
	}
	number, count, pieces := int(rest[0]), int(rest[1]), f.partial[id]
	if count > mostPieces || count > 0 && number >= count {
		return
	}
	if len(pieces) != count {
		pieces = make([][]byte, count)
	}
	if count > 0 {
		pieces[number] = bytes.Clone(rest[2:])
	}
	f.partial[id], f.heardAt = pieces, now
	if !slices.ContainsFunc(pieces, func(piece []byte) bool { return piece == nil }) {
		f.files[id], f.wanted = expand(slices.Concat(pieces...)), slices.Delete(f.wanted, at, at+1)
		delete(f.partial, id)
	}
}
