package areafile

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/shoal-fleet/shoal/geo"
)

func TestEveryWayOfSavingGivesTheSameArea(t *testing.T) {
	encoded := func(as encoding.Encoding) func(string) string {
		return func(text string) string {
			text, err := as.NewEncoder().String(text)
			require.NoError(t, err)
			return text
		}
	}
	changes := map[string]func(string) string{
		"byte-order mark":    encoded(unicode.UTF8BOM),
		"UTF-16":             encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"unmarked UTF-16":    encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"CRLF":               strings.NewReplacer("\n", "\r\n").Replace,
		"CR":                 strings.NewReplacer("\n", "\r").Replace,
		"blank lines":        strings.NewReplacer("\n", "\n \n").Replace,
		"upper case":         func(text string) string { return strings.ReplaceAll(strings.ToUpper(text), "TRUE", "true") },
		"a title":            func(text string) string { return "Rade de Brest, lev\xe9 du 12.03.2024\n\n" + text },
		"no last line break": strings.TrimSpace,
	}
	want := mustRead(t, feature("", closed(bay)))
	require.InEpsilon(t, bayM2, want.SurveyM2(), 0.001)
	for format, write := range textFormats {
		for name, change := range changes {
			t.Run(format+"/"+name, func(t *testing.T) {
				require.Equal(t, want, mustRead(t, change(write(closed(bay)))))
			})
		}
	}
}

func TestEveryWayOfDrawingGivesTheSameArea(t *testing.T) {
	reversed := closed(bay)
	reversed.Reverse()
	want := mustRead(t, feature("", closed(bay)))
	for format, write := range textFormats {
		for name, ring := range map[string]orb.Ring{
			"reversed":          reversed,
			"unclosed":          bay,
			"closed twice":      closed(closed(bay)),
			"repeated vertices": slices.Insert(closed(bay), 2, bay[2], bay[2]),
			"another start":     closed(slices.Concat(bay[3:], bay[:3])),
			"a spike":           slices.Insert(closed(bay), 2, orb.Point{8.51, 47.41}, bay[1]),
		} {
			file, err := inspect("area."+format, write(ring), Options{})
			require.NoError(t, err, "%s, %s", format, name)
			require.Equal(t, want, file.Area, "%s, %s", format, name)
		}
	}
}

func TestDecimalCommasNeverGiveAnotherArea(t *testing.T) {
	want := mustRead(t, feature("", closed(bay)))
	commas := func(text string) string { return regexp.MustCompile(`(\d)\.(\d{6})`).ReplaceAllString(text, "$1,$2") }
	for format, write := range textFormats {
		file, err := inspect("area", commas(write(closed(bay))), Options{})
		if slices.Contains([]string{"geojson", "plan", "survey"}, format) {
			require.ErrorContains(t, err, "decimal commas", format)
			continue
		}
		require.NoError(t, err, format)
		require.Equal(t, want, file.Area, format)
	}
	for _, row := range []string{
		"%.6[2]f,%.6[1]f", "%.6[2]f, %.6[1]f", "%.6[2]f;%.6[1]f;", `"%.6[2]f","%.6[1]f"`, "%.6[2]f\t%.6[1]f\t12", " %.6[2]f  %.6[1]f # a buoy",
	} {
		list := each(closed(bay), row, "\n")
		require.Equal(t, want, mustRead(t, list), row)
		require.Equal(t, want, mustRead(t, commas(list)), row)
	}
	_, err := inspect("area", commas(strings.ReplaceAll(textFormats["fence"](bay), "\t", ",")), Options{})
	require.ErrorContains(t, err, "line 2: it has 14 fields")
}

func TestAcrossLongitude180(t *testing.T) {
	const m2 = 189_000
	whole := closed(orb.Ring{{179.998, -16.502}, {-179.998, -16.502}, {-179.998, -16.498}, {179.998, -16.498}})
	contents := []string{
		collection(feature("", box(179.998, -16.502, 180, -16.498)), feature("", box(-180, -16.502, -179.998, -16.498))),
		feature("", box(179.998, -16.502, 180.002, -16.498)),
		shapefile(orb.Polygon{whole}),
	}
	for _, write := range textFormats {
		contents = append(contents, write(whole))
	}
	for _, content := range contents {
		area := mustRead(t, content)
		require.InEpsilon(t, m2, area.SurveyM2(), 0.002, content)
		require.Len(t, area.Fence, 1)
		fence, err := area.FenceWithin(64)
		require.NoError(t, err)
		for _, p := range fence.Zones[0].Ring {
			require.InDelta(t, 0, p.Lon(), 180)
		}
	}
}

func TestNoCutGivesAnotherAreaInSilence(t *testing.T) {
	contents := map[string]string{"shp": shapefile(orb.Polygon{closed(bay)}), "kmz": zipped("doc.kml", textFormats["kml"](bay))}
	for format, write := range textFormats {
		contents[format] = write(closed(bay))
	}
	want := mustRead(t, contents["geojson"]).Fence
	for format, content := range contents {
		for end := range len(content) {
			file, err := inspect("area", content[:end], Options{})
			if err != nil || file.Area.Fence.Equal(want) {
				continue
			}
			// A list that stops between rows is a smaller outline, and nothing in it can show otherwise.
			require.Contains(t, []string{"poly", "fen", "mission"}, format, content[:end])
			require.True(t, content[end] == '\n' || content[end-1] == '\n', content[:end])
			require.NotEmpty(t, file.notes)
		}
	}
}

func TestWhatFilesHold(t *testing.T) {
	circle := `{"inclusion": false, "circle": {"center": [47.4015, 8.5015], "radius": 20}}`
	corridor := func(line ...geo.Vec) string {
		frame := geo.NewFrame(inBay)
		var ring orb.Ring
		for _, v := range line {
			ring = append(ring, frame.ToLonLat(v))
		}
		return plan("", "", `{"complexItemType": "CorridorScan", "CorridorWidth": 20, "polyline": `+latLons(ring)+"}")
	}
	east := box(8.51, 47.4031, 8.5108, 47.4039)
	for name, c := range map[string]struct {
		content string
		m2      float64
		holes   int
		note    string
	}{
		"a hole":                  {feature("", bay, island), bayM2 - islandM2, 1, ""},
		"NaN among attributes":    {strings.Replace(feature("NaN", bay), `"name"`, `"depth": NaN, "name"`, 1), bayM2, 0, ""},
		"a bare geometry":         {`{"type": "Polygon", "coordinates": [` + lonLats(bay) + "]}", bayM2, 0, ""},
		"a list of features":      {"[" + feature("", bay) + `, {"type": "Feature", "geometry": null}]`, bayM2, 0, ""},
		"a closed line":           {`{"type": "LineString", "coordinates": ` + lonLats(closed(bay)) + "}", bayM2, 0, "closed lines"},
		"an island drawn apart":   {collection(feature("", bay), feature("", island)), bayM2, 0, "--exclude"},
		"a keyhole":               {feature("", slices.Concat(bay[:3], closed(orb.Ring{island[3], island[2], island[1], island[0]}), bay[2:])), bayM2 - islandM2, 1, ""},
		"nested KML":              {kml("<Folder><x:odd a=1>R&D<br></x:odd>" + placemark("", "<MultiGeometry>"+kmlPolygon(bay, island)+kmlPolygon(east)+"</MultiGeometry>") + "</Folder>"), bayM2, 1, "all 2"},
		"spaces in KML tuples":    {strings.ReplaceAll(textFormats["kml"](bay), ",", " , "), bayM2, 0, ""},
		"a KMZ":                   {zipped("files/pin.png", "\x89PNG", "__MACOSX/._doc.kml", "\x00\x05", "DOC.KML", textFormats["kml"](bay)), bayM2, 0, ""},
		"exclusions first":        {plan(zone(false, island)+","+zone(true, bay), circle, ""), bayM2 - islandM2 - 1257, 2, ""},
		"overlapping inclusions":  {plan(zone(true, bay)+","+zone(true, island), "", ""), islandM2, 0, "overlap"},
		"separate inclusions":     {plan(zone(true, bay)+","+zone(true, east), "", ""), bayM2 + islandM2, 0, "added up"},
		"surveys in a fence":      {plan(zone(true, bay), "", survey(island)+","+survey(east)), islandM2, 0, "outside the fence"},
		"a version 1 fence":       {`{"fileType": "Plan", "geoFence": {"polygon": ` + latLons(bay) + "}}", bayM2, 0, ""},
		"a bent corridor":         {corridor(geo.Vec{}, geo.Vec{X: 500}, geo.Vec{X: 500, Y: 300}), 16000, 0, ""},
		"a corridor out and back": {corridor(geo.Vec{}, geo.Vec{X: 500}, geo.Vec{X: 100}), 10157, 0, ""},
		"two home rows":           {homeRow + "1\t0\t0\t16\t0\t0\t0\t0\t47.4015\t8.5015\t400\t1\n" + waypointRows(16, 0, bay), bayM2, 0, "6 waypoints"},
		"a home that moved":       {homeRow + "1\t0\t0\t16\t0\t0\t0\t0\t47.4016\t8.5011\t0\t1\n" + waypointRows(16, 0, bay), bayM2, 0, "6 waypoints"},
		"an open legacy fence":    {"47.4041 8.5009\n" + pointList(slices.Concat(bay[5:], bay[:5])), bayM2, 0, "return point"},
		"a return point":          {homeRow + waypointRows(5000, 0, orb.Ring{inBay}) + waypointRows(5001, 6, bay), bayM2, 0, ""},
		"uncounted repeats":       {homeRow + waypointRows(5001, 6, closed(slices.Insert(bay.Clone(), 1, bay[1]))), bayM2, 0, ""},
		"two equal exclusions":    {homeRow + waypointRows(5001, 6, bay) + waypointRows(5002, 4, slices.Concat(east, island)), bayM2 - islandM2, 1, ""},
		"named columns":           {"Name,Longitude,Latitude\n" + each(closed(bay), "Buoy A,%f,%f\n", ""), bayM2, 0, ""},
		"a list with an island":   {pointList(closed(bay)) + pointList(closed(island)), bayM2 - islandM2, 1, ""},
		"a hole before its shell": {shapefile(orb.Polygon{island, bay, east}), bayM2, 1, "no .prj"},
		"a zipped shapefile":      {zipped("a/L.SHP", shapefile(orb.Polygon{bay}, orb.Polygon{east}), "a/l.dbf", nameTable(" Bay", "*Gone")), bayM2, 0, ""},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := inspect("area", c.content, Options{})
			require.NoError(t, err)
			require.InEpsilon(t, c.m2, file.Area.SurveyM2(), 0.003)
			require.Equal(t, c.holes, file.Area.Holes())
			require.Contains(t, strings.Join(file.notes, "\n"), c.note)

			written, err := MarshalGeoJSON(file.Area)
			require.NoError(t, err)
			require.Equal(t, file.Area, mustRead(t, string(written)))
		})
	}
}

func TestNeighbouringPolygonsMergeWithoutSeams(t *testing.T) {
	const side = 24
	for _, skew := range []float64{0, 0.3} {
		corner := func(x, y int) orb.Point { return orb.Point{8 + (float64(x)+skew*float64(y))/1e3, 47 + float64(y)/1e3} }
		var bricks []string
		for i := range side * side / 2 {
			x, y := 2*(i/side)+i%2, i%side
			bricks = append(bricks, feature("", orb.Ring{corner(x, y), corner(x+2, y), corner(x+2, y+1), corner(x, y+1)}))
		}
		area := mustRead(t, collection(bricks...))
		require.Len(t, area.Fence, 1)
		require.Zero(t, area.Holes())
		require.InEpsilon(t, side*side*8455, area.SurveyM2(), 0.002)
	}
}

func TestNamesInLegacyCodePages(t *testing.T) {
	require.Equal(t, "Étang", mustRead(t, kml(placemark("\xc9tang", kmlPolygon(bay)))).Name)
	require.Equal(t, "Пруд", mustRead(t, strings.Replace(kml(placemark("\xcf\xf0\xf3\xe4", kmlPolygon(bay))), "UTF-8", "windows-1251", 1)).Name)
	area, _, err := Read(onDisk(t, "l.shp", shapefile(orb.Polygon{bay}), "L.DBF", nameTable(" \xcf\xf0\xf3\xe4"), "l.cpg", "1251\r\n"), Options{})
	require.NoError(t, err)
	require.Equal(t, "Пруд", area.Name)
}

func TestChoosingPolygons(t *testing.T) {
	bowTie := orb.Ring{{9, 47}, {9.01, 47.01}, {9.01, 47}, {9, 47.01}}
	content := collection(feature("North Bay", bay), feature("Holm", island), feature("Broken", bowTie))
	for _, c := range []struct {
		options Options
		m2      float64
	}{
		{Options{Polygons: []string{"north bay"}}, bayM2},
		{Options{Polygons: []string{"2"}}, islandM2},
		{Options{Polygons: []string{"1,2"}}, bayM2},
		{Options{Polygons: []string{"1"}, Exclude: []string{"Holm"}}, bayM2 - islandM2},
	} {
		file, err := inspect("area", content, c.options)
		require.NoError(t, err)
		require.InEpsilon(t, c.m2, file.Area.SurveyM2(), 0.001)
		require.Contains(t, file.notes[0], "of 3 polygons")
	}
	_, err := inspect("area", content, Options{Polygons: []string{"4"}})
	require.ErrorContains(t, err, `the file has 1 "North Bay", 2 "Holm", 3 "Broken"`)

	file, err := inspect("area", plan(zone(true, bay)+","+zone(false, island), "", survey(bay)+","+survey(island)), Options{Polygons: []string{"3"}})
	require.NoError(t, err)
	require.InEpsilon(t, bayM2-islandM2, file.Area.SurveyM2(), 0.001, "the fence and its exclusion still apply")
}
