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

// Swept is water that a vehicle has searched.
type Swept struct {
	Time int // at its end
	coverage.Pass
	// After is how many entries of its origin's Contacts log a node must hold before the pass counts. They end with
	// the last sighting before the pass, so water is never searched on a node that lacks what was found there.
	After int
}

// Marks are uncharted obstacles, found or struck out.
type Marks []coverage.Mark

// Note is a message between strategies.
type Note []byte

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
	kindSweptAfter
)

// StreamOf returns the log that a record belongs in.
func StreamOf(r Record) mesh.Stream {
	switch r.(type) {
	case Note, Order:
		return mesh.Claims
	case Marks, Sighting, Label, Miss:
		return mesh.Contacts
	}
	return mesh.Map
}

// Encode returns the bodies of the entries that hold a record. Positions are rounded to the chart's grain.
func Encode(chart *geo.Chart, r Record) [][]byte { return r.encode(chart.Grain()) }

// ErrMalformed is the error for bytes that no version could have written.
var ErrMalformed = errors.New("malformed record")

// Decode is the inverse of Encode, for one entry. A Note shares body's bytes.
func Decode(chart *geo.Chart, body []byte) (Record, error) {
	in := &reader{rest: body, grain: chart.Grain()}
	var r Record
	switch kind := in.byte(); kind {
	case kindSwept, kindSweptAbeam:
		r = in.swept(kind == kindSweptAbeam)
	case kindSweptAfter:
		code := in.count()
		swept := in.swept(code%2 == 1)
		swept.After = code / 2
		r = swept
	case kindMarks:
		r = in.marks()
	case kindNote:
		r = Note(in.rest)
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
	case kindOrder:
		r = Order{Order: safety.Order(in.byte()), Vehicle: in.byte(), Clock: in.count()}
	case kindDropout:
		r = Dropout{Time: in.count(), Vehicle: in.byte(), Position: in.position(), Cause: safety.Cause(in.byte())}
	case kindEpoch:
		r = Epoch{in.signed()}
	default:
		return nil, fmt.Errorf("%w: unknown kind %d", ErrMalformed, kind)
	}
	if in.failed {
		return nil, ErrMalformed
	}
	return r, nil
}
