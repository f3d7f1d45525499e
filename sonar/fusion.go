package sonar

import (
	"math"
	"slices"
)

// Fusion merges sightings and labels into contacts. The contacts depend only on which were added, not on
// their order or on repeats. The zero value is empty and ready.
type Fusion struct {
	groups   []*group
	labels   map[ID]Label
	missed   map[ID]bool
	revisits map[ID]Revisit
	serials  [math.MaxUint8 + 1]uint16 // the highest seen from each vehicle
	version  int
	contacts []Contact // nil when out of date
}

// group is a set of sightings joined by overlapping errors. No contact spans two groups, so a new
// sighting costs only its own group's work.
type group struct {
	sightings []Sighting
	contacts  []Contact // nil when out of date
}

func (g *group) overlaps(s *Sighting) bool {
	for i := range g.sightings {
		if overlap(&g.sightings[i], s) {
			return true
		}
	}
	return false
}

func (g *group) split() []Contact {
	if g.contacts == nil {
		g.contacts = partition(g.sightings)
	}
	return g.contacts
}

// Stamp gives a vehicle's own new sighting its id and look. Add it before stamping the next.
func (f *Fusion) Stamp(s Sighting, vehicle uint8) Sighting {
	s.ID, s.Look = ID{vehicle, f.serials[vehicle] + 1}, 0
	for _, g := range f.groups {
		for i := range g.sightings {
			if known := &g.sightings[i]; overlap(known, &s) && known.Look < math.MaxUint8 {
				s.Look = max(s.Look, known.Look+1)
			}
		}
	}
	return s
}

// Add takes in a sighting, at the resolution of its encoding, and tells whether it was new.
func (f *Fusion) Add(s Sighting) bool {
	s, _ = DecodeSighting(s.Append(make([]byte, 0, sightingBytes))) // a whole encoding always decodes
	joined, repeat := &group{}, false
	f.groups = slices.DeleteFunc(f.groups, func(g *group) bool {
		if !g.overlaps(&s) {
			return false
		}
		repeat = repeat || slices.Contains(g.sightings, s)
		joined.sightings = append(joined.sightings, g.sightings...)
		return true
	})
	f.groups = append(f.groups, joined)
	if repeat {
		return false
	}
	joined.sightings = append(joined.sightings, s)
	f.serials[s.ID.Vehicle] = max(f.serials[s.ID.Vehicle], s.ID.Serial)
	f.changed()
	return true
}

// AddLabel takes in an operator's label. It may come before the sighting that it names.
func (f *Fusion) AddLabel(l Label) {
	if !l.outranks(f.labels[l.Of]) {
		return
	}
	if f.labels == nil {
		f.labels = map[ID]Label{}
	}
	f.labels[l.Of] = l
	f.changed()
}

// AddMiss records that a second look did not see a contact, which is named by any of its sightings.
func (f *Fusion) AddMiss(of ID) {
	if f.missed == nil {
		f.missed = map[ID]bool{}
	}
	f.missed[of] = true
	f.changed()
}

// AddRevisit takes in a request for another look at a contact, or its answer. Any of its sightings names the contact.
func (f *Fusion) AddRevisit(of ID, count Revisit) {
	if f.revisits == nil {
		f.revisits = map[ID]Revisit{}
	}
	f.revisits[of] = max(f.revisits[of], count)
	f.changed()
}

func (f *Fusion) changed() {
	f.version++
	f.contacts = nil
}

// Version rises whenever the contacts may have changed.
func (f *Fusion) Version() int { return f.version }

// Contacts returns the contacts in the order of their first sightings. The slice is shared until the next
// change, and must not be altered.
func (f *Fusion) Contacts() []Contact {
	if f.contacts != nil {
		return f.contacts
	}
	for _, g := range f.groups {
		f.contacts = append(f.contacts, g.split()...)
	}
	slices.SortFunc(f.contacts, func(a, b Contact) int {
		if a.Time != b.Time {
			return int((a.Time - b.Time).Seconds())
		}
		return compareSightings(a.Sightings[0], b.Sightings[0])
	})
	for i := range f.contacts {
		f.applyLabel(&f.contacts[i])
		f.applyMiss(&f.contacts[i])
	}
	return f.contacts
}

// applyLabel adds what the operator has said of a contact.
func (f *Fusion) applyLabel(c *Contact) {
	var best Label
	for _, s := range c.Sightings {
		c.Revisit = max(c.Revisit, f.revisits[s.ID])
		if label := f.labels[s.ID]; label.outranks(best) {
			best = label
		}
	}
	if best != (Label{}) {
		c.Class, c.Name, c.Revision = best.Class, best.Name, best.Revision
	}
}

// missLikelihood is the assumed chance that a second look misses a real object. After such a miss, Bayes' rule
// multiplies the odds that the contact is real by this number.
const missLikelihood = 0.2

func (f *Fusion) applyMiss(c *Contact) {
	if c.Missed = slices.ContainsFunc(c.Sightings, func(s Sighting) bool { return f.missed[s.ID] }); c.Missed {
		c.Confidence = missLikelihood * c.Confidence / (1 - float64((1-missLikelihood)*c.Confidence))
	}
}

// Find returns the contact that holds the sighting id. So an id that was once a contact's still finds it,
// even after an earlier sighting has arrived and changed the contact's id.
func (f *Fusion) Find(id ID) (Contact, bool) {
	named := func(s Sighting) bool { return s.ID == id }
	for _, g := range slices.Backward(f.groups) {
		if !slices.ContainsFunc(g.sightings, named) {
			continue
		}
		for _, c := range g.split() {
			if slices.ContainsFunc(c.Sightings, named) {
				f.applyLabel(&c)
				f.applyMiss(&c)
				return c, true
			}
		}
	}
	return Contact{}, false
}

// Relabel returns the label that gives the contact a class and a name, in place of any that it has.
func (c *Contact) Relabel(class Class, name string) Label {
	return Label{Of: c.ID, Revision: c.Revision + 1, Class: class, Name: name}
}
