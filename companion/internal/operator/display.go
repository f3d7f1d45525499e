// Package operator shows a survey's contacts and progress on a MAVLink ground station, such as QGroundControl.
package operator

import (
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sonar"
)

// How often the display is brought up to date. Both take a while to work out on a large survey.
const (
	contactsPeriod = 2 * time.Second
	progressPeriod = 10 * time.Second
)

// Screen is the part of a ground station's link that shows things.
type Screen interface {
	Say(groundstation.Severity, string)
	SetMarkers([]groundstation.Marker)
}

// Display remembers what the operator has been shown of one survey.
type Display struct {
	vehicle                uint8
	state                  *fleetstate.State
	announced              map[sonar.ID]bool // sightings; nil until the first step
	version                int               // of the contacts
	tenths                 int               // of the water searched
	contactsAt, progressAt time.Duration
}

// NewDisplay returns a display that has shown nothing.
func NewDisplay(vehicle uint8, state *fleetstate.State) *Display {
	return &Display{vehicle: vehicle, state: state}
}

// ShowContacts marks the whole fleet's contacts, since the operator may have a link to this vehicle alone. It
// announces those that other vehicles have found, except the ones that were already in the journal.
func (d *Display) ShowContacts(now time.Duration, screen Screen) {
	fusion, first := &d.state.Fusion, d.announced == nil
	if first {
		d.announced = map[sonar.ID]bool{}
	} else if fusion.Version() == d.version || now < d.contactsAt {
		return
	}
	d.version, d.contactsAt = fusion.Version(), now+contactsPeriod
	var markers []groundstation.Marker
	for _, contact := range fusion.Contacts() {
		markers = append(markers, groundstation.Marker{
			ID: contact.ID.Number(), Label: markerLabel(&contact), Position: d.state.Map.Chart.Frame.ToLonLat(contact.Position),
		})
		news := !first
		for _, sighting := range contact.Sightings {
			news = news && !d.announced[sighting.ID] && sighting.ID.Vehicle != d.vehicle
			d.announced[sighting.ID] = true
		}
		if news {
			screen.Say(groundstation.Info, fmt.Sprintf("Contact %s, found by vehicle %d", contact.ID, contact.ID.Vehicle))
		}
	}
	screen.SetMarkers(markers)
}

// markerLabel has eight characters to work with, so the class replaces the C of the id: M3-12 is mine-like.
func markerLabel(contact *sonar.Contact) string {
	label := contact.ID.String()
	if contact.Class != sonar.Unknown {
		label = contact.Class.String()[:1] + label[1:]
	}
	return label
}

// ShowProgress announces each further tenth of the searching that is done.
func (d *Display) ShowProgress(now time.Duration, screen Screen) {
	if now < d.progressAt {
		return
	}
	d.progressAt = now + progressPeriod
	percent := int(100 * d.state.Map.Progress())
	if tenths := percent / 10; tenths > d.tenths {
		d.tenths = tenths
		text := fmt.Sprintf("%d%% searched", percent)
		if d.state.Tasking.AsksDetection() {
			text = fmt.Sprintf("%d%% of the way to the standard", percent)
		}
		screen.Say(groundstation.Info, text)
	}
}
