package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/shoal-fleet/shoal/geo/internal/notation"
)

// meaning is what a column's heading says that it holds.
type meaning int

const (
	unknown  meaning = iota
	unit             // only a unit, or a placeholder such as "Column 1"
	label            // a name or number, which may be the point's or its area's
	measure          // a depth, a time or a remark, which has no bearing on the outline
	sequence         // the order of the points
	group            // the area that a point belongs to
	role             // whether that area is to be kept out of
	size             // a radius or a width
	system           // a datum or a projection
	zone             // a UTM zone, or else an area
	band             // a zone's letter or hemisphere
	position         // both coordinates

	// One coordinate. Where a table has several kinds, the first of these is used.
	geographic
	gridded
	cartesian
	compass
)

// heading is one column's title, with any unit from the row below it.
type heading struct {
	text    string
	words   []string
	meaning meaning
	axis    notation.Axis // of a coordinate, or of the first coordinate of a position

	saysNegative bool // unsigned values are west or south
}

// vocabulary is searched in order, so that "point depth" is a depth and "area name" is an area.
var vocabulary = []struct {
	meaning meaning
	axis    notation.Axis
	words   *regexp.Regexp
}{
	{geographic, notation.Latitude, anyWord(`(gps|dec|decimal|dd)?lat(t?itude?|itudine)?(s|d|m|dd|deg|min|sec|dec|dms|ddm|wgs)?|` +
		`breite(ngrad)?|breedte(graad)?|bredde(grad)?|breddgrad|leveys(aste)?|szerokość|enlem|широта|φ|phi|緯度|纬度|위도`)},
	{geographic, notation.Longitude, anyWord(`(gps|dec|decimal|dd)?(lng|lon(g|gt?itude?|gitudine)?)(s|d|m|dd|deg|min|sec|dec|dms|ddm|wgs)?|` +
		`l(ä|ae|a)nge(ngrad)?|lengte(graad)?|lengde(grad)?|længde(grad)?|längdgrad|pituus(aste)?|długość|boylam|долгота|λ|lambda|経度|经度|경도`)},
	{gridded, notation.Latitude, anyWord(`northings?|hochwert|nordwert|utmn`)},
	{gridded, notation.Longitude, anyWord(`eastings?|rechtswert|ostwert|utme`)},
	{cartesian, notation.Latitude, anyWord(`(point|pos|utm|coord)?y(coord|coordinate|pos)?`)},
	{cartesian, notation.Longitude, anyWord(`(point|pos|utm|coord)?x(coord|coordinate|pos)?`)},
	{size, 0, anyWord(`radius|diameter|buffer|width`)},
	{measure, 0, anyWord(`z|depth|alt|altitude|ele|elev|elevation|height|h|tiefe|höhe|profondeur|time|date|timestamp|utc|speed|` +
		`heading|course|bearing|distance|length|accuracy|angle|comments?|notes?|remarks?|desc|description|sym|symbol|icon`)},
	{system, 0, anyWord(`datum|crs|srs|srid|epsg|projection`)},
	{band, 0, anyWord(`band|letter|hemisphere|hemi?|dir|direction|ns|ew`)},
	{zone, 0, anyWord(`zone|utmzone|fuseau|huso`)},
	{sequence, 0, anyWord(`order|seq|sequence`)},
	{role, 0, anyWord(`type|role|kind|class|category|inclusion|include|exclusion|exclude|hole`)},
	{label, 0, anyWord(`points?|pt|pkt|punkt|wp|wpt|waypoint|corner|vertex|node|mark|station`)},
	{group, 0, anyWord(`area|polygon|poly|box|ring|part|group|shape|feature|block|sector|region|site|gebiet|fläche|route|line|track`)},
	{position, 0, anyWord(`positions?|pos|coordinates?|coords?|location|mgrs|utm|gridref|koordinaten|coordonnées`)},
	{label, 0, anyWord(`name|label|title|id|fid|oid|objectid|no|nr|num|number|index|idx|ref|nom|naam|navn`)},
}

var (
	unitWord = anyWord(`d|dd|ddd|m|mm+|s|ss+|dms|ddm|dm|ddd?mm(ss)?|deg|degs|degrees?|grad|min|mins|minutes?|minuten|sec|secs|seconds?|` +
		`sek|dec|decimal|metres?|meters?|ft|us|ftus|feet|km|rad|radians?|wgs|utm|grid|in|field|column|col|unnamed|v|var|n|e|w|text`)
	smallUnitWord = anyWord(`m|mm+|min|mins|minutes?|minuten|s|ss+|sec|secs|seconds?|sek`)
	northWord     = anyWord(`n|north|nord|norte|noord`)
	southWord     = anyWord(`s|south|sud|süd|sur`)
	eastWord      = anyWord(`e|east|est|este|ost|oost`)
	westWord      = anyWord(`w|west|ouest|oeste`)
	camelCase     = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func anyWord(words string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + words + `)$`) }

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(camelCase.ReplaceAllString(text, "$1 $2")), func(r rune) bool {
		return !unicode.IsLetter(r) || r == 'º'
	})
}

func (h heading) has(word *regexp.Regexp) bool { return slices.ContainsFunc(h.words, word.MatchString) }

func newHeading(text string) heading {
	h := heading{text: strings.TrimSpace(text), words: wordsOf(text)}
	if h.axis = axisOrder(h.words); h.axis != notation.Unstated {
		h.meaning = position
		return h
	}
	for _, entry := range vocabulary {
		if h.has(entry.words) {
			h.meaning, h.axis = entry.meaning, entry.axis
			h.saysNegative = h.meaning == geographic && h.negative()
			return h
		}
	}
	// A point of the compass names a coordinate only if the rest of the heading is a unit.
	if len(h.words) > 0 && !slices.ContainsFunc(h.words[1:], func(w string) bool { return !unitWord.MatchString(w) }) {
		first := h.words[0]
		if first == "utm" && len(h.words) > 1 {
			first = h.words[1]
		}
		if h.axis, _ = notation.Hemisphere(first); h.axis != notation.Unstated {
			h.meaning, h.saysNegative = compass, h.negative()
			return h
		}
	}
	if !slices.ContainsFunc(h.words, func(w string) bool { return !unitWord.MatchString(w) }) {
		h.meaning = unit
	}
	return h
}

// axisOrder returns the first axis of words that name both side by side, such as "longitude and latitude".
func axisOrder(words []string) notation.Axis {
	var previous notation.Axis
	for _, word := range words {
		if first, compound := map[string]notation.Axis{
			"latlon": notation.Latitude, "latlong": notation.Latitude, "latlng": notation.Latitude,
			"lonlat": notation.Longitude, "longlat": notation.Longitude, "lnglat": notation.Longitude,
		}[word]; compound {
			return first
		}
		var axis notation.Axis
		for _, entry := range vocabulary {
			if entry.axis != notation.Unstated && entry.words.MatchString(word) {
				axis = entry.axis
			}
		}
		switch {
		case axis != notation.Unstated && previous != notation.Unstated && axis != previous:
			return previous
		case axis != notation.Unstated, word != "and" && word != "then" && !unitWord.MatchString(word):
			previous = axis
		}
	}
	return notation.Unstated
}

// negative tells whether a heading such as "Longitude (W)" puts unsigned values west or south.
func (h heading) negative() bool {
	if lower := strings.ToLower(h.text); strings.Contains(lower, "neg") || strings.Contains(lower, "minus") ||
		strings.ContainsAny(lower, "+-−") && h.has(anyWord(`[nsew]`)) && !strings.Contains(lower, "+w") && !strings.Contains(lower, "w+") {
		return false // it explains the signs
	}
	if h.axis == notation.Longitude {
		return h.has(westWord) && !h.has(eastWord)
	}
	return h.has(southWord) && !h.has(northWord) && !h.has(anyWord(`m|mm`)) // "d m s" has seconds
}

// header is the row that names a table's columns.
type header struct {
	row
	separator rune
	headings  []heading
}

var bracketedUnit = regexp.MustCompile(` +([(\[°])`)

func newHeader(r row) header {
	r.text = strings.TrimLeft(r.text, "#/% ")
	h := header{row: r, separator: ' '}
	if at := strings.IndexAny(r.text, ";\t|"); at >= 0 {
		h.separator = rune(r.text[at])
	} else if strings.Contains(r.text, ",") {
		h.separator = ','
	} else {
		r.text = bracketedUnit.ReplaceAllString(r.text, "$1")
	}
	for _, cell := range r.cells(h.separator) {
		h.headings = append(h.headings, newHeading(cell))
	}
	return h
}

// findHeader returns the last title that names coordinates, with the units below it, and the titles after those.
// Failing that, it returns a header without headings.
func findHeader(titles []row) (header, []row) {
	for i, title := range slices.Backward(titles) {
		h := newHeader(title)
		if h.onlyUnits() && i > 0 || h.coordinateKind(false) == unknown && axisOrder(wordsOf(title.text)) == notation.Unstated {
			continue
		}
		rest := titles[i+1:]
		if len(rest) > 0 && newHeader(rest[0]).onlyUnits() {
			for column, cell := range rest[0].cells(h.separator) {
				if column < len(h.headings) && (h.separator != ' ' || len(rest[0].cells(' ')) == len(h.headings)) {
					h.headings[column] = newHeading(h.headings[column].text + " " + cell)
				}
			}
			rest = rest[1:]
		}
		return h, rest
	}
	return header{}, titles
}

// onlyUnits tells a row such as "deg, min, N/S" from the headings above it. "N, E" may be either, and counts as headings
// if there are none above.
func (h header) onlyUnits() bool {
	words := wordsOf(h.text)
	return !slices.ContainsFunc(words, func(word string) bool { return !unitWord.MatchString(word) }) &&
		(h.coordinateKind(false) == unknown || slices.ContainsFunc(words, anyWord(`deg|degrees?|min|dd`).MatchString) || strings.Contains(h.text, "°"))
}

// columns lists the columns that have a meaning and, if one is given, an axis.
func (h header) columns(m meaning, axis notation.Axis) (columns []int) {
	for i, heading := range h.headings {
		if heading.meaning == m && (axis == notation.Unstated || heading.axis == axis) {
			columns = append(columns, i)
		}
	}
	return columns
}

// coordinateKind returns the kind of columns to take positions from, or unknown.
func (h header) coordinateKind(preferGrid bool) meaning {
	kinds := []meaning{geographic, gridded, cartesian, compass}
	if preferGrid {
		kinds = []meaning{gridded, cartesian, geographic, compass}
	}
	for _, kind := range kinds {
		if h.columns(kind, notation.Latitude) != nil && h.columns(kind, notation.Longitude) != nil {
			return kind
		}
	}
	if h.columns(position, notation.Unstated) != nil && (h.separator != ' ' || len(h.headings) == 1) {
		return position
	}
	return unknown
}
