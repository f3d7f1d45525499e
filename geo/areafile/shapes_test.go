package areafile

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func kmlPath(name string, line orb.Ring) string {
	return placemark(name, "<LineString><coordinates>"+each(line, "%.7f,%.7f,0", " ")+"</coordinates></LineString>")
}

func kmlPins(prefix string, points orb.Ring) (text string) {
	for i, p := range points {
		text += placemark(fmt.Sprint(prefix, i+1), fmt.Sprintf("<Point><coordinates>%f,%f</coordinates></Point>", p[0], p[1]))
	}
	return text
}

func gpx(content string) string {
	return `<?xml version="1.0"?><gpx version="1.1">` + content + "</gpx>\n"
}

func gpxPoints(tag string, points orb.Ring) string {
	return each(points, "<"+tag+` lon="%f" lat="%f"><ele>0</ele></`+tag+">", "\n")
}

func wktRing(ring orb.Ring) string { return "(" + each(closed(ring), "%f %f", ", ") + ")" }

// fromBay returns points that are given as metres east and north of a place in the bay.
func fromBay(metres ...float64) (ring orb.Ring) {
	frame := geo.NewFrame(inBay)
	for v := range slices.Chunk(metres, 2) {
		ring = append(ring, frame.ToLonLat(geo.Vec{X: v[0], Y: v[1]}))
	}
	return ring
}

func TestWhatShapesMean(t *testing.T) {
	east := box(8.51, 47.4031, 8.5108, 47.4039)
	shore, rock := closed(bay), placemark("Holm", kmlPolygon(island))
	reversed := func(ring orb.Ring) orb.Ring { ring = ring.Clone(); ring.Reverse(); return ring }
	for name, c := range map[string]struct {
		content string
		m2      float64
		note    string
	}{
		"a path round a polygon":   {kml(rock + kmlPath("", shore)), bayM2 - islandM2, "taken as an island"},
		"a path within a polygon":  {kml(placemark("", kmlPolygon(bay)) + kmlPath("", closed(island))), bayM2 - islandM2, "taken as an island"},
		"a path round the survey":  {kml(placemark("Survey box", kmlPolygon(island)) + kmlPath("Limit", shore)), islandM2, `"Limit") is a closed line`},
		"a path elsewhere":         {kml(placemark("", kmlPolygon(bay)) + kmlPath("", closed(east))), bayM2, "closed line and is left out"},
		"a path on the polygon":    {kml(placemark("", kmlPolygon(bay)) + kmlPath("", shore)), bayM2, "left out"},
		"a transit":                {kml(placemark("", kmlPolygon(bay)) + kmlPath("In", east[:2])), bayM2, `"In") is an open line`},
		"a shore in stretches":     {kml(kmlPath("", shore[2:5]) + kmlPath("", shore[:3]) + kmlPath("", reversed(shore[4:])) + rock), bayM2 - islandM2, ""},
		"neighbouring paths":       {kml(kmlPath("", closed(fromBay(0, 0, 99, 0, 99, 99, 0, 99))) + kmlPath("", closed(fromBay(99, 0, 99, 99, 150, 99, 150, 0)))), 14850, ""},
		"a pond on an island":      {kml(kmlPath("", shore) + kmlPath("", closed(island)) + kmlPath("", closed(box(8.5013, 47.4033, 8.5017, 47.4037)))), bayM2 - islandM2*0.75, ""},
		"a polygon named as land":  {collection(feature("Bay", bay), feature("Gull Island", island)), bayM2 - islandM2, "taken as an island"},
		"a lake named for land":    {collection(feature("Bay", bay), feature("Island Lake", east)), bayM2 + islandM2, ""},
		"a polygon named no-go":    {collection(feature("Bay", bay), feature("No-go 1", east)), bayM2, "going by its name"},
		"a keep-out attribute":     {collection(feature("", bay), strings.Replace(feature("keep out", island), "name", "type", 1)), bayM2 - islandM2, ""},
		"pins":                     {kml(kmlPins("Corner ", bay) + kmlPins("Launch ", orb.Ring{inBay})), bayM2, `"Launch 1" is left out`},
		"pins in two series":       {kml(kmlPins("A", bay) + kmlPins("B", east)), bayM2 + islandM2, "corners"},
		"pins in two folders":      {kml("<Folder>" + kmlPins("", bay) + "</Folder><Folder>" + kmlPins("", east) + "</Folder>"), bayM2 + islandM2, "corners"},
		"pins round an island":     {kml(kmlPins("", bay) + placemark("Island", kmlPolygon(island))), bayM2 - islandM2, "corners"},
		"pins beside a polygon":    {kml(kmlPins("", bay) + rock), islandM2, "points (6) are left out"},
		"GeoJSON points":           {`{"type": "MultiPoint", "coordinates": ` + lonLats(bay) + "}", bayM2, "corners"},
		"a GPX route":              {gpx(gpxPoints("wpt", orb.Ring{inBay}) + "<rte>" + gpxPoints("rtept", shore) + "</rte>"), bayM2, "points (1)"},
		"a GPX track":              {gpx("<trk><trkseg>" + gpxPoints("trkpt", shore) + "</trkseg><trkseg>" + gpxPoints("trkpt", closed(island)) + "</trkseg></trk>"), bayM2 - islandM2, ""},
		"GPX waypoints":            {gpx(gpxPoints("wpt", bay)), bayM2, "corners"},
		"WKT with a hole":          {"polygon (" + wktRing(bay) + ",\n" + wktRing(island) + ")", bayM2 - islandM2, ""},
		"WKT with heights":         {"SRID=4326;MULTIPOLYGON(((" + each(shore, "%f %f 0", ",") + ")),((" + each(east, "%f %f 0", ",") + ")))", bayM2 + islandM2, ""},
		"WKT in a table":           {"WKT,name,type\n\"POLYGON (" + wktRing(bay) + ")\",Bay,water\n\"POLYGON Z ((" + each(island, "%f %f 1", ",") + "))\",A,exclusion\n", bayM2 - islandM2, `"Bay"`},
		"a Cockpit fence":          {`{"fileType": "CockpitFencePlan", "plan": {"polygons": [{"inclusion": true, "vertices": ` + latLons(bay) + `}], "circles": [{"inclusion": false, "center": [47.4015, 8.5015], "radius": 20}]}}`, bayM2 - 1257, ""},
		"a zip of shore and rocks": {zipped("shore.kml", kml(kmlPath("", shore)), "rocks.geojson", feature("", island), "log.csv", "x"), bayM2 - islandM2, `"log.csv" is left out`},
		"a path that stops short":  {kml(kmlPath("", fromBay(0, 0, 300, 0, 300, 200, 0, 200, 0, 12))), 60_000, "ends 12.0 m from its start"},
		"a path that overshoots":   {kml(kmlPath("", fromBay(-4, 0, 300, 0, 300, 200, 0, 200, 0, -6))), 60_000, "crosses itself"},
		"a curl at a corner":       {feature("", fromBay(0, 0, 303, 0, 300, -3, 300, 200, 0, 200)), 60_000, "crosses itself"},
		"a sliver along a side":    {feature("", fromBay(0, 0, 400, 0, 400, -0.5, 300, 0.2, 300, 200, 0, 200)), 60_000, "crosses itself"},
		"a hole of no area":        {shapefile(orb.Polygon{bay, {inBay, island[0], inBay, inBay}}), bayM2, "enclose nothing"},
		"a part of no area":        {collection(feature("", bay), feature("", orb.Ring{east[0], east[1], east[0], east[0]})), bayM2, "encloses nothing"},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := inspect("area", c.content, Options{})
			require.NoError(t, err)
			require.InEpsilon(t, c.m2, file.Area.SurveyM2(), 0.003)
			require.Contains(t, strings.Join(file.notes, "\n"), c.note)
		})
	}
	file, err := inspect("area", kml(rock+kmlPath("", shore)), Options{Polygons: []string{"Holm"}})
	require.NoError(t, err)
	require.InEpsilon(t, islandM2, file.Area.SurveyM2(), 0.003)
}

func TestShapesInDoubtAreRefused(t *testing.T) {
	for _, c := range [][]string{
		{kml(kmlPath("Cable", bay[:3])), `"Cable"`, "--corridor"},
		{kml(kmlPath("Coast", bay) + placemark("", kmlPolygon(island))), `"Coast"`, "goes round the polygons"},
		{kml(kmlPins("", roads) + kmlPins("Wreck ", orb.Ring{{-4.524, 48.355}})), `"Wreck 1"`, "corner?"},
		{kml(kmlPins("", orb.Ring{roads[0], roads[1], roads[3], roads[2]})), "crosses itself"},
		{feature("", fromBay(0, 0, 340, 0, 300, -40, 300, 200, 0, 200)), "crosses itself"},
		{gpx(`<wpt lat="47.4"/>`), "line 1", `"lon"`},
		{"POLYGON (" + wktRing(bay), "cut off"},
		{"POLYGON (" + wktRing(bay) + "), " + wktRing(island)[:1] + "\n" + wktRing(island)[1:], "line 2", "not part of a whole geometry"},
		{"CURVEPOLYGON (CIRCULARSTRING " + wktRing(bay) + ")", "straight sides"},
		{"POLYGON (" + strings.ReplaceAll(wktRing(bay), ".", ",") + ")", "decimal commas"},
	} {
		requireRefused(t, c[0], c[1:]...)
	}
}

func TestAnyLineCanBeACorridor(t *testing.T) {
	route, wide := fromBay(0, 0, 500, 0, 500, 300), Options{Corridor: 40}
	around := placemark("Harbour", kmlPolygon(fromBay(-50, -10, 600, -10, 600, 400, -50, 400)))
	for _, content := range []string{
		kml(kmlPath("", route)), kml(kmlPins("", route)), gpx("<rte>" + gpxPoints("rtept", route) + "</rte>"),
		kml(placemark("", "<gx:Track>"+each(route, "<gx:coord>%f %f 0</gx:coord>", "")+"</gx:Track>")),
		`{"type": "LineString", "coordinates": ` + lonLats(route) + "}", "LINESTRING(" + each(route, "%f %f", ",") + ")",
		pointList(route), "leg,lat,lon\n" + rowsOf(route, "{n},{y},{x}"), homeRow + waypointRows(16, 0, route),
		plan("", "", each(route, `{"command": 16, "params": [0, 0, 0, null, %[2]f, %[1]f, 0]}`, ",")),
		plan("", "", `{"complexItemType": "CorridorScan", "CorridorWidth": 20, "polyline": `+latLons(route)+"}"),
	} {
		file, err := inspect("route", content, wide)
		if assert.NoError(t, err, content) {
			assert.InEpsilon(t, 32_000, file.Area.SurveyM2(), 0.002, content)
		}
	}
	file, err := inspect("route", kml(around+kmlPath("", route)), wide)
	require.NoError(t, err)
	require.InEpsilon(t, 32_000-5200, file.Area.SurveyM2(), 0.002, "the corridor is cut to the fence")
	require.InEpsilon(t, 650*410, geo.SquareMetres(file.Area.Fence), 0.002)

	astride := kml(placemark("Farm", kmlPolygon(fromBay(100, 10, 200, 10, 200, 90, 100, 90))) + kmlPath("", route))
	_, err = inspect("route", astride, wide)
	require.ErrorContains(t, err, `"Farm"): this polygon does not hold the route`)
	file, err = inspect("route", astride, Options{Corridor: 40, Exclude: []string{"Farm"}})
	require.NoError(t, err)
	require.InEpsilon(t, 31_000, file.Area.SurveyM2(), 0.002)
	_, err = inspect("route", feature("", bay), wide)
	require.ErrorContains(t, err, "--corridor needs a line")
}

func TestTheUsersSystemAppliesOnlyWhereTheFileNamesNone(t *testing.T) {
	metres, corner := box(387000, 5357000, 387500, 5357500), orb.Point{-4.525517, 48.356058}
	for _, content := range []string{
		feature("", metres), shapefile(orb.Polygon{metres}), "POLYGON (" + wktRing(metres) + ")",
		`{"crs": "EPSG:99999",` + feature("", metres)[1:], `{"crs": "EPSG:4326",` + feature("", metres)[1:],
	} {
		file := assertArea(t, content, Options{CRS: "30N"}, 250_120, corner)
		assert.Contains(t, strings.Join(file.notes, "\n"), "which puts the area at 48°21.5")
	}
	file := assertArea(t, `{"crs": "EPSG:32630",`+feature("", metres)[1:], Options{CRS: "31N"}, 250_120, corner)
	require.Contains(t, file.notes[0], "--crs is not used")
	_, err := inspect("area", feature("", metres), Options{CRS: "Mars"})
	require.ErrorContains(t, err, `--crs "Mars"`)

	start, err := Options{CRS: "30N"}.Position("387000,5357500")
	require.NoError(t, err)
	require.InDelta(t, corner.Lon(), start.Lon(), 1e-5)
}

// geoPackage returns a file in write-ahead mode, as QGIS leaves it. Each polygon has an envelope and heights.
func geoPackage(t *testing.T, code int, layers map[string]orb.Polygon) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "area.gpkg")
	db, err := sqlite3.Open(path)
	require.NoError(t, err)
	require.NoError(t, db.Exec(fmt.Sprintf(`PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF;
		CREATE TABLE gpkg_geometry_columns(table_name, column_name, srs_id);
		CREATE TABLE gpkg_spatial_ref_sys(srs_id, organization, organization_coordsys_id, definition);
		INSERT INTO gpkg_spatial_ref_sys VALUES(7, 'epsg', %d, 'undefined')`, code)))
	for name, rings := range layers {
		blob := append([]byte("GP\x00\x03\x00\x00\x00\x00"), make([]byte, 32+1)...)
		blob, _ = binary.Append(blob, binary.BigEndian, []uint32{1003, uint32(len(rings))})
		for _, ring := range rings {
			blob = binary.BigEndian.AppendUint32(blob, uint32(len(ring)))
			for _, p := range ring {
				blob, _ = binary.Append(blob, binary.BigEndian, []float64{p[0], p[1], 5})
			}
		}
		require.NoError(t, db.Exec(fmt.Sprintf(`INSERT INTO gpkg_geometry_columns VALUES('%[1]s', 'shape', 7);
			CREATE TABLE "%[1]s"(fid, shape); INSERT INTO "%[1]s" VALUES(1, X'%[2]x'), (2, NULL)`, name, blob)))
	}
	require.NoError(t, db.Close())
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestGeoPackages(t *testing.T) {
	layers := geoPackage(t, 4326, map[string]orb.Polygon{"the bay": {bay}, "islands": {island}})
	assertArea(t, layers, Options{}, bayM2-islandM2, bay[3])
	assertArea(t, zipped("a.gpkg", layers, "readme.txt", "x"), Options{Polygons: []string{"islands"}}, islandM2, island[0])
	assertArea(t, geoPackage(t, 32630, map[string]orb.Polygon{"a": {box(387000, 5357000, 387500, 5357500)}}), Options{},
		250_120, orb.Point{-4.525517, 48.356058})
	requireRefused(t, layers[:5000], "cut off")
	requireRefused(t, geoPackage(t, 99999, map[string]orb.Polygon{"a": {bay}}), `layer "a"`, "EPSG:99999")
	_, _, err := Read(onDisk(t, "a.gpkg", layers, "a.gpkg-wal", "edits"), Options{})
	require.ErrorContains(t, err, "-wal")
}

func TestAFileOfObstaclesKeepsThemAll(t *testing.T) {
	typed := strings.Replace(feature("obstacle", island), "name", "type", 1)
	assertArea(t, typed, Options{}, islandM2, island[0])
	assertArea(t, collection(typed, feature("No-go", bay)), Options{Obstacles: true}, bayM2, bay[3])
}
