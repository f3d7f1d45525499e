// Package textfile reads the formats that are lines of numbers.
package textfile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// row is one line of a text file that is not blank or a comment.
type row struct {
	line int
	text string
}

var (
	waypointHeader = regexp.MustCompile(`(?i)^\W*QGC\W+WPL\b`)
	coordinate     = regexp.MustCompile(`\d[.,]\d{3,}`)
	leadingNumber  = regexp.MustCompile(`^\W*\d+[.,]\d{3,}`)
)

// Read reads the two formats that are lines of numbers: waypoint files and lists of points.
func Read(d *drawing.Drawing, text []byte, extension string) error {
	var rows []row
	number, waypoints := 0, -1
	for line := range bytes.Lines(text) {
		number++
		if len(line) > drawing.MaxLineBytes {
			return fmt.Errorf("line %d is longer than the limit of %d bytes; %w", number, drawing.MaxLineBytes, drawing.ErrFormat)
		}
		line = bytes.TrimRight(bytes.TrimSpace(line), ",; \t")
		switch {
		case waypoints < 0 && len(rows) < drawing.MaxTitleLines && waypointHeader.Match(line):
			waypoints = len(rows)
		case len(line) == 0 || line[0] == '#' || bytes.HasPrefix(line, []byte("//")):
		case len(rows) == drawing.MaxVertices+drawing.MaxTitleLines:
			return drawing.ErrVertices
		default:
			line, _, _ = bytes.Cut(line, []byte(" #"))
			rows = append(rows, row{number, string(line)})
		}
	}
	if waypoints >= 0 {
		return readWaypoints(d, rows[waypoints:])
	}
	first := slices.IndexFunc(rows[:min(len(rows), drawing.MaxTitleLines)], row.holdsData)
	if first < 0 {
		return drawing.ErrFormat
	}
	layout := headerOf(rows[:first])
	if layout.count == 0 && len(rows[first].fields()) == waypointFields {
		return readWaypoints(d, rows[first:])
	}
	return readPointList(d, layout, rows[first:], extension, bytes.HasSuffix(text, []byte("\n")))
}

// holdsData tells a row of coordinates, even a damaged one, from a title.
func (r row) holdsData() bool {
	if leadingNumber.MatchString(r.text) || len(coordinate.FindAllStringIndex(r.text, 2)) == 2 {
		return true
	}
	fields, numbers := r.fields(), 0
	for _, field := range fields {
		if _, err := decimal.Parse(field); err != nil {
			continue
		}
		numbers++
		if coordinate.MatchString(field) || len(fields) == 2 && strings.ContainsAny(field[:max(0, len(field)-2)], ".,") {
			return true
		}
	}
	return numbers >= 2 && numbers == len(fields)
}

// fields splits a row at semicolons, tabs, spaces or commas. A comma is a decimal mark where another separator is used.
func (r row) fields() []string {
	text := strings.ReplaceAll(r.text, "\u00a0", " ")
	var fields []string
	switch {
	case strings.Contains(text, ";"):
		fields = strings.Split(text, ";")
	case strings.Contains(text, "\t"):
		fields = strings.FieldsFunc(text, func(c rune) bool { return c == '\t' })
		if !strings.ContainsFunc(text, unicode.IsLetter) {
			fields = strings.Fields(text)
		}
	case strings.Contains(text, `"`) && strings.Contains(text, ",") && !strings.Contains(text, `" "`):
		reader := csv.NewReader(strings.NewReader(text))
		reader.LazyQuotes, reader.TrimLeadingSpace = true, true
		fields, _ = reader.Read() // a row that cannot be split has no fields, which its reader reports
	case strings.Contains(text, ",") && (strings.Contains(text, ".") || !strings.Contains(text, " ") ||
		strings.ContainsFunc(text, unicode.IsLetter)):
		fields = strings.Split(text, ",")
	default:
		fields = strings.Fields(text)
	}
	for i, field := range fields {
		fields[i] = strings.Trim(field, ` ,"'°`+"\t")
	}
	return fields
}

func (r row) fault(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", r.line, fmt.Errorf(format, args...))
}

// HoldsCoordinates tells a line of coordinates, even a damaged one, from a title.
func HoldsCoordinates(line string) bool { return row{text: line}.holdsData() }
