package shore

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/thumbnails"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

// Sheet is what an operator reviews of one contact. Its twin is ContactSheet in looks.js.
type Sheet struct {
	Panels  []results.Panel   `json:"panels"`
	Missing map[string]string `json:"missing"` // why a look has no picture, by its id
	Revisit string            `json:"revisit"` // how far another look has got: "", "asked" or "done"
}

// sheetMaker fetches the pictures of the contact under review.
type sheetMaker struct {
	roster   *roster
	fastLink bool // the station has a link that can carry pictures
	fetcher  thumbnails.Fetcher
}

// sheet describes a contact as it stands, and asks for the pictures that it lacks.
func (m *sheetMaker) sheet(now time.Duration, contact *sonar.Contact, frame *geo.Frame) Sheet {
	files := m.fetcher.Files()
	sheet := Sheet{Panels: results.Contact{Looks: results.LooksOf(contact, frame, files)}.Panels(), Missing: map[string]string{}}
	var wanted []sonar.ID
	for _, s := range contact.Sightings {
		switch name := s.ID.String(); {
		case files[s.ID] != nil:
		case s.Kind == sonar.Simulated || m.fetcher.Answered(s.ID):
			sheet.Missing[name] = "No picture"
		case !m.fastLink:
			sheet.Missing[name] = "This radio is too slow for pictures"
		case !m.roster.hears(int(s.ID.Vehicle)):
			sheet.Missing[name] = "Its vehicle is not in radio contact"
		default:
			sheet.Missing[name], wanted = "Asking its vehicle…", append(wanted, s.ID)
		}
	}
	m.fetcher.Want(now, wanted)
	if contact.Revisit.Pending() {
		sheet.Revisit = "asked"
	} else if contact.Revisit > 0 {
		sheet.Revisit = "done"
	}
	return sheet
}
