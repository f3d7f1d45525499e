package faults

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
)

// matchRadius is how near a target a contact must be to count as its own. Targets this close may be fused.
const matchRadius = 6.0

func near(places []geo.Vec, target geo.Vec) bool {
	return slices.ContainsFunc(places, func(p geo.Vec) bool { return p.Dist(target) <= matchRadius })
}

// sightedPlaces returns where a vehicle says that there is something.
func sightedPlaces(v *sitl.Vehicle) (places []geo.Vec) {
	for _, contact := range v.Core.FleetState().Fusion.Contacts() {
		for _, sighting := range contact.Sightings {
			places = append(places, sighting.Position)
		}
	}
	return places
}

// auditContacts checks that a vehicle still has every contact that it ever had, across reboots too.
func (c *checker) auditContacts(v *sitl.Vehicle) {
	places, knows := sightedPlaces(v), c.states[v.ID-1].knows
	for i, target := range c.sim.TargetField.Targets {
		has := near(places, target)
		if knows[i] && !has {
			c.fail(ContactsKept, "vehicle %d has forgotten the target at %s", v.ID, place(target))
		}
		knows[i] = has
	}
}

func (c *checker) forgetJournal(v *sitl.Vehicle) {
	clear(c.states[v.ID-1].knows)
	c.journalLost = true
}

// auditReportedContacts checks that the results hold every contact that any journal does, and every target in
// the water that they call searched. A lost journal may take a contact with it, and leave the water claimed.
func (c *checker) auditReportedContacts(survey *results.Survey, unswept *geo.Raster) {
	var reported []geo.Vec
	for _, contact := range survey.Contacts {
		reported = append(reported, c.sim.Truth.Frame.ToLocal(contact.Position))
	}
	for i, target := range c.sim.TargetField.Targets {
		switch {
		case slices.ContainsFunc(reported, func(p geo.Vec) bool { return p.Dist(target) <= 2*matchRadius }):
		case slices.ContainsFunc(c.states, func(s vehicleState) bool { return s.knows[i] }):
			c.fail(ContactsKept, "the results lack the target at %s, which a vehicle knew of", place(target))
		case !c.journalLost && !unswept.Has(target) && c.sim.TargetField.Detected(i):
			c.fail(ContactsKept, "the results lack the target at %s, which a sonar saw in water that they call searched", place(target))
		}
	}
}
