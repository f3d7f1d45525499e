package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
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
		return h.fault("%w", err)
	}
	system, err := settleSystem(d, t, l.titles)
	if err != nil {
		return err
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
		if !errors.Is(err, errMisfit) {
			return t, err
		}
		misfit = err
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

// checkOtherColumns refuses a column that changes what the positions mean, and names those that are not understood.
func checkOtherColumns(d *drawing.Drawing, t table) error {
	allWhole := !slices.ContainsFunc(t.records, func(r record) bool {
		return r.Point != orb.Point{math.Round(r.Point[0]), math.Round(r.Point[1])} || !inDegrees(r.Point)
	})
	var unread []string
	for c, h := range t.others {
		values := slices.DeleteFunc(t.column(c), func(value string) bool { return strings.Trim(value, "0.,") == "" })
		switch {
		case len(values) == 0:
		case allWhole && h.meaning < label:
			return fmt.Errorf("the positions are whole degrees, and the column %s is not understood: "+
				"if it holds minutes, name the columns lat_deg, lat_min, lon_deg and lon_min", cite.Quote(h.text))
		case h.meaning == size && !d.Request.Routes && !h.has(anyWord(`accept|acceptance|arrival|turn|wp`)):
			return fmt.Errorf("the column %s is not understood: draw circles in a plan, or give a route's width with --corridor",
				cite.Quote(h.text))
		case h.meaning == unknown, h.meaning == size, h.meaning == band:
			unread = append(unread, cite.Quote(h.text))
		}
	}
	if unread != nil {
		d.Note("these columns are not used: %.200s", strings.Join(unread, ", "))
	}
	return nil
}

func withoutLaunchPoints(d *drawing.Drawing, t table) table {
	kept := slices.DeleteFunc(slices.Clone(t.records), func(r record) bool {
		for c, h := range t.others {
			if (h.meaning == label || h.meaning == role) && r.others[c] != "" && drawing.LaunchName.MatchString(r.others[c]) {
				return true
			}
		}
		return false
	})
	if left := len(t.records) - len(kept); left > 0 && left <= 2 && len(kept) >= 3 && !d.Request.Routes {
		d.Note("points named as a launch or home position (%d) are left out of the outline", left)
		t.records = kept
	}
	return t
}

var (
	codeInTitle = regexp.MustCompile(`(?i)\bEPSG\W{0,3}(\d{4,5})\b`)
	zoneInTitle = regexp.MustCompile(`(?i)UTM[\W_]{0,3}(?:zone[\W_]?)?(\d{1,2} ?(?:north|south|[C-X]))(?:\b|_)`)
	olderDatum  = regexp.MustCompile(`(?i)\b(ED ?-?(?:19)?50|NAD ?-?(?:19)?27|OSGB ?-?(?:19)?36|AGD ?(?:66|84)|NZGD ?49|DHDN|CH1903|` +
		`Pulkovo|SK-?42|Tokyo datum|European Datum)\b`)
	modernDatum = regexp.MustCompile(`(?i)WGS\W?(?:19)?84|ETRS`)
)

// settleSystem returns the system of the positions, going by the user, the titles and any column that names one.
// It rewrites UTM positions as eastings and northings if the user's system is to place them.
func settleSystem(d *drawing.Drawing, t table, titles []row) (*crs.System, error) {
	var said []string
	for _, title := range titles {
		said = append(said, title.text)
	}
	for c, h := range t.others {
		if values := slices.Compact(t.column(c)); h.meaning == system && !h.has(anyWord(`datum`)) && len(values) > 1 {
			return nil, fmt.Errorf("the column %s names several coordinate systems: split the file", cite.Quote(h.text))
		} else if h.meaning == system && wholeNumber.MatchString(values[0]) {
			said = append(said, "EPSG:"+values[0])
		} else if h.meaning == system || h.text == "" {
			said = append(said, values[:min(len(values), voters)]...)
		}
	}
	text, first, given := strings.Join(said, "\n"), t.records[0], d.Request.CRS
	for _, r := range t.records {
		if r.OnGrid != first.OnGrid && (given != nil || !inDegrees(r.Point) || !inDegrees(first.Point)) {
			return nil, r.fault("%s is written unlike the first position", cite.Quote(r.text))
		}
		if err := crs.CheckLonLat(r.Point); err != nil && inDegrees(first.Point) && !given.IsGrid() {
			return nil, r.fault("%w", err)
		}
	}
	switch {
	case given.IsGrid() && first.UTM != orb.Point{}:
		return given, placeOnGivenGrid(t, given)
	case given != nil && !first.OnGrid:
		return nil, nil // the user's system applies wherever a file names none
	}
	var named *crs.System
	if match := codeInTitle.FindStringSubmatch(text); match != nil && !first.OnGrid {
		var err error
		if named, err = crs.Parse(match[1]); err != nil && !inDegrees(first.Point) {
			return nil, err
		}
	}
	if named != nil && named.IsGrid() != inDegrees(first.Point) {
		return named, nil
	}
	if datum := olderDatum.FindString(text); datum != "" && !modernDatum.MatchString(text) {
		return nil, fmt.Errorf("it names the datum %s, which may be 200 m from WGS 84: say which system it is in with --crs", cite.Quote(datum))
	}
	if match := zoneInTitle.FindStringSubmatch(text); match != nil && !inDegrees(first.Point) {
		d.Assumption = "a title gives the UTM zone as " + match[1]
		return crs.Parse(match[1])
	}
	if first.BandAssumed {
		d.Assumption = `the zone's S is taken as the latitude band north of the equator (for the south, write "south")`
	}
	if first.OnGrid {
		return crs.WGS84, nil
	}
	return nil, nil
}

// placeOnGivenGrid lets the user's grid, which may be on another datum or hemisphere, replace the rows' own zone.
func placeOnGivenGrid(t table, given *crs.System) error {
	const halfZone = 3 // degrees
	for i, r := range t.records {
		if placed, err := given.ToLonLat(r.UTM); err != nil || math.Abs(placed.Lon()-r.Point.Lon()) > halfZone {
			return r.fault("its zone is not that of --crs %s", cite.Quote(given.Name))
		}
		t.records[i].Point = r.UTM
	}
	return nil
}
