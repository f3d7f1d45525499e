package areafile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Role is what a shape means.
type Role string

// The roles. A file with shapes of only one of the first two gives both the fence and the survey region.
const (
	RoleFence     Role = "fence"
	RoleSurvey    Role = "survey"
	RoleExclusion Role = "exclusion"
)

// shape is one polygon as a file has it, unchecked and in the file's own coordinates.
type shape struct {
	name   string
	where  string // its line or feature, for errors
	role   Role
	rings  orb.Polygon // x (or longitude) first; the outer ring, then the holes
	loose  bool        // the rings are in no order, and may be several parts
	width  float64     // if above 0, the one ring is the middle of a corridor this many metres wide
	crs    *projection // nil for longitude and latitude on WGS 84
	circle *geo.Zone   // what the one ring was drawn from, if it was
}

// drawing is what a reader found in a file.
type drawing struct {
	format    string
	name      string
	shapes    []shape
	notes     []string
	overlap   bool       // fence shapes allow only their overlap, as on an autopilot
	home      *orb.Point // a launch point that the file gives apart from its shapes
	fromLines bool       // it had no polygon, and closed lines stand in
	vertices  int
}

func (d *drawing) add(s shape) error {
	for _, ring := range s.rings {
		d.vertices += max(1, len(ring))
	}
	switch {
	case d.vertices > maxVertices:
		return errVertices
	case len(d.shapes) == maxPolygons:
		return errPolygons
	}
	s.name = oneLine(s.name)
	d.shapes = append(d.shapes, s)
	return nil
}

func (d *drawing) addCircle(s shape, centre orb.Point, radius float64) error {
	if err := checkLonLat(centre); err != nil {
		return err
	}
	s.circle = &geo.Zone{Exclusion: s.role == RoleExclusion, Centre: centre, Radius: radius}
	ring, err := s.circle.Outline()
	if err != nil {
		return err
	}
	s.rings = orb.Polygon{ring}
	return d.add(s)
}

// note tells the user something, once.
func (d *drawing) note(format string, args ...any) {
	const most = 20
	if text := fmt.Sprintf(format, args...); len(d.notes) < most && !slices.Contains(d.notes, text) {
		d.notes = append(d.notes, text)
	}
}

// fault says which shape an error is about.
func (s shape) fault(err error) error {
	if s.name == "" {
		return fmt.Errorf("%s: %w", s.where, err)
	}
	return fmt.Errorf("%s (%s): %w", s.where, quoted(s.name), err)
}

// oneLine makes a user's text safe for a terminal.
func oneLine(text string) string {
	const longest = 1000
	text = strings.TrimSpace(text)
	text = text[:min(len(text), longest)]
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

// quoted cites a file's text in a message.
func quoted(text string) string {
	const longest = 60
	if cut := fmt.Sprintf("%.*s", longest, text); cut != text {
		text = cut + "..."
	}
	return fmt.Sprintf("%q", text)
}

// appendIfClosed keeps a shape made of lines if every one of them ends where it began.
func appendIfClosed(outlines []shape, s shape) []shape {
	if slices.ContainsFunc(s.rings, func(line orb.Ring) bool { return !line.Closed() }) {
		return outlines
	}
	s.loose = true
	return append(outlines, s)
}

// fallBackOn uses closed lines as outlines in a file that has no polygon.
func (d *drawing) fallBackOn(outlines []shape) error {
	switch {
	case len(d.shapes) > 0 && len(outlines) > 0:
		d.note("closed lines (%d) are left out, since the file has polygons", len(outlines))
		return nil
	case len(d.shapes) > 0:
		return nil
	case len(outlines) == 0:
		return fmt.Errorf("%w, and points and open lines enclose no area", errNoPolygon)
	}
	d.note("the file holds no polygon, so its closed lines are taken as the shore")
	d.fromLines = true
	all := outlines[0]
	for _, s := range outlines[1:] {
		all.name, all.where, all.rings = "", "the closed lines", append(all.rings, s.rings...)
	}
	return d.add(all)
}

// nameAmong picks a feature's name from its attributes.
func nameAmong(keys, values []string) string {
	for _, exact := range []bool{true, false} {
		for _, word := range []string{"name", "title", "label", "nom", "navn", "naam", "toponyme"} {
			for i, key := range keys {
				key = strings.ToLower(key)
				if values[i] != "" && (key == word || !exact && strings.Contains(key, word)) {
					return values[i]
				}
			}
		}
	}
	return ""
}
