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
	"unicode/utf8"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// row is one line of a text file that is not blank.
type row struct {
	line int
	text string

	comment  bool
	afterGap bool   // a blank line or a comment comes before it
	caption  string // the line of words before it, if there is one
}

var (
	waypointHeader = regexp.MustCompile(`(?i)^\W*QGC\W+WPL\b`)
	manyDecimals   = regexp.MustCompile(`\d[.,]\d{3,}`)
	leadingNumber  = regexp.MustCompile(`^\W*\d+[.,]\d{3,}`)
	tableRule      = regexp.MustCompile("^(?:[-=_+|:* ]{3,}|```\\w*)$")
	// "#1 50.3 -4.1" starts with a label, and "# 50.3 -4.1" or "#50.3 -4.1" is a point that was struck out.
	// A spreadsheet's error, such as "#DIV/0!", is no comment either.
	numberedRow = regexp.MustCompile(`^#\d{1,3}(?:[ ;\t]+|, ?)\D?\d+[.,°]\d+\D+\d+[.,°]\d|^#(?:N/A|[A-Z/0]+[!?])`)

	otherNotations = regexp.MustCompile(`(?i)` + strings.Join([]string{
		`\d\W*[°º˚].*\d\W*[°º˚]`, // two degree marks
		`\d(?:\W|[ms]){0,4}[NS](?:orth|outh)?\W*\d.*\d(?:\W|[ms]){0,4}[EWO](?:ast|est)?\b`, // letters after
		`\d\W{0,4}[EW]\W*\d.*\d\W{0,4}[NS]\b`,
		`\b[NS]\W{0,3}\d.*[^a-z][EWO]\W{0,3}\d`, // letters before
		`\b[EW]\W{0,3}\d.*[^a-z][NS]\W{0,3}\d`,
		`\d[C-X]\W?[A-Z]{2}\W?\d{3}`,                      // MGRS
		`\d{5}(?:[.,]\d+)? ?m?[EN]?[\s,;|"]+[EN]? ?\d{5}`, // metres
		`\d[ ',’]\d{3}\W+\d+[ ',’]\d{3}`,                  // metres, with marks between thousands
		`\d[.,]\d+[\s,;|"]+-?\d+[.,]\d+(?:[\s,;|"]|$)`,    // few decimals
		`(?:[\s,;|]+-?\d{1,3}(?:\.\d+)?){4}`,              // degrees and minutes in columns
	}, "|"))
	longWord        = regexp.MustCompile(`\pL{3,}`)
	damagedPosition = regexp.MustCompile(`\d[.,]\d{3}|\d ?[°º]|\d{5}|(?i:\d\W?[NSEW]\b)|(?i:n/a|nan|null|#ref|#value)\b`)
)

// Read reads the two formats that are lines of numbers: waypoint files and lists of points.
func Read(d *drawing.Drawing, text []byte, extension string) error {
	var rows, comments []row
	number, waypoints, gap := 0, -1, false
	if bytes.ContainsFunc(text, func(r rune) bool { return r == utf8.RuneError }) {
		text = d.ToUTF8(text, "")
	}
	for line := range strings.Lines(strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ").Replace(string(text))) {
		number++
		if len(line) > drawing.MaxLineBytes {
			return fmt.Errorf("line %d is longer than the limit of %d bytes; %w", number, drawing.MaxLineBytes, drawing.ErrFormat)
		}
		line = strings.TrimRight(strings.TrimLeft(line, " \r\f"), ",; \t\r\n") // a leading tab may be an empty cell
		switch start := strings.TrimSpace(line); {
		case waypoints < 0 && len(rows) < drawing.MaxTitleLines && waypointHeader.MatchString(line):
			waypoints = len(rows)
		case start == "", tableRule.MatchString(start):
			gap = true
		case start[0] == '#' && !numberedRow.MatchString(start) || strings.HasPrefix(start, "//"):
			if gap = true; len(comments) < drawing.MaxTitleLines {
				comments = append(comments, row{line: number, text: start, comment: true})
			}
		case len(rows) == drawing.MaxVertices+drawing.MaxTitleLines:
			return drawing.ErrVertices
		default:
			if before, after, found := strings.Cut(line, " #"); found && (manyDecimals.MatchString(before) || strings.HasPrefix(after, " ")) {
				line = before
			}
			rows, gap = append(rows, row{line: number, text: line, afterGap: gap}), false
		}
	}
	if waypoints >= 0 {
		return readWaypoints(d, rows[waypoints:])
	}
	first := slices.IndexFunc(rows[:min(len(rows), drawing.MaxTitleLines)], row.holdsPosition)
	if first < 0 {
		return drawing.ErrFormat
	}
	titles := slices.Concat(rows[:first], slices.DeleteFunc(comments, func(c row) bool { return c.line > rows[first].line }))
	slices.SortFunc(titles, func(a, b row) int { return a.line - b.line })
	if h, _ := findHeader(titles); h.headings == nil && len(rows[first].fields()) == waypointFields {
		if _, err := parseWaypoint(rows[first]); err == nil {
			return readWaypoints(d, rows[first:])
		}
	}
	return list{titles, rows[first:], extension, bytes.HasSuffix(text, []byte("\n"))}.read(d)
}

// holdsPosition is holdsData for every notation. A title may quote a position too, but has more words round it.
func (r row) holdsPosition() bool {
	return r.holdsData() || otherNotations.MatchString(r.text) && len(longWord.FindAllString(r.text, -1)) < 12
}

// isCaption tells a line of words, such as "Area 2", from a position, even a damaged one.
func (r row) isCaption() bool {
	return strings.ContainsFunc(r.text, unicode.IsLetter) && !r.holdsPosition() && !damagedPosition.MatchString(r.text)
}

// cells splits a row at one separator, as a spreadsheet would.
func (r row) cells(separator rune) []string {
	cells := strings.Split(r.text, string(separator))
	if separator == ' ' {
		cells = strings.Fields(r.text)
	} else if strings.Contains(r.text, `"`) {
		reader := csv.NewReader(strings.NewReader(r.text))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		cells, _ = reader.Read() // a row that cannot be split has no cells, which its reader reports
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(strings.TrimPrefix(cell, `="`), "\"' \t")
	}
	return cells
}

// holdsData tells a row of coordinates, even a damaged one, from a title.
func (r row) holdsData() bool {
	if leadingNumber.MatchString(r.text) || len(manyDecimals.FindAllStringIndex(r.text, 2)) == 2 {
		return true
	}
	fields, numbers := r.fields(), 0
	for _, field := range fields {
		if _, err := decimal.Parse(field); err != nil {
			continue
		}
		numbers++
		if manyDecimals.MatchString(field) || len(fields) == 2 && strings.ContainsAny(field[:max(0, len(field)-2)], ".,") {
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
