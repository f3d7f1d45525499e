package recording

import (
	"bytes"
	"net/http"
	"regexp"
	"strings"
)

// signatures are the files that get mistaken for sonar recordings, and recordings that are not read.
var signatures = []struct {
	offset      int
	magic, name string
}{
	{0, "\x01\x16", "an EdgeTech JSF recording; export it as XTF"},
	{0, "\x02\x00\x00\x00", "a Lowrance SL2 recording; export it as XTF"},
	{0, "\x02\x00\x01\x00", "a Lowrance SL2 recording; export it as XTF"},
	{0, "\x03\x00\x02\x00", "a Lowrance SL3 recording; export it as XTF"},
	{0, "\xC0\xDE\xAB\x21", "a Humminbird SON recording; export it as XTF"},
	{0, "\x00\x00\x27\x0A", "a shapefile"},
	{0, "\x7FELF", "a program"},
	{0, "\xA3\x95", "an ArduPilot log"},
	{0, "ULog", "a PX4 log"},
	{0, "QGC WPL", "a waypoint file"},
	{8, "\xFD", "a MAVLink telemetry log"},
	{8, "\xFE", "a MAVLink telemetry log"},
}

// looksLike says, for people, what a file that starts with head seems to be.
func looksLike(head []byte) string {
	if len(head) == 0 {
		return "an empty file"
	}
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) {
			return s.name
		}
	}
	kind, _, _ := strings.Cut(http.DetectContentType(head), ";")
	family, subtype, _ := strings.Cut(kind, "/")
	switch {
	case family == "text":
		return textLooksLike(strings.TrimLeft(string(head), "\uFEFF \t\r\n"))
	case family == "image":
		return "a " + strings.ToUpper(subtype) + " image"
	case subtype == "octet-stream":
		return "binary data of another kind"
	}
	return "a " + strings.ToUpper(strings.TrimPrefix(subtype, "x-")) + " file"
}

var resavedNMEA = regexp.MustCompile(`^"?\$[A-Z0-9]{5}[";\t]`)

func textLooksLike(text string) string {
	json := strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
	switch {
	case json && strings.Contains(text, `"fileType"`):
		return "a QGroundControl plan (JSON)"
	case json && (strings.Contains(text, `"coordinates"`) || strings.Contains(text, `"features"`)):
		return "GeoJSON"
	case json:
		return "JSON"
	case strings.Contains(text, "<kml"):
		return "KML"
	case strings.HasPrefix(text, "<"):
		return "XML or HTML"
	case resavedNMEA.MatchString(text):
		return "NMEA that a spreadsheet has saved with quotes, tabs or semicolons: use the original log"
	case strings.HasPrefix(text, "$"):
		return "NMEA text in which no sentence is sound: check the commas and checksums"
	}
	return "plain text"
}
