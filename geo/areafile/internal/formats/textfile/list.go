package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/internal/notation"
)

// record is a row that holds a position.
type record struct {
	row
	notation.Position
	others []string // the rest of the row, under the table's other headings
}

// table is a list of positions with whatever else its rows hold.
type table struct {
	records []record
	others  []heading
	isXY    bool // its header says only X and Y, which some countries' grids use the other way round
}

func (t table) column(c int) []string {
	values := make([]string, len(t.records))
	for i, r := range t.records {
		values[i] = r.others[c]
	}
	return values
}

// list is a text file with a position a line.
type list struct {
	titles          []row // the lines above the first position, comments too
	rows            []row
	extension       string
	endsWithNewline bool
}

// read takes the positions, settles their coordinate system, and divides them into outlines.
func (l list) read(d *drawing.Drawing) error {
	d.Format = "list of points"
	h, below := findHeader(l.titles)
	isOsmosis := l.rows[len(l.rows)-1].text == "END"
	rows := positionRows(d, h, below, l.rows, isOsmosis, l.endsWithNewline)
	if len(rows) == 0 {
		return drawing.ErrFormat
	}
	t, err := readTable(d, h, rows, isOsmosis)
	if err != nil {
		return err
	}
	if err := checkOtherColumns(d, t); err != nil {
		return fmt.Errorf("line %d: %w", cmp.Or(h.line, rows[0].line), err)
	}
	system, err := settleSystem(d, t, l.titles)
	if err != nil {
		return err
	}
	if t.isXY && !t.records[0].OnGrid {
		d.Assumption = cmp.Or(d.Assumption, "X is taken to run east and Y north")
	}
	if assumed := slices.IndexFunc(t.records, func(r record) bool { return r.OrderAssumed }); assumed >= 0 {
		if err := l.assumeOrder(d, t.records[assumed]); err != nil {
			return err
		}
	}
	groups, err := divide(d, withoutLaunchPoints(d, t))
	if err != nil {
		return err
	}
	for _, g := range groups {
		s := drawing.Shape{Kind: drawing.Outline, Name: g.name, Role: g.role, CRS: system}
		mayBeFence := len(groups) == 1 && h.headings == nil && inDegrees(g.records[0].Point)
		if err := l.addOutlines(d, s, g.records, mayBeFence); err != nil {
			return err
		}
	}
	return nil
}

var osmosisSection = regexp.MustCompile(`^!?\d+$`)

// positionRows drops the lines among the positions that are only words. Each becomes the caption of the next position.
func positionRows(d *drawing.Drawing, h header, above, rows []row, isOsmosis, endsWithNewline bool) (kept []row) {
	var caption *row
	if len(above) > 0 {
		caption = &above[len(above)-1]
	}
	if caption != nil && h.headings != nil && len(caption.cells(h.separator)) > 1 && !caption.comment {
		d.Note("line %d holds no position and is left out: %s", caption.line, cite.Quote(caption.text))
	}
	for i, r := range rows {
		mayBeCutOff := i == len(rows)-1 && !endsWithNewline && strings.ContainsAny(r.text, "-0123456789")
		switch {
		case strings.EqualFold(r.text, h.text) && i+1 < len(rows):
			rows[i+1].afterGap = true
		case isOsmosis && osmosisSection.MatchString(r.text), r.isCaption() && !mayBeCutOff:
			caption = &rows[i]
		default:
			if caption != nil {
				r.caption, caption = strings.Trim(caption.text, " \t#/:[]\"'=-"), nil
			}
			kept = append(kept, r)
		}
	}
	if caption != nil && !isOsmosis {
		d.Note("line %d holds no position and is left out: %s", caption.line, cite.Quote(caption.text))
	}
	return kept
}

// readTable goes by the header's columns if the rows fit them, and otherwise takes only the order of the axes from it.
func readTable(d *drawing.Drawing, h header, rows []row, isOsmosis bool) (table, error) {
	var misfit error
	if h.coordinateKind(false) != unknown {
		t, err := readNamedColumns(h, rows, d.Request.CRS)
		if _, misfits := errors.AsType[misfitError](err); !misfits {
			return t, err
		}
		misfit = err
	}
	if misfit == nil {
		rows = onePositionEach(rows)
	}
	t, err := readUnnamedColumns(rows)
	if err != nil {
		return table{}, cmp.Or(misfit, err)
	}
	first := axisOrder(wordsOf(h.text))
	if kind := h.coordinateKind(false); first == notation.Unstated && kind >= geographic && (kind < compass || h.separator != ' ') {
		first = h.headings[h.columns(kind, notation.Unstated)[0]].axis
	}
	if isOsmosis {
		d.Format, first = "Osmosis polygon", notation.Longitude
	}
	for i, r := range t.records {
		at := inOrder(r.Position, first)
		for _, heading := range h.headings {
			if r.OrderAssumed && heading.saysNegative && heading.meaning == geographic {
				axis := map[notation.Axis]int{notation.Longitude: 0, notation.Latitude: 1}[heading.axis]
				at.Point[axis] = -math.Abs(at.Point[axis])
			}
		}
		if !at.OnGrid && !inDegrees(at.Point) && gridSquare.MatchString(r.others[0]) && max(at.Point[0], at.Point[1]) < 1e5 {
			return table{}, r.fault("%s names a grid square without its MGRS zone: add that, as in 30U VA 18150 76320, "+
				"or give full eastings and northings and --crs", cite.Quote(r.text))
		}
		t.records[i].Position = at
	}
	return t, nil
}

// assumeOrder says that nothing told which coordinate is which. It refuses a header that may have, in unknown words.
func (l list) assumeOrder(d *drawing.Drawing, first record) error {
	if len(l.titles) > 0 {
		h := newHeader(l.titles[len(l.titles)-1])
		isProse := func(heading heading) bool {
			return strings.Count(heading.text, " ") > strings.Count(heading.text, " (")
		}
		isStrange := func(heading heading) bool { return heading.meaning == unknown || heading.meaning >= geographic }
		if h.separator != ' ' && !h.comment && len(h.headings) == len(first.cells(h.separator)) &&
			!slices.ContainsFunc(h.headings, isProse) && slices.ContainsFunc(h.headings, isStrange) {
			return h.fault("the header %s is not understood: name the columns lat and lon, or easting and northing", cite.Quote(h.text))
		}
	}
	if !inDegrees(first.Point) {
		d.Assumption = "the columns are not named, so the easting is taken to come first"
	} else if l.extension != ".poly" && l.extension != ".fen" { // Mission Planner's formats have the latitude first
		d.Assumption = "the columns are not named, so latitude is taken to come first"
	}
	return nil
}

var letteredPosition = regexp.MustCompile(`\d[\d\s.,:°º'′"″-]*[NS]\W{0,3}\d[\d\s.,:°º'′"″-]*[EW]\b`)

// onePositionEach splits rows that list several positions, as a navigational warning does.
func onePositionEach(rows []row) (split []row) {
	for _, r := range rows {
		text, start := r.text, 0
		if strings.Count(text, "N")+strings.Count(text, "S") > 1 {
			matches := letteredPosition.FindAllStringIndex(text, -1)
			for _, match := range matches[:max(0, len(matches)-1)] {
				r.text, start = strings.TrimLeft(text[start:match[1]], ",;. "), match[1]
				split, r.afterGap, r.caption = append(split, r), false, ""
			}
			r.text = strings.TrimLeft(text[start:], ",;. ")
		}
		split = append(split, r)
	}
	return split
}
