// Package drawing holds what the reader of any format finds in a file, and the limits that all readers keep.
package drawing

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
)

// Role is what a shape means.
type Role string

// The roles, which package areafile explains.
const (
	RoleFence     Role = "fence"
	RoleSurvey    Role = "survey"
	RoleExclusion Role = "exclusion"
)

// Shape is one polygon as a file has it, unchecked and in the file's own coordinates.
type Shape struct {
	Name      string
	Where     string // its line or feature, for errors
	Role      Role
	Rings     orb.Polygon // x (or longitude) first; the outer ring, then the holes
	Unordered bool        // the rings are in no order, and may be several parts
	Width     float64     // if above 0, the one ring is the middle of a corridor this many metres wide
	CRS       *crs.System // nil for longitude and latitude on WGS 84
	Circle    *geo.Zone   // what the one ring was drawn from, if it was
}

// Drawing is what a reader found in a file.
type Drawing struct {
	Format      string
	Name        string
	Shapes      []Shape
	Notes       []string
	OverlapOnly bool       // fence shapes allow only their overlap, as on an autopilot
	Home        *orb.Point // a launch point that the file gives apart from its shapes
	FromLines   bool       // it had no polygon, and closed lines stand in
	vertices    int
}

func (d *Drawing) Add(s Shape) error {
	for _, ring := range s.Rings {
		d.vertices += max(1, len(ring))
	}
	switch {
	case d.vertices > MaxVertices:
		return ErrVertices
	case len(d.Shapes) == MaxPolygons:
		return ErrPolygons
	}
	s.Name = cite.OneLine(s.Name)
	d.Shapes = append(d.Shapes, s)
	return nil
}

func (d *Drawing) AddCircle(s Shape, centre orb.Point, radius float64) error {
	if err := crs.CheckLonLat(centre); err != nil {
		return err
	}
	s.Circle = &geo.Zone{Exclusion: s.Role == RoleExclusion, Centre: centre, Radius: radius}
	ring, err := s.Circle.Outline()
	if err != nil {
		return err
	}
	s.Rings = orb.Polygon{ring}
	return d.Add(s)
}

// Note tells the user something, once.
func (d *Drawing) Note(format string, args ...any) {
	const most = 20
	if text := fmt.Sprintf(format, args...); len(d.Notes) < most && !slices.Contains(d.Notes, text) {
		d.Notes = append(d.Notes, text)
	}
}

// Fault says which shape an error is about.
func (s Shape) Fault(err error) error {
	if s.Name == "" {
		return fmt.Errorf("%s: %w", s.Where, err)
	}
	return fmt.Errorf("%s (%s): %w", s.Where, cite.Quote(s.Name), err)
}

// AppendIfClosed keeps a shape made of lines if every one of them ends where it began.
func AppendIfClosed(outlines []Shape, s Shape) []Shape {
	if slices.ContainsFunc(s.Rings, func(line orb.Ring) bool { return !line.Closed() }) {
		return outlines
	}
	s.Unordered = true
	return append(outlines, s)
}

// UseClosedLines uses closed lines as outlines in a file that has no polygon.
func (d *Drawing) UseClosedLines(outlines []Shape) error {
	switch {
	case len(d.Shapes) > 0 && len(outlines) > 0:
		d.Note("closed lines (%d) are left out, since the file has polygons", len(outlines))
		return nil
	case len(d.Shapes) > 0:
		return nil
	case len(outlines) == 0:
		return fmt.Errorf("%w, and points and open lines enclose no area", ErrNoPolygon)
	}
	d.Note("the file holds no polygon, so its closed lines are taken as the shore")
	d.FromLines = true
	all := outlines[0]
	for _, s := range outlines[1:] {
		all.Name, all.Where, all.Rings = "", "the closed lines", append(all.Rings, s.Rings...)
	}
	return d.Add(all)
}

// NameAmong picks a feature's name from its attributes.
func NameAmong(keys, values []string) string {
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

// FenceUnits is how many of MAVLink's units make a degree.
const FenceUnits = 1e7

// Snapped mends degrees that are a whole number of units but for their last bits. They were downloaded from a
// vehicle, or written for one.
func Snapped(degrees float64) float64 {
	const lastBits = 1e-5
	if whole := math.Round(degrees * FenceUnits); math.Abs(float64(degrees*FenceUnits)-whole) < lastBits {
		return whole / FenceUnits
	}
	return degrees
}
