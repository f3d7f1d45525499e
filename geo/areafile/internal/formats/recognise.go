// Package formats recognises a file's format by its content, and calls that format's reader.
package formats

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/geopackage"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/jsonfile"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/shapefile"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/textfile"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/wkt"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/formats/xmlfile"
	"github.com/shoal-fleet/shoal/internal/sqlitefile"
)

// Read reads a file with the reader that its content calls for.
func Read(from drawing.Source, request drawing.Request) (*drawing.Drawing, error) {
	d := &drawing.Drawing{Request: request}
	if isArchive(from.Data) {
		return d, readArchive(d, from.Data)
	}
	if shapefile.IsSidecar(from) {
		if data, err := from.Sibling(".shp"); data != nil || err != nil {
			from.Name, from.Data = drawing.Stem(from.Name)+".shp", data
			return d, cmp.Or(err, shapefile.Read(d, from))
		}
	}
	return d, readUnzipped(d, from)
}

func readUnzipped(d *drawing.Drawing, from drawing.Source) error {
	if bytes.HasPrefix(from.Data, []byte(shapefile.Magic)) {
		return shapefile.Read(d, from)
	}
	if bytes.HasPrefix(from.Data, []byte(sqlitefile.Magic)) {
		return geopackage.Read(d, from)
	}
	text, err := drawing.DecodeText(from.Data)
	if err != nil {
		return err
	}
	text = withoutTitles(text)
	content := bytes.TrimSpace(text)
	switch {
	case len(content) == 0:
		return errors.New("the file is empty")
	case content[0] == '<':
		return xmlfile.Read(d, text)
	case content[0] == '{', content[0] == '[' && !titleInBrackets.Match(content):
		return jsonfile.Read(d, text)
	case shapefile.IsSidecar(from):
		return shapefile.ErrSidecar
	case bytes.IndexByte(text, 0) >= 0:
		return drawing.ErrFormat
	case wkt.Recognise(text):
		return wkt.Read(d, text)
	}
	return textfile.Read(d, text, from.Extension())
}

var titleInBrackets = regexp.MustCompile(`^\[[A-Za-z]`)
var markupStart = regexp.MustCompile(`(?i)^\s*(\{\s*("|$)|<\?xml|<kml|<gpx)`)

// withoutTitles empties any lines of words above JSON or KML.
func withoutTitles(text []byte) []byte {
	lines, offset := 0, 0
	for line := range bytes.Lines(text) {
		start := bytes.TrimSpace(line[:min(len(line), drawing.MaxLineBytes)])
		switch {
		case lines > 0 && markupStart.Match(start):
			return append(bytes.Repeat([]byte("\n"), lines), text[offset:]...)
		case lines == drawing.MaxTitleLines || bytes.ContainsAny(start, "<[{") || textfile.HoldsCoordinates(string(start)):
			return text
		}
		lines, offset = lines+1, offset+len(line)
	}
	return text
}
