package sonar

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Contact is one object, fused from its sightings.
type Contact struct {
	ID       ID            // of its first sighting
	Time     time.Duration // of its first sighting
	Position geo.Vec
	Error    float64
	Depth    float64
	Size
	Confidence float64
	Kind       Kind // of the sonar that saw it best
	Class      Class
	Name       string // the operator's own text
	Revision   uint16 // of the operator's label; 0 if there is none
	Missed     bool   // a second look did not see it, and Confidence allows for that
	Revisit    Revisit
	Sightings  []Sighting // the first one first
}

// Vehicles returns the vehicles that saw the contact, in order.
func (c *Contact) Vehicles() []int {
	vehicles := make([]int, len(c.Sightings))
	for i, s := range c.Sightings {
		vehicles[i] = int(s.ID.Vehicle)
	}
	slices.Sort(vehicles)
	return slices.Compact(vehicles)
}

// confidentEnough is the confidence from which a contact needs no second look.
const confidentEnough = 0.8

// NewAspect tells whether a turn between two passes shows an object from a new angle. Passing it in the
// opposite direction does not.
func NewAspect(turn float64) bool { return math.Abs(math.Remainder(turn, math.Pi)) >= math.Pi/4 }

// Doubtful tells whether the contact needs a second look: it is weak, the operator has not classed it, and it
// has been looked at from one angle only.
func (c *Contact) Doubtful() bool {
	first := c.Sightings[0].Heading
	return c.Confidence < confidentEnough && !c.Missed && (c.Revision == 0 || c.Class == Unknown) &&
		!slices.ContainsFunc(c.Sightings, func(s Sighting) bool { return NewAspect(s.Heading - first) })
}

// sharedError is the part of a sighting's error that more sightings do not average away: a fleet's
// receivers drift together.
const sharedError = 0.6

// estimate is the inverse-variance mean of some sightings' positions.
type estimate struct {
	sum          geo.Vec
	weight, best float64
}

func estimateOf(s Sighting) estimate {
	weight := 1 / (s.Error * s.Error)
	return estimate{s.Position.Scale(weight), weight, s.Error}
}

func (e estimate) with(f estimate) estimate {
	return estimate{e.sum.Add(f.sum), e.weight + f.weight, min(e.best, f.best)}
}

func (e estimate) position() geo.Vec { return e.sum.Scale(1 / e.weight) }

func (e estimate) radius() float64 { return max(1/math.Sqrt(e.weight), sharedError*e.best) }

// fuse makes a contact of sightings that are in order.
func fuse(sightings []Sighting, place estimate) Contact {
	first := sightings[0]
	contact := Contact{ID: first.ID, Time: first.Time, Position: place.position(), Error: place.radius(), Sightings: sightings}
	best, allFalse := first, 1.0
	for _, s := range sightings {
		allFalse = float64(allFalse * (1 - s.Confidence))
		if s.Class.concern() > contact.Class.concern() {
			contact.Class = s.Class
		}
		if s.Confidence > best.Confidence {
			best = s
		}
	}
	contact.Confidence = 1 - allFalse
	contact.Size, contact.Depth, contact.Kind = best.Size, best.Depth, best.Kind
	for _, s := range sightings { // another sighting may have measured what the best one could not
		if contact.Depth == 0 {
			contact.Depth = s.Depth
		}
		if contact.Height == 0 {
			contact.Height = s.Height
		}
	}
	return contact
}
