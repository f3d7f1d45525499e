package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
)

// Exports returns the five result files, and those made for other programs and for the next survey.
func Exports() []File {
	return append(files(),
		File{"contacts.csv", "text/csv; charset=utf-8", writeCSV},
		File{"contacts.kml", "application/vnd.google-earth.kml+xml", writeKML},
		File{"contacts.gpx", "application/gpx+xml", writeGPX},
		File{"next-area.geojson", geoJSONType, writeNextArea},
	)
}

// WriteExports is Write for all of Exports.
func WriteExports(dir string, survey *Survey) error { return writeAll(dir, survey, Exports()) }

func writeCSV(w io.Writer, survey *Survey) error {
	header := []string{"id", "latitude", "longitude"}
	for _, field := range (Contact{}).fields()[1:] {
		header = append(header, field.name)
	}
	rows := [][]string{header}
	for _, contact := range survey.Contacts {
		place := contact.place()
		row := []string{inertText(contact.ID), decimal(place.Lat()), decimal(place.Lon())}
		for _, field := range contact.fields()[1:] {
			if text, ok := field.value.(string); ok {
				row = append(row, inertText(text))
			} else {
				row = append(row, field.text())
			}
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// inertText keeps a spreadsheet from taking text for a formula. One that splits cells at semicolons, as in much
// of Europe, would find a new cell after each, so those are guarded too.
func inertText(text string) string {
	cells := strings.Split(printable(text), ";")
	for i, cell := range cells {
		if start := strings.TrimLeft(cell, ` "`); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
			cells[i] = "'" + cell
		}
	}
	return strings.Join(cells, ";")
}

func (f field) text() string {
	switch value := f.value.(type) {
	case nil:
		return ""
	case float64:
		return decimal(value)
	case []int:
		return strings.Join(mapped(value, strconv.Itoa), " ")
	default:
		return fmt.Sprint(value)
	}
}

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// writeNextArea keeps the fence, and makes the gaps the survey region. Slivers count only when nothing else is
// left, since they would send the fleet all over the area again for next to no water.
func writeNextArea(w io.Writer, survey *Survey) error {
	var gaps, slivers orb.MultiPolygon
	for _, gap := range survey.Gaps {
		if gap.Reason == Sliver {
			slivers = append(slivers, gap.rings())
		} else if gap.Reason != Shallow {
			gaps = append(gaps, gap.rings())
		}
	}
	if len(gaps) == 0 {
		gaps = slivers
	}
	if len(gaps) == 0 {
		// A fence alone would mean all of it, and an earlier export's file must not outlive this one.
		return writeGaps(w, survey)
	}
	text, err := areafile.MarshalGeoJSON(geo.Area{Name: survey.title() + " (gaps)", Fence: survey.Fence, Survey: gaps})
	if err != nil {
		return err
	}
	_, err = w.Write(text)
	return err
}
