package results

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Look is one sighting of a contact. Its twin is Look in looks.js.
type Look struct {
	ID         string  `json:"id"`
	Vehicle    int     `json:"vehicle"`
	Time       float64 `json:"time"`
	Heading    int     `json:"heading"` // of the vehicle, in degrees clockwise from north
	Confidence float64 `json:"confidence"`
	Size       string  `json:"size"`    // in words
	Picture    []byte  `json:"picture"` // PNG; may be nil
}

// LooksOf describes the sightings of a contact whose position is in frame, with any of the thumbnails that are theirs.
func LooksOf(c *sonar.Contact, frame *geo.Frame, thumbnails map[sonar.ID][]byte) []Look {
	return mapped(c.Sightings, func(s sonar.Sighting) Look {
		return Look{
			ID: s.ID.String(), Vehicle: int(s.ID.Vehicle), Time: s.Time.Seconds(), Confidence: s.Confidence,
			Heading: int(math.Round(frame.Bearing(geo.Polar(1, s.Heading))*180/math.Pi)) % 360,
			Size:    Contact{Length: s.Length, Width: s.Width, Height: s.Height}.Size(), Picture: thumbnails[s.ID],
		}
	})
}

// Panel is a look as a page lays it out. Lengths are in the page's pixels unless they say otherwise.
type Panel struct {
	Look
	Width     int     `json:"width"` // 0 if there is no picture
	Height    int     `json:"height"`
	Bar       int     `json:"bar"` // the length of the scale bar; 0 if the picture's scale is unknown
	BarMetres float64 `json:"barMetres"`
}

// panelSide is the longest side of a contact's largest picture.
const panelSide = 200

// Panels lays out the contact's looks. All are drawn to one scale, so that they can be compared by eye.
func (c Contact) Panels() []Panel {
	panels, pixelSizes := make([]Panel, len(c.Looks)), make([]float64, len(c.Looks))
	longest := 0.0 // metres
	for i, look := range c.Looks {
		panels[i].Look = look
		if picture, pixelSize := sonar.DecodeThumbnail(look.Picture); picture != nil {
			panels[i].Width, panels[i].Height, pixelSizes[i] = picture.Rect.Dx(), picture.Rect.Dy(), pixelSize
			longest = max(longest, pixelSize*float64(max(panels[i].Width, panels[i].Height)))
		}
	}
	for i := range panels {
		p := &panels[i]
		if p.Width == 0 {
			continue
		}
		zoom := panelSide / float64(max(p.Width, p.Height))
		if pixelSizes[i] > 0 {
			zoom, p.BarMetres = pixelSizes[i]*panelSide/longest, roundLength(longest/2)
			p.Bar = int(math.Round(p.BarMetres * panelSide / longest))
		}
		p.Width, p.Height = max(int(math.Round(zoom*float64(p.Width))), 1), max(int(math.Round(zoom*float64(p.Height))), 1)
	}
	return panels
}

// roundLength returns the longest of 1, 2 and 5 times a power of ten that is no more than most.
func roundLength(most float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(most)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= most {
			return digit * power
		}
	}
	return power
}
