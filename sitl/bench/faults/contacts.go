package faults

import (
	"slices"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// matchRadius is how near a target a sighting must be to count as its own. Targets this close may be fused.
const matchRadius = 6.0

// contactsCheck requires a contact for every target in water that is called searched, and that none is forgotten.
type contactsCheck struct {
	verdict     *verdict
	targets     []geo.Vec
	mayBeMissed func(geo.Vec, *coverage.Map) bool // a target there need not have been seen
	knows       [][]bool                          // by vehicle and target: it has had a contact there since its journal began
}

func newContactsCheck(verdict *verdict, targets []geo.Vec, vehicles int, mayBeMissed func(geo.Vec, *coverage.Map) bool) *contactsCheck {
	c := &contactsCheck{verdict: verdict, targets: targets, mayBeMissed: mayBeMissed}
	for range vehicles {
		c.knows = append(c.knows, make([]bool, len(targets)))
	}
	return c
}

// audit checks one vehicle's own map and contacts. They are all that is left if the others are never recovered.
func (c *contactsCheck) audit(id int, state *fleetstate.State) {
	contacts, knows := state.Fusion.Contacts(), c.knows[id-1]
	for i, target := range c.targets {
		has := slices.ContainsFunc(contacts, func(contact sonar.Contact) bool {
			return slices.ContainsFunc(contact.Sightings, func(s sonar.Sighting) bool { return s.Position.Dist(target) <= matchRadius })
		})
		if knows[i] && !has {
			c.verdict.fail(contactsKept, "vehicle %d has forgotten the target at %s", id, place(target))
		} else if !has && c.claimed(target, state.Map) {
			c.verdict.fail(contactsKept, "vehicle %d calls the water at %s searched, but lacks the target there", id, place(target))
		}
		knows[i] = has
	}
}

func (c *contactsCheck) claimed(target geo.Vec, m *coverage.Map) bool {
	return m.Chart.Water.Has(target) && !m.Unswept().Has(target) && !c.mayBeMissed(target, m)
}

// forget notes that a fault has wiped a vehicle's journal.
func (c *contactsCheck) forget(id int) { clear(c.knows[id-1]) }

// missing returns a target that the other vehicle knows of, and the first does not.
func (c *contactsCheck) missing(id, other int) (geo.Vec, bool) {
	for i, target := range c.targets {
		if c.knows[other-1][i] && !c.knows[id-1][i] {
			return target, true
		}
	}
	return geo.Vec{}, false
}

// auditResults takes the places of the reported contacts, and the map that the results are made from.
func (c *contactsCheck) auditResults(reported []geo.Vec, m *coverage.Map) {
	for i, target := range c.targets {
		switch {
		case slices.ContainsFunc(reported, func(p geo.Vec) bool { return p.Dist(target) <= 2*matchRadius }):
		case slices.ContainsFunc(c.knows, func(knows []bool) bool { return knows[i] }):
			c.verdict.fail(contactsKept, "the results lack the target at %s, which a vehicle knew of", place(target))
		case c.claimed(target, m):
			c.verdict.fail(contactsKept, "the results call the water at %s searched, but lack the target there", place(target))
		}
	}
}
