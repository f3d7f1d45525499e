// Package journal keeps what a vehicle or a station knows of one survey, in one bbolt file.
// docs/journal.md describes the format.
package journal

import (
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Header says which survey a journal belongs to, and whose it is.
type Header struct {
	Survey   uint64
	Settings companion.Setup // of the latest run
	Node     uint8           // the vehicle's or station's id
}

// Fix is a point of the vehicle's own track.
type Fix struct {
	Time     time.Duration // from the survey's start; kept to the millisecond
	Position orb.Point     // kept to 1e-7 of a degree
}

// Batch is a set of records that are kept together or not at all.
type Batch struct {
	Entries    []mesh.Entry
	Track      []Fix
	Vessels    []traffic.Fix     // kept as a Fix is, with lengths to the metre
	Thumbnails map[string][]byte // PNG, by contact
	Checkpoint []byte            // opaque; unless nil, it replaces the last
}

// Contents is everything in a journal. Entries are in order of origin, stream and number.
type Contents struct {
	Header
	Batch
	Boot uint16 // of the latest run

	version1 bool // the file has that format
}
