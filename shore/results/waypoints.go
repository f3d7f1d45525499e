package results

import (
	"encoding/xml"
	"html"
	"io"
	"strings"
)

type kmlFile struct {
	XMLName    xml.Name       `xml:"http://www.opengis.net/kml/2.2 kml"`
	Name       string         `xml:"Document>name"`
	Styles     []kmlStyle     `xml:"Document>Style"`
	Placemarks []kmlPlacemark `xml:"Document>Placemark"`
}

type kmlStyle struct {
	ID      string `xml:"id,attr"`
	Colour  string `xml:"IconStyle>color"` // alpha, blue, green, red
	Balloon string `xml:"BalloonStyle>text"`
}

type kmlPlacemark struct {
	Name        string    `xml:"name"`
	Description string    `xml:"description"`
	TimeStamp   *kmlWhen  `xml:"TimeStamp"`
	Style       string    `xml:"styleUrl"`
	Data        []kmlData `xml:"ExtendedData>Data"`
	Coordinates string    `xml:"Point>coordinates"`
}

type kmlWhen struct {
	When string `xml:"when"`
}

type kmlData struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value"`
}

func writeKML(w io.Writer, survey *Survey) error {
	// A balloon is HTML, and by default shows the name and data as they are. Ours shows only escaped text.
	const balloon = "$[description]"
	file := kmlFile{
		Name: survey.title(),
		Styles: []kmlStyle{
			{Unclassified, "ff33e0ff", balloon}, {MineLike, "ff1f12c1", balloon}, {NotAMine, "ffffffff", balloon}, {NotMineLike, "ffd6d0c9", balloon},
		},
	}
	for _, contact := range survey.Contacts {
		place := contact.place()
		placemark := kmlPlacemark{
			Name:        contact.label(),
			Description: strings.Join(mapped(contact.knownFacts(), html.EscapeString), "<br>"),
			Style:       "#" + contact.class(),
			Coordinates: decimal(place.Lon()) + "," + decimal(place.Lat()),
		}
		if contact.UTC != "" {
			placemark.TimeStamp = &kmlWhen{contact.UTC}
		}
		for _, field := range contact.fields() {
			placemark.Data = append(placemark.Data, kmlData{field.name, field.text()})
		}
		file.Placemarks = append(file.Placemarks, placemark)
	}
	return writeXML(w, file)
}

type gpxFile struct {
	XMLName   xml.Name      `xml:"http://www.topografix.com/GPX/1/1 gpx"`
	Version   string        `xml:"version,attr"`
	Creator   string        `xml:"creator,attr"`
	Name      string        `xml:"metadata>name"`
	Waypoints []gpxWaypoint `xml:"wpt"`
}

// gpxWaypoint's elements are in the order that the schema demands.
type gpxWaypoint struct {
	Lat         string `xml:"lat,attr"`
	Lon         string `xml:"lon,attr"`
	Time        string `xml:"time,omitempty"`
	Name        string `xml:"name"`
	Description string `xml:"desc"`
	Source      string `xml:"src,omitempty"`
	Type        string `xml:"type"`
}

func writeGPX(w io.Writer, survey *Survey) error {
	return writeXML(w, gpxFile{
		Version: "1.1", Creator: "Shoal", Name: survey.title(),
		Waypoints: mapped(survey.Contacts, func(contact Contact) gpxWaypoint {
			place := contact.place()
			return gpxWaypoint{
				Lat: decimal(place.Lat()), Lon: decimal(place.Lon()), Time: contact.UTC, Name: contact.label(),
				Description: strings.Join(contact.knownFacts(), "; "), Source: contact.Sensor, Type: contact.class(),
			}
		}),
	})
}

// label starts with the id, which is short enough to survive in a chart plotter that cuts names off.
func (c Contact) label() string { return strings.TrimSpace(c.ID + " " + c.Name) }

func (c Contact) knownFacts() []string {
	var facts []string
	for _, field := range c.fields() {
		if text := field.text(); text != "" {
			facts = append(facts, field.name+": "+text)
		}
	}
	return facts
}

func writeXML(w io.Writer, document any) error {
	text, err := xml.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	return err
}
