package textfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/internal/notation"
)

// misfitError is for rows that are not laid out in the columns that their header names.
type misfitError struct{ error }

// namedColumns reads rows by what their header says.
type namedColumns struct {
	header
	rows  []row
	cells [][]string // by row, and as many as there are headings
	used  []bool     // by column: it is part of the position
}

// coordinate says where a table has one coordinate.
type coordinate struct {
	axis       notation.Axis
	parts      []int // the degrees, then any minutes and seconds
	hemisphere []int
	copies     []int // further columns that claim to be the same coordinate
}

// readNamedColumns takes the position from the columns that the header names, and returns the others with it.
func readNamedColumns(h header, rows []row, given *crs.System) (table, error) {
	t := namedColumns{header: h, rows: rows, used: make([]bool, len(h.headings))}
	kind := h.coordinateKind(given.IsGrid())
	for _, r := range rows {
		cells := r.cells(h.separator)
		if len(cells) > len(h.headings) || h.separator == ' ' && len(cells) < len(h.headings) {
			err := r.fault("%s has %d fields, and the header names %d", cite.Quote(r.text), len(cells), len(h.headings))
			if t.cells == nil || h.separator == ' ' || h.separator == '\t' {
				err = misfitError{err}
			}
			return table{}, err
		}
		t.cells = append(t.cells, append(cells, make([]string, len(h.headings)-len(cells))...))
	}
	read, err := t.positionReader(kind, given)
	if err != nil {
		return table{}, h.fault("%w", err)
	}
	result := table{records: make([]record, len(rows)), isXY: kind == cartesian}
	for column, heading := range h.headings {
		if !t.used[column] {
			result.others = append(result.others, heading)
		}
	}
	for i, r := range rows {
		at, err := read(t.cells[i])
		// Tabs may only line the columns up, and the rows may not use the header's separator at all.
		if err != nil && i == 0 && (strings.Contains(r.text, "\t\t") || !strings.ContainsRune(r.text, h.separator) || h.comment) {
			return table{}, misfitError{r.fault("%w", err)}
		} else if err != nil {
			return table{}, r.fault("%w", err)
		}
		result.records[i] = record{row: r, Position: at}
		for column, cell := range t.cells[i] {
			if !t.used[column] {
				result.records[i].others = append(result.records[i].others, cell)
			}
		}
	}
	return result, nil
}

type positionReader func(cells []string) (notation.Position, error)

func (t *namedColumns) positionReader(kind meaning, given *crs.System) (positionReader, error) {
	if kind == position {
		return t.oneColumnReader(), nil
	}
	lat, lon := t.locate(kind, notation.Latitude), t.locate(kind, notation.Longitude)
	for _, c := range []coordinate{lat, lon} {
		switch h := t.headings[c.parts[0]]; {
		case c.hemisphere == nil && !h.saysNegative && t.lacksHemisphere(c, lat.hemisphere) && t.all(c.parts[0], unsigned):
			return nil, fmt.Errorf("the hemisphere of the column %s is missing", cite.Quote(h.text))
		case h.has(anyWord(`rad|radians?|km`)), strings.Contains(strings.ToLower(h.text), "d.mm"):
			return nil, fmt.Errorf("the unit of the column %s is not understood: use degrees, metres or feet", cite.Quote(h.text))
		case given.IsGrid() && h.has(anyWord(`ft|ftus|feet`)) != given.InFeet() && h.has(anyWord(`ft|ftus|feet|m|metres?|meters?`)):
			return nil, fmt.Errorf("the unit of the column %s is not that of %s", cite.Quote(h.text), cite.Quote(given.Name))
		}
	}
	zoneOf, err := t.zoneReader(kind, given)
	return func(cells []string) (notation.Position, error) {
		northing, easting := lat.text(cells), lon.text(cells)
		if kind != geographic {
			northing, easting = withoutThousands(northing, easting)
		}
		if zone := zoneOf(cells); zone != "" {
			return parsePosition(strings.ReplaceAll(zone+" "+easting+" "+northing, ",", "."))
		}
		latitude, latErr := t.angle(lat, northing, cells)
		longitude, lonErr := t.angle(lon, easting, cells)
		if err := cmp.Or(latErr, lonErr); err != nil {
			return notation.Position{}, err
		}
		return notation.Pair(latitude, longitude)
	}, err
}

// lacksHemisphere tells whether a table meant to give a coordinate's hemisphere: the column for it is empty, or N/S has no E/W.
func (t *namedColumns) lacksHemisphere(c coordinate, northSouth []int) bool {
	if next := c.parts[len(c.parts)-1] + 1; next < len(t.headings) && (t.headings[next].meaning == band || t.headings[next].meaning == compass) {
		return t.all(next, anyWord(``))
	}
	return northSouth != nil && !t.headings[northSouth[0]].has(anyWord(`hemisphere|hemi?`))
}

// oneColumnReader reads the first column of positions that holds more than a number.
func (t *namedColumns) oneColumnReader() positionReader {
	columns := t.columns(position, notation.Unstated)
	column := columns[max(0, slices.IndexFunc(columns, func(c int) bool { return !t.all(c, wholeNumber) }))]
	t.used[column] = true
	return func(cells []string) (notation.Position, error) {
		at, err := parsePosition(cells[column])
		return inOrder(at, t.headings[column].axis), err
	}
}

var (
	wholeNumber = regexp.MustCompile(`^[NSEW]? ?[-+−]?\d+(?:[.,]0*)? ?[°'′]?$`)
	unsigned    = regexp.MustCompile(`^[\d., °']+$`)
	anyNumber   = regexp.MustCompile(`^[-+−]?\d*[.,]?\d+\W* ?[NSEW]?$`)
)

func (t *namedColumns) all(column int, form *regexp.Regexp) bool {
	return !slices.ContainsFunc(t.cells, func(cells []string) bool { return !form.MatchString(cells[column]) })
}

// locate finds a coordinate's columns by their headings and their values. Minutes follow whole degrees, and a column
// of hemisphere letters has a heading that says so, or lies beside the coordinate.
func (t *namedColumns) locate(kind meaning, axis notation.Axis) coordinate {
	c := coordinate{axis: axis, parts: t.partsByUnit(kind, axis)}
	for column, h := range t.headings {
		named := h.meaning == kind && h.axis == axis
		last := -1
		if c.parts != nil {
			last = c.parts[len(c.parts)-1]
		}
		follows := last >= 0 && column == last+1
		beside := follows || column+1 < len(t.headings) && t.headings[column+1].meaning == kind && t.headings[column+1].axis == axis
		switch {
		case slices.Contains(c.parts, column):
		case t.holdsHemispheres(column, axis) && (named || beside && h.meaning != label || h.meaning == compass || h.meaning == band):
			if kind != geographic && h.meaning == band && t.columns(zone, notation.Unstated) != nil {
				continue // it belongs to the zone
			}
			c.hemisphere = append(c.hemisphere, column)
		case named && last < 0:
			c.parts = []int{column}
		case last >= 0 && len(c.parts) < 3 && t.all(last, wholeNumber) && t.all(column, anyNumber) && (named && h.has(smallUnitWord) ||
			follows && (named || h.meaning == unit || h.has(smallUnitWord) && h.meaning == compass)) && kind == geographic:
			c.parts = append(c.parts, column)
		case named:
			c.copies = append(c.copies, column)
		default:
			continue
		}
		t.used[column] = true
	}
	if c.parts == nil { // its only column holds letters, which reading it will report
		c.parts, c.hemisphere = t.columns(kind, axis)[:1], nil
	}
	return c
}

var partWords = []*regexp.Regexp{
	anyWord(`(lat|lon|long)?(d|deg|degs|degrees?|grad)`), anyWord(`(lat|lon|long)?(m|min|mins|minutes?|minuten)`),
	anyWord(`(lat|lon|long)?(s|sec|secs|seconds?|sek)`),
}

// partsByUnit returns a coordinate's columns if their headings say degrees, minutes and perhaps seconds, in any order.
func (t *namedColumns) partsByUnit(kind meaning, axis notation.Axis) (parts []int) {
	columns := t.columns(kind, axis)
	for _, word := range partWords {
		at := slices.IndexFunc(columns, func(column int) bool {
			h := t.headings[column]
			units := slices.DeleteFunc(slices.Clone(partWords), func(other *regexp.Regexp) bool { return !h.has(other) })
			return len(units) == 1 && units[0] == word && !t.holdsHemispheres(column, axis)
		})
		if at < 0 {
			break
		}
		parts = append(parts, columns[at])
	}
	if len(parts) < 2 {
		return nil
	}
	return parts
}

// holdsHemispheres is true if any value is a hemisphere of the axis, and none has a digit. A wrong or missing letter
// is then an error in its row, and not a reason to ignore the column.
func (t *namedColumns) holdsHemispheres(column int, axis notation.Axis) bool {
	found := false
	for _, cells := range t.cells {
		if strings.ContainsAny(cells[column], "0123456789") {
			return false
		}
		of, _ := notation.Hemisphere(cells[column])
		found = found || of == axis || axis == notation.Longitude && strings.EqualFold(cells[column], "O")
	}
	return found
}

func (c coordinate) text(cells []string) string {
	text := cells[c.parts[0]]
	for _, column := range slices.Concat(c.parts[1:], c.hemisphere) {
		text += " " + cmp.Or(cells[column], "?")
	}
	return text
}

var (
	eastInGerman  = regexp.MustCompile(`\bO\b|(\d)O$`)
	germanOrDutch = anyWord(`l(ä|ae|a)nge(ngrad)?|lengte(graad)?`)
)

func (t *namedColumns) angle(c coordinate, text string, cells []string) (notation.Angle, error) {
	h := t.headings[c.parts[0]]
	if text == "" {
		return notation.Angle{}, fmt.Errorf("it has no %s: is it cut off?", cite.Quote(h.text))
	}
	if strings.Contains(text, "O") && h.has(germanOrDutch) {
		text = eastInGerman.ReplaceAllString(text, "${1}E")
	}
	angle, err := notation.ParseAngle(text)
	if err != nil {
		return angle, fmt.Errorf("%s under %s: %w", cite.Quote(text), cite.Quote(h.text), err)
	}
	if angle.Axis != notation.Unstated && angle.Axis != c.axis {
		return angle, fmt.Errorf("%s under %s has the other axis's letter", cite.Quote(text), cite.Quote(h.text))
	}
	if angle.Axis == notation.Unstated && h.saysNegative {
		angle.Value = -math.Abs(angle.Value)
	}
	angle.Axis = c.axis
	for _, column := range c.copies {
		const rounding = 2e-4 // degrees
		if other, err := notation.ParseAngle(cells[column]); err == nil && math.Abs(math.Abs(other.Value)-math.Abs(angle.Value)) > rounding {
			return angle, fmt.Errorf("the columns %s and %s differ: a row must hold one position",
				cite.Quote(h.text), cite.Quote(t.headings[column].text))
		}
	}
	return angle, nil
}

var (
	zoneNumber = regexp.MustCompile(`^\d{1,2}$`)
	zoneLetter = regexp.MustCompile(`(?i)^(?:UTM)? ?\d{1,2} ?(?:[C-X]|north|south)$`)
)

// zoneReader returns each row's UTM zone, or nothing if the table has none.
func (t *namedColumns) zoneReader(kind meaning, given *crs.System) (func([]string) string, error) {
	none := func([]string) string { return "" }
	if easting, err := notation.ParseAngle(t.cells[0][t.columns(kind, notation.Longitude)[0]]); err == nil && math.Abs(easting.Value) <= 360 {
		return none, nil
	}
	bands := t.columns(band, notation.Unstated)
	for column, h := range t.headings {
		first := t.cells[0][column]
		switch {
		case zoneLetter.MatchString(first) && (h.meaning == zone || h.meaning == position || h.meaning == unit):
			t.used[column] = true
			if square := column + 1; square < len(t.headings) && t.all(square, anyWord(`[A-Z]{2}`)) && t.headings[square].meaning != label {
				t.used[square] = true // MGRS, in columns
				return func(cells []string) string { return cells[column] + " " + cells[square] }, nil
			}
			return func(cells []string) string { return cmp.Or(cells[column], first) }, nil
		case h.meaning != zone || !zoneNumber.MatchString(first):
		case bands != nil:
			t.used[column], t.used[bands[0]] = true, true
			isHemisphere := !t.headings[bands[0]].has(anyWord(`band|letter`))
			return func(cells []string) string {
				if isHemisphere && strings.EqualFold(cells[bands[0]], "S") {
					return cells[column] + " south"
				}
				return cells[column] + " " + cells[bands[0]]
			}, nil
		case !given.IsGrid():
			return none, fmt.Errorf("the zone %s may be north or south of the equator: write %[2]sN, or give --crs %[2]sN or --crs %[2]sS",
				cite.Quote(first), first)
		}
	}
	return none, nil
}

var (
	thousands      = regexp.MustCompile(`^-?\d{1,3}(?:(?:[ '’]\d{3})+(?:[.,]\d+)?|(?:,\d{3})+\.\d+|(?:,\d{3}){2,}|(?:\.\d{3}){2,}(?:,\d+)?|\.\d{3},\d+)$`)
	maybeThousands = regexp.MustCompile(`^-?\d{1,3}[,.]\d{3}$`)
)

// withoutThousands removes the marks between thousands. A lone comma or point is one only if the other value has them too.
func withoutThousands(a, b string) (string, string) {
	strip := func(text, other string) string {
		switch {
		case !thousands.MatchString(text) && (!maybeThousands.MatchString(text) || !thousands.MatchString(other)):
			return text
		case strings.ContainsAny(text, " '’"):
			return strings.NewReplacer(" ", "", "'", "", "’", "").Replace(text)
		}
		mark := strings.IndexAny(text, ",.")
		return strings.ReplaceAll(text, text[mark:mark+1], "")
	}
	return strip(a, b), strip(b, a)
}
