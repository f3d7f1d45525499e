package results

import (
	"io"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// ContactOf describes a fused contact whose position is in frame. It has no date or thumbnail.
func ContactOf(c *sonar.Contact, frame *geo.Frame) Contact {
	return Contact{
		ID: c.ID.String(), Name: c.Name, Position: frame.ToLonLat(c.Position), Time: c.Time.Seconds(),
		ErrorRadius: c.Error, Depth: c.Depth, Length: c.Length, Width: c.Width, Height: c.Height,
		Class: c.Class.String(), Confidence: c.Confidence, Sensor: c.Kind.String(),
		Sightings: len(c.Sightings), Vehicles: c.Vehicles(),
	}
}

// WriteContacts writes contacts as contacts.geojson holds them.
func WriteContacts(w io.Writer, contacts []Contact) error {
	return writeContacts(w, &Survey{Contacts: contacts})
}
