// Package record encodes what a fleet shares: the entries of its logs, and its heartbeats. The journal stores
// the same bytes, so a kind's number and layout never change; new things get new kinds.
package record

import (
	"errors"
	"fmt"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// Record is one fact about a survey. Times are whole seconds since it began.
type Record interface {
	// encode returns the record as one entry's body or, if it is too long, as several that each stand alone.
	encode(grain float64) [][]byte
}

// Revision orders the versions of a survey's tasking. The tasking that a survey takes from a vehicle's own fence
// or area file is revision 0. A station's edit counts on from the highest that it knows, and holds the station's
// id in its lowest bits, so that two edits made at once still have an order.
type Revision int

// MaxRevision keeps a revision within two bytes.
const MaxRevision = 1<<14 - 1

// Next returns the revision of a station's edit that follows r.
func (r Revision) Next(station uint8) Revision {
	return (r>>3+1)<<3 | Revision(station-care.LastVehicle)
}

// Edits returns how many edits by stations the revision counts.
func (r Revision) Edits() int { return int(r >> 3) }

// Station returns the id of the station that made the revision, or 0 if none did.
func (r Revision) Station() int {
	if r == 0 {
		return 0
	}
	return care.LastVehicle + int(r&7)
}

// Swept is a pass: a piece of one vehicle's track, and what its sonar saw to each side. It is evidence, so it
// holds for any area, tiling or lane spacing.
type Swept struct {
	Time int // at its end
	coverage.Pass
	// After is how many entries of its origin's Contacts log a node must hold before the pass counts. They end with
	// the last sighting or Sensitivity before the pass, so water is never searched on a node that lacks what was found there.
	After    int
	Revision Revision // of the tasking that the vehicle held
	// Since is the earliest time at which the vehicle's look at any of this ground may have begun. Its passes that ended
	// before then were separate looks. It is 0 if that is not known, or if the sonar misses nothing.
	Since int
}

// Marks are uncharted obstacles, found or struck out.
type Marks []coverage.Mark

// Note is a message between strategies. It speaks of cells, so it holds for one revision only.
type Note struct {
	Revision Revision
	Data     []byte
}

// Game is a reallocation of work.
type Game struct {
	Time int
	care.GameRecord
}

// Sighting is one object seen on one pass.
type Sighting struct{ sonar.Sighting }

// Label is the operator's word on a contact.
type Label struct{ sonar.Label }

// Miss is a second look at a contact that did not see it.
type Miss struct{ Of sonar.ID }

// Revisit is the operator's request for another look at a contact, or a vehicle's word that it has taken that look.
type Revisit struct {
	Of    sonar.ID
	Count sonar.Revisit
}

// Order is an operator's command. Of those that apply to a vehicle, the one with the highest Clock stands.
type Order struct {
	Order   safety.Order
	Vehicle uint8 // 0 for the whole fleet
	Clock   int   // one more than that of any order that its issuer knew of
}

// Dropout is a vehicle leaving the survey.
type Dropout struct {
	Time     int
	Vehicle  uint8
	Position geo.Vec
	Cause    safety.Cause // None if it just fell silent
}

// Epoch dates the survey by one vehicle's satellite clock. Nothing but the results depends on it.
type Epoch struct{ Unix int64 }

// Abilities is what a vehicle can do. Lengths are in metres.
type Abilities struct {
	Clock                                       int // the vehicle's latest has the highest
	Swath, Blind, Speed, TurnRadius, HullRadius float64
	Endurance                                   int     // seconds on a full battery; 0 if unknown
	AwayUntil                                   int     // when it expects to be back from a planned absence; 0 if it has none
	Height                                      float64 // that a submersible holds over the bed; 0 if it does not
}

// Holding says that a vehicle has laid out a revision of the tasking.
type Holding struct {
	Revision Revision
	Clock    int // the vehicle's latest has the highest
	Fit      Fit
}

// Fit is how much of a tasking's water a vehicle's own fence allows.
type Fit uint8

// The fits.
const (
	fitsAll Fit = iota
	FitsPart
	FitsNone
)

// FenceRequest asks a vehicle for its autopilot's fence, which it sends as a Document with the same number.
type FenceRequest struct {
	Vehicle uint8
	Number  int
}

// Document is something too long for one entry. It is logged as a Header and then as pieces, which follow
// the header in the same log.
type Document struct {
	Header
	Data []byte
}

// Header begins a Document.
type Header struct {
	Fence  bool   // it is a vehicle's fence, and not a tasking
	Number int    // the tasking's revision, or that of the request for the fence
	Pieces int    // Encode fills this in
	Sum    uint32 // CRC-32 of the whole
	Base   uint32 // if not 0, the pieces hold only the changes from the document that has this Sum
}

// Piece is part of a Document.
type Piece []byte

// The first byte of an entry.
const (
	kindSwept = iota + 1
	kindSweptAbeam
	kindMarks
	kindNote
	kindGame
	kindSighting
	kindLabel
	kindOrder
	kindDropout
	kindEpoch
	kindMiss
	kindRevisedNote
	kindAbilities
	kindHolding
	kindFenceRequest
	kindHeader
	kindPiece
	kindSortie
	kindBase
	kindHome
	kindSoundings
	kindShallows
	kindClosure
	kindSensitivity
	kindRevisit
	kindStorage
)

// A pass's first byte has its top bit set, and these others say which of its optional fields it has. Kinds
// kindSwept and kindSweptAbeam are the passes of version 1, which are only read.
const (
	passAbeam = 1 << iota
	passRevision
	passExtra
	passSince
	passAfter
	passHeadings
	kindPass = 0x80
)

// StreamOf returns the log that a record belongs in.
func StreamOf(r Record) mesh.Stream {
	const shortDocument = 500 // bytes; such as a new keep-out, which must not wait behind swept water
	switch r := r.(type) {
	case Document:
		if len(r.Data) <= shortDocument {
			return mesh.Claims
		}
	case Note, Order, Abilities, Holding, FenceRequest, Sortie, Base, Home, Storage:
		return mesh.Claims
	case Marks, Shallows, Sighting, Label, Miss, Revisit, Sensitivity:
		return mesh.Contacts
	}
	return mesh.Map
}

// Encode returns the bodies of the entries that hold a record. Positions are rounded to the survey's grain.
func Encode(grain float64, r Record) [][]byte { return r.encode(grain) }

// ErrMalformed is the error for bytes that no version could have written.
var ErrMalformed = errors.New("malformed record")

// Decode is the inverse of Encode, for one entry. A Note or a Piece shares body's bytes.
func Decode(grain float64, body []byte) (Record, error) {
	in := &reader{rest: body, grain: grain}
	var r Record
	switch kind := in.byte(); kind {
	case kindSwept, kindSweptAbeam:
		r = in.sweptVersion1(kind == kindSweptAbeam)
	case kindMarks:
		r = in.marks()
	case kindSoundings:
		r = in.soundings()
	case kindShallows:
		r = in.shallows()
	case kindNote:
		r = Note{Data: in.rest}
	case kindRevisedNote:
		revision := Revision(in.count())
		r = Note{revision, in.rest}
	case kindAbilities:
		r = in.abilities()
	case kindHolding:
		r = Holding{Revision(in.count()), in.count(), Fit(in.byte())}
	case kindFenceRequest:
		r = FenceRequest{in.byte(), in.count()}
	case kindHeader:
		r = Header{in.byte() == 1, in.count(), in.count(), in.uint32(), in.uint32()}
	case kindPiece:
		r = Piece(in.rest)
	case kindGame:
		r = in.game()
	case kindSighting:
		sighting, err := sonar.DecodeSighting(in.rest)
		return Sighting{sighting}, err
	case kindLabel:
		label, err := sonar.DecodeLabel(in.rest)
		return Label{label}, err
	case kindMiss:
		r = Miss{sonar.IDOf(uint32(in.count()))}
	case kindRevisit:
		r = Revisit{sonar.IDOf(uint32(in.count())), sonar.Revisit(in.count())}
	case kindOrder:
		r = Order{Order: safety.Order(in.byte()), Vehicle: in.byte(), Clock: in.count()}
	case kindDropout:
		r = Dropout{Time: in.count(), Vehicle: in.byte(), Position: in.position(), Cause: safety.Cause(in.byte())}
	case kindSortie:
		r = in.sortie()
	case kindBase:
		r = in.base()
	case kindHome:
		r = Home{in.byte(), in.count(), in.lonLat()}
	case kindClosure:
		r = in.closure()
	case kindSensitivity:
		r = in.sensitivity()
	case kindStorage:
		r = Storage{in.count(), Troubles(in.byte())}
	case kindEpoch:
		r = Epoch{in.signed()}
	default:
		if kind&^(passAbeam|passRevision|passExtra|passSince|passAfter|passHeadings) != kindPass {
			return nil, fmt.Errorf("%w: unknown kind %d", ErrMalformed, kind)
		}
		r = in.swept(kind)
	}
	if in.failed {
		return nil, ErrMalformed
	}
	return r, nil
}
