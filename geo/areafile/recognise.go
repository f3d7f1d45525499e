package areafile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
)

var (
	errCutOff    = errors.New("the file is cut off")
	errNoPolygon = errors.New("the file holds no polygon")
	errFormat    = errors.New("the format is not recognised: Shoal reads GeoJSON, KML, KMZ, shapefiles, " +
		"QGroundControl plans, waypoint files and lists of latitude and longitude")
)

// recognise reads a file with the reader that its content calls for.
func recognise(from source) (*drawing, error) {
	d := new(drawing)
	if isArchive(from.data) {
		return d, readArchive(d, from.data)
	}
	if from.isShapefileSidecar() {
		if data, err := from.sibling(".shp"); data != nil || err != nil {
			from.name, from.data = stem(from.name)+".shp", data
			return d, cmp.Or(err, readShapefile(d, from))
		}
	}
	return d, readUnzipped(d, from)
}

func readUnzipped(d *drawing, from source) error {
	if bytes.HasPrefix(from.data, []byte(shapefileMagic)) {
		return readShapefile(d, from)
	}
	text, err := decodeText(from.data)
	if err != nil {
		return err
	}
	text = withoutTitles(text)
	content := bytes.TrimSpace(text)
	switch {
	case len(content) == 0:
		return errors.New("the file is empty")
	case content[0] == '<':
		return readKML(d, text)
	case content[0] == '{', content[0] == '[' && !startsWithWord(content[1:]):
		return readJSON(d, text)
	case from.isShapefileSidecar():
		return errSidecar
	case bytes.IndexByte(text, 0) >= 0:
		return errFormat
	}
	return readRows(d, text, from.extension())
}

var markupStart = regexp.MustCompile(`(?i)^\s*(\{\s*("|$)|<\?xml|<kml)`)

// withoutTitles empties any lines of words above JSON or KML.
func withoutTitles(text []byte) []byte {
	lines, offset := 0, 0
	for line := range bytes.Lines(text) {
		start := bytes.TrimSpace(line[:min(len(line), maxLineBytes)])
		switch {
		case lines > 0 && markupStart.Match(start):
			return append(bytes.Repeat([]byte("\n"), lines), text[offset:]...)
		case lines == maxTitleLines || bytes.ContainsAny(start, "<[{") || (row{text: string(start)}).holdsData():
			return text
		}
		lines, offset = lines+1, offset+len(line)
	}
	return text
}

// startsWithWord tells a title in brackets from a JSON array.
func startsWithWord(text []byte) bool {
	return len(text) > 0 && 'a' <= text[0]|0x20 && text[0]|0x20 <= 'z'
}

func readJSON(d *drawing, text []byte) error {
	if err := checkJSONSize(text); err != nil {
		return err
	}
	text = withoutNaN(d.toUTF8(text, ""))
	var root struct{ FileType, GeoFence json.RawMessage }
	err := json.Unmarshal(text, &root)
	if _, broken := errors.AsType[*json.SyntaxError](err); broken {
		return jsonFault(text, err)
	}
	if root.FileType != nil || root.GeoFence != nil {
		return readPlan(d, text)
	}
	return readGeoJSON(d, text)
}
