package areafile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// An L-shaped bay that starts at its concave corner, and a point well inside it. Longitude comes first.
var (
	bay    = orb.Ring{{8.5025, 47.4025}, {8.5025, 47.4045}, {8.5005, 47.4045}, {8.5005, 47.4005}, {8.5045, 47.4005}, {8.5045, 47.4025}}
	inBay  = orb.Point{8.5015, 47.4015}
	island = box(8.5011, 47.4031, 8.5019, 47.4039)
)

const (
	bayM2    = 100_698
	islandM2 = 5370
)

func box(west, south, east, north float64) orb.Ring {
	return orb.Ring{{west, south}, {east, south}, {east, north}, {west, north}}
}

func closed(ring orb.Ring) orb.Ring { return append(slices.Clone(ring), ring[0]) }

// each formats every point, with its longitude as the first argument and its latitude as the second.
func each(ring orb.Ring, format, separator string) string {
	var items []string
	for _, p := range ring {
		items = append(items, fmt.Sprintf(format, p[0], p[1]))
	}
	return strings.Join(items, separator)
}

func lonLats(ring orb.Ring) string { return "[" + each(ring, "[%.6f, %.6f]", ",\n") + "]" }
func latLons(ring orb.Ring) string { return "[" + each(ring, "[%.6[2]f, %.6[1]f]", ",\n") + "]" }

func feature(name string, rings ...orb.Ring) string {
	var lists []string
	for _, ring := range rings {
		lists = append(lists, lonLats(ring))
	}
	return fmt.Sprintf(`{"type": "Feature", "properties": {"name": %q}, "geometry": {"type": "Polygon", "coordinates": [%s]}}`,
		name, strings.Join(lists, ","))
}

func collection(features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + strings.Join(features, ",") + "]}\n"
}

func kmlPolygon(rings ...orb.Ring) string {
	text := "<Polygon>"
	for i, ring := range rings {
		text += fmt.Sprintf("<%[1]sBoundaryIs><LinearRing><coordinates>\n%[2]s\n</coordinates></LinearRing></%[1]sBoundaryIs>",
			[]string{"outer", "inner"}[min(i, 1)], each(ring, "%.6f,%.6f,0", "\n"))
	}
	return text + "</Polygon>"
}

func kml(content string) string {
	return `<?xml version="1.0" encoding="UTF-8"?>` + "\n<kml><Document>" + content + "</Document></kml>\n"
}

func placemark(name, geometry string) string {
	return "<Placemark><name>" + name + "</name>" + geometry + "</Placemark>"
}

func zone(inclusion bool, ring orb.Ring) string {
	return fmt.Sprintf(`{"inclusion": %t, "polygon": %s}`, inclusion, latLons(ring))
}

func plan(polygons, circles, items string) string {
	return fmt.Sprintf(`{"fileType": "Plan", "geoFence": {"polygons": [%s], "circles": [%s]}, "mission": {"items": [%s]}}`+"\n",
		polygons, circles, items)
}

func survey(ring orb.Ring) string {
	return `{"complexItemType": "survey", "polygon": ` + latLons(ring) + "}"
}

const homeRow = "QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t47.401500\t8.501500\t400\t1\n"

func waypointRows(command, size int, ring orb.Ring) string {
	return each(ring, fmt.Sprintf("7\t0\t3\t%d\t%d\t0\t0\t0\t", command, size)+"%.6[2]f\t%.6[1]f\t0\t1\n", "")
}

func pointList(ring orb.Ring) string { return each(ring, "%.6[2]f %.6[1]f\n", "") }

// shapefile returns a PolygonZ file with a record for each polygon.
func shapefile(records ...orb.Polygon) string {
	little := func(data []byte, values ...any) []byte {
		for _, value := range values {
			data, _ = binary.Append(data, binary.LittleEndian, value)
		}
		return data
	}
	data := append([]byte("\x00\x00\x27\x0a"), make([]byte, 96)...)
	for i, rings := range records {
		points := slices.Concat(rings...)
		content := little(nil, int32(15), [4]float64{}, int32(len(rings)), int32(len(points)))
		for r := range rings {
			content = little(content, int32(len(slices.Concat(rings[:r]...))))
		}
		content = little(content, points, make([]float64, 2+len(points)))
		data = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(data, uint32(i+1)), uint32(len(content)/2))
		data = append(data, content...)
	}
	binary.BigEndian.PutUint32(data[24:], uint32(len(data)/2))
	return string(data)
}

// nameTable returns a .dbf file. Each row is its deletion mark and then its name.
func nameTable(rows ...string) string {
	header := make([]byte, 65)
	header[8], header[10], header[43], header[48], header[64] = 65, 21, 'C', 20, '\r'
	copy(header[32:], "LAKE_NAME")
	for _, row := range rows {
		header = append(header, (row + strings.Repeat(" ", 21))[:21]...)
	}
	return string(header)
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var data bytes.Buffer
	writer := zip.NewWriter(&data)
	for file := range slices.Chunk(files, 2) {
		entry, _ := writer.Create(file[0]) // a buffer cannot fail
		_, _ = entry.Write([]byte(file[1]))
	}
	_ = writer.Close()
	return data.String()
}

// textFormats write one outline in each format that is text.
var textFormats = map[string]func(orb.Ring) string{
	"geojson": func(r orb.Ring) string { return collection(feature("", r)) },
	"kml":     func(r orb.Ring) string { return kml(placemark("", kmlPolygon(r))) },
	"plan":    func(r orb.Ring) string { return plan(zone(true, r), "", "") },
	"survey":  func(r orb.Ring) string { return plan("", "", survey(r)) },
	"fence":   func(r orb.Ring) string { return homeRow + waypointRows(5001, len(r), r) },
	"mission": func(r orb.Ring) string { return homeRow + waypointRows(16, 0, r) },
	"poly":    func(r orb.Ring) string { return "#saved by hand\n" + pointList(r) },
	"fen": func(r orb.Ring) string {
		return pointList(slices.Insert(r.Clone(), 0, orb.Point{r.Bound().Left() + 0.001, r.Bound().Bottom() + 0.001}))
	},
}

func inspect(name, content string, options Options) (File, error) {
	return parse(drawing.Source{Name: name, Data: []byte(content), Sibling: noSibling}, options)
}

func mustRead(t *testing.T, content string) geo.Area {
	t.Helper()
	file, err := inspect("area", content, Options{})
	require.NoError(t, err)
	return file.Area
}

// onDisk writes names and contents in turn, and returns the first path.
func onDisk(t *testing.T, files ...string) string {
	t.Helper()
	folder := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		require.NoError(t, os.WriteFile(filepath.Join(folder, file[0]), []byte(file[1]), 0o600))
	}
	return filepath.Join(folder, files[0])
}
