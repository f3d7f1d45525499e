package results_test

import (
	"encoding/csv"
	"encoding/xml"
	"html"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	markup "golang.org/x/net/html"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/results"
)

const hostile = resultstest.Hostile

func hostileSurvey() *results.Survey {
	survey := resultstest.Survey(2, 100, 0)
	survey.Name = hostile
	survey.Contacts = []results.Contact{{
		ID: "C2-7", Name: hostile, Position: orb.Point{180.5, -16.25}, Time: 61, UTC: "2026-03-01T09:30:00Z",
		ErrorRadius: 2.5, Depth: 12, Length: 1.8, Class: results.MineLike, Confidence: 0.75, Sensor: "side-scan",
		Sightings: 3, Vehicles: []int{1, 2},
	}}
	return survey
}

func TestContactsAsGeoJSON(t *testing.T) {
	contact := features(t, exported(t, hostileSurvey())["contacts.geojson"])[0]
	assert.Equal(t, orb.Point{-179.5, -16.25}, contact.Geometry)
	assert.Equal(t, map[string]any{
		"id": "C2-7", "name": hostile, "class": "MILCO", "confidence": 0.75, "utc": "2026-03-01T09:30:00Z", "time_s": 61.0,
		"error_radius_m": 2.5, "depth_m": 12.0, "length_m": 1.8, "width_m": nil, "height_m": nil, "sensor": "side-scan",
		"sightings": 3.0, "vehicles": []any{1.0, 2.0},
	}, map[string]any(contact.Properties))
}

func csvRows(t *testing.T, survey *results.Survey) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(exported(t, survey)["contacts.csv"])).ReadAll()
	require.NoError(t, err)
	return rows
}

func TestContactsAsCSV(t *testing.T) {
	assert.Equal(t, [][]string{
		strings.Fields("id latitude longitude name class confidence utc time_s error_radius_m depth_m length_m width_m height_m sensor sightings vehicles"),
		{"C2-7", "-16.25", "-179.5", "'" + hostile, "MILCO", "0.75", "2026-03-01T09:30:00Z", "61", "2.5", "12", "1.8", "", "", "side-scan", "3", "1 2"},
	}, csvRows(t, hostileSurvey()))
}

func TestCSVHoldsNoFormula(t *testing.T) {
	for name, want := range map[string]string{
		"+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "\t=1": "' =1", "a;=1": "a;'=1", "a\n=1": "a =1", "rock-2": "rock-2",
	} {
		survey := &results.Survey{Contacts: []results.Contact{{ID: "C1-1", Name: name}}}
		assert.Equal(t, want, csvRows(t, survey)[1][3])
	}
}

func TestContactsAsKML(t *testing.T) {
	var file struct {
		Name      string `xml:"Document>name"`
		Placemark struct {
			Name        string `xml:"name"`
			Description string `xml:"description"`
			When        string `xml:"TimeStamp>when"`
			Coordinates string `xml:"Point>coordinates"`
		} `xml:"Document>Placemark"`
	}
	require.NoError(t, xml.Unmarshal([]byte(exported(t, hostileSurvey())["contacts.kml"]), &file))
	assert.Equal(t, hostile, file.Name)
	assert.Equal(t, "C2-7 "+hostile, file.Placemark.Name)
	assert.Equal(t, "-179.5,-16.25", file.Placemark.Coordinates)
	assert.Equal(t, "2026-03-01T09:30:00Z", file.Placemark.When)
	assert.Contains(t, file.Placemark.Description, html.EscapeString(hostile), "a description is HTML")
}

func TestContactsAsGPX(t *testing.T) {
	var file struct {
		Waypoint struct {
			Lat         float64 `xml:"lat,attr"`
			Lon         float64 `xml:"lon,attr"`
			Name        string  `xml:"name"`
			Description string  `xml:"desc"`
		} `xml:"wpt"`
	}
	require.NoError(t, xml.Unmarshal([]byte(exported(t, hostileSurvey())["contacts.gpx"]), &file))
	assert.Equal(t, orb.Point{-179.5, -16.25}, orb.Point{file.Waypoint.Lon, file.Waypoint.Lat})
	assert.Equal(t, "C2-7 "+hostile, file.Waypoint.Name)
	assert.Contains(t, file.Waypoint.Description, "error_radius_m: 2.5; depth_m: 12")
}

func TestNamesStayTextInTheReport(t *testing.T) {
	page, err := markup.Parse(strings.NewReader(exported(t, hostileSurvey())["report.html"]))
	require.NoError(t, err)
	counts := map[string]int{}
	for node := range page.Descendants() {
		counts[node.Data]++
	}
	assert.Equal(t, 2, counts[hostile], "the heading and the contact")
	assert.Equal(t, 2, counts["script"])
	assert.Zero(t, counts["img"])
}

func TestTheNextAreaIsTheGapsWithinTheSameFence(t *testing.T) {
	survey := resultstest.Survey(4, 500, 5)
	nextArea := func() geo.Area {
		area, _, err := areafile.Parse("next", []byte(exported(t, survey)["next-area.geojson"]), areafile.Options{})
		require.NoError(t, err)
		assert.InEpsilon(t, geo.SquareMetres(survey.Fence), geo.SquareMetres(area.Fence), 1e-4)
		return area
	}
	assert.InDelta(t, survey.Gaps[0].Area, nextArea().SurveyM2(), 2)

	survey.Gaps = survey.Gaps[1:]
	assert.InDelta(t, 10, nextArea().SurveyM2(), 0.1, "only slivers are left")
}
