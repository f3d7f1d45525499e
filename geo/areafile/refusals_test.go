package areafile

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

func requireRefused(t *testing.T, content string, words ...string) {
	t.Helper()
	_, err := inspect("lake.dat", content, Options{})
	require.Error(t, err, "%.300s", content)
	require.NotContains(t, err.Error(), "\n")
	for _, word := range append(words, "lake.dat: ") {
		require.ErrorContains(t, err, word)
	}
}

func TestEveryFormatRefusesAWrongOutline(t *testing.T) {
	for _, write := range textFormats {
		requireRefused(t, write(closed(orb.Ring{{9, 47}, {9.01, 47.01}, {9.01, 47}, {9, 47.01}})),
			"crosses itself at latitude 47.005000, longitude 9.005000")
		requireRefused(t, write(closed(box(-27.31, 151.3, -27.3, 151.31))), "swapped")
		requireRefused(t, write(closed(box(567247, 5278316, 567347, 5278416))), "metres", "no projection")
		requireRefused(t, write(closed(box(8, 47, 12, 50))), "limit of 200 km")
		requireRefused(t, write(closed(orb.Ring{{9, 47}, {9.5, 47}, {9.25, 47}})))
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	fence := textFormats["fence"](bay)
	for _, c := range [][]string{
		{"\uFEFF \r\n", "empty"},
		{"\x89PNG\r\n\x1a\n\x00\x00", "not recognised"},
		{"<html><body>Not found</body></html>", "not recognised"},
		{`{"name": "settings"}`, "neither GeoJSON"},
		{textFormats["geojson"](bay)[:200], "line 3", "cut off"},
		{textFormats["kml"](bay)[:200], "line 6", "cut off"},
		{fence[:strings.LastIndex(fence, "7\t0\t3")], "lines 3 to 7", "cut off"},
		{shapefile(orb.Polygon{bay})[:150], "cut off"},
		{zipped("doc.kml", kml(""))[:60], "cut off"},
		{zipped("a.txt", "a", "b.png", "b"), "holds no KML"},
		{collection(feature("", bay), feature("Pond", orb.Ring{{8.5, 47.4}, {8.5, 47.5}})), `feature 2 ("Pond")`, "three corners"},
		{feature("", island, bay), "outer outline must come first"},
		{feature("", bay, box(8.6, 47.4, 8.61, 47.41)), "hole 1 lies outside"},
		{feature("", orb.Ring{{9, 47}, {9.1, 47.1}, {9.3, 47.3}, {9.3, 47}, {9.1, 47.1}, {9, 47.2}}), "crosses itself at latitude 47.1"},
		{`{"type": "Polygon", "coordinates": ` + lonLats(bay) + "}", "feature 1", "not a pair"},
		{`{"type": "Point", "coordinates": [8, 47]}`, "no polygon"},
		{`{"crs": {"properties": {"name": "EPSG:99999"}}, "type": "Polygon"}`, `unknown projection "EPSG:99999"`},
		{`{"crs": "EPSG:32632",` + feature("", bay)[1:], "looks like degrees"},
		{`{"crs": "EPSG:32632",` + feature("", box(5278316, 567247, 5278416, 567347))[1:], "easting and northing swapped"},
		{strings.Replace(textFormats["kml"](bay), "47.404500", "47.4o45", 1), "line 4", "not a number"},
		{kml("<NetworkLink/>"), "network links"},
		{plan("", "", `{"complexItemType": "StructureScan", "polygon": `+latLons(bay)+"}"), "structure scan"},
		{plan(zone(false, bay), "", ""), "only exclusions"},
		{plan(`{"polygon": `+latLons(bay)+"}", "", ""), "fence polygon 1", "inclusion"},
		{plan(zone(true, island)+","+zone(false, bay), "", ""), "no water"},
		{plan(zone(true, island), "", survey(box(8.6, 47.4, 8.61, 47.41))), "outside the fence"},
		{homeRow + waypointRows(16, 0, box(47.4, 8.5, 47.41, 8.51)), "swapped"},
		{pointList(bay), "line 1", "return point"},
		{"n/a 8.5025\n" + pointList(closed(bay)), "line 1", "not a number"},
		{each(closed(bay), "3.5 %[2]f 7.25 %[1]f\n", ""), "line 1", "Name the columns"},
	} {
		requireRefused(t, c[0], c[1:]...)
	}
}

func TestLimits(t *testing.T) {
	for _, c := range [][]string{
		{strings.Repeat("[", 2_000_000), "nesting"},
		{"<kml>" + strings.Repeat("<Folder>", 1000), "nesting"},
		{zipped("a.kmz", zipped("doc.kml", kml(""))), "nesting"},
		{"[" + strings.Repeat("{},", 1_000_000), "features"},
		{"[" + strings.Repeat("[1,2],", 1_000_000), "vertices"},
		{strings.Repeat("1 2\n", 600_000), "vertices"},
		{kml("<Polygon><coordinates>" + strings.Repeat("1,2 ", drawing.MaxVertices+1) + "</coordinates></Polygon>"), "vertices"},
		{"<kml " + strings.Repeat("a ", 100_000) + ">", "tag"},
		{zipped("doc.kml", strings.Repeat(" ", drawing.MaxFileBytes+1)), "unzipped"},
	} {
		requireRefused(t, c[0], c[1], "limit")
	}
	path := onDisk(t, "large.kml", "")
	require.NoError(t, os.Truncate(path, drawing.MaxFileBytes+1))
	_, _, err := Read(path, Options{})
	require.ErrorIs(t, err, drawing.ErrFileSize)
}

// FuzzParse wants a valid area or a one-line refusal from any file.
func FuzzParse(f *testing.F) {
	for _, write := range textFormats {
		f.Add(write(closed(bay)))
	}
	f.Add(collection(feature("a", bay, island), feature("b", box(8.5, 47.4, 8.502, 47.402))))
	f.Add(`{"crs": "EPSG:27700",` + feature("", box(333000, 506000, 333500, 506500))[1:])
	f.Add(plan(zone(true, bay), `{"inclusion": false, "circle": {"center": [47.4015, 8.5015], "radius": 90}}`,
		`{"complexItemType": "CorridorScan", "CorridorWidth": 90, "polyline": `+latLons(bay)+"}"))
	f.Add(shapefile(orb.Polygon{bay, island}))
	f.Add("area,Lat,Min,N/S,Long,Min,E/W\n" + rowsOf(roads, "1,{yd},{ym},N,{xd},{xm},W"))
	f.Add("A 30U UU 87000 57000\nB 30U 387500 5357000\nC 48°21.7'N 4°31'W\n")
	f.Add("Zone;E;N\n30U;387000;5357000\n30U;387500;5357000\n30U;387500;5357500\n")
	f.Add("name,WKT\nBay,\"POLYGON (" + wktRing(bay) + ")\"\nPin,POINT (8.5 47.4)\n")
	f.Add(gpx(gpxPoints("wpt", island) + "<rte>" + gpxPoints("rtept", closed(bay)) + "</rte>"))
	f.Add(kml(kmlPath("", bay[:3]) + kmlPath("", closed(bay)[2:]) + kmlPins("", island) + placemark("Isle", kmlPolygon(island))))
	f.Add(zipped("doc.kml", textFormats["kml"](bay)))
	f.Fuzz(func(t *testing.T, content string) {
		for _, options := range []Options{{}, {Corridor: 30}, {CRS: "30N"}} {
			file, err := inspect("area", content, options)
			requireSound(t, file, err)
		}
	})
}

func FuzzShapefileSidecars(f *testing.F) {
	f.Add(britishGrid, nameTable(" Grasmere"), "1252")
	geometry := []byte(shapefile(orb.Polygon{box(333000, 506000, 333500, 506500)}))
	f.Fuzz(func(t *testing.T, prj, dbf, cpg string) {
		file, err := parse(drawing.Source{Name: "area.shp", Data: geometry, Sibling: func(extension string) ([]byte, error) {
			return []byte(map[string]string{".prj": prj, ".dbf": dbf, ".cpg": cpg}[extension]), nil
		}}, Options{})
		requireSound(t, file, err)
	})
}

func requireSound(t *testing.T, file File, err error) {
	t.Helper()
	if err != nil {
		require.NotContains(t, err.Error(), "\n")
		return
	}
	require.GreaterOrEqual(t, file.Area.SurveyM2(), 1.0)
	require.NoError(t, geo.CheckExtent(file.Area.Fence.Bound()))
	written, err := MarshalGeoJSON(file.Area)
	require.NoError(t, err)
	require.InEpsilon(t, file.Area.SurveyM2(), mustRead(t, string(written)).SurveyM2(), 1e-3)
}

// BenchmarkRead uses a jagged shore, whose edges' boxes overlap more the more of them there are.
func BenchmarkRead(b *testing.B) {
	for _, vertices := range []int{4000, 40_000, 400_000} {
		ring := make(orb.Ring, vertices)
		for i := range ring {
			v := geo.Polar(0.4+0.05*float64(i%2), 2*math.Pi*float64(i)/float64(vertices))
			ring[i] = orb.Point{8 + v.X, 47 + v.Y}
		}
		for _, format := range []string{"geojson", "kml", "poly"} {
			content := textFormats[format](closed(ring))
			b.Run(fmt.Sprint(format, "/", vertices), func(b *testing.B) {
				for b.Loop() {
					_, err := inspect("area", content, Options{})
					require.NoError(b, err)
				}
			})
		}
	}
}
