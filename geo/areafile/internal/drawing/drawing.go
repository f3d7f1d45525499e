// Package drawing holds what the reader of any format finds in a file, and the limits that all readers keep.
package drawing

import (
	"fmt"
	"math"
	"slices"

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
	RoleZone      Role = "zone" // it only asks for a chance of detection, and adds no water
)

// Kind is how a shape was drawn.
type Kind int

// The kinds. All but a Polygon have one ring.
const (
	Polygon Kind = iota
	Outline      // corners that enclose something, but may be a shore or an island
	Line
	Point
)

// Shape is one polygon, line or point as a file has it, unchecked and in the file's own coordinates.
type Shape struct {
	Kind       Kind
	Name       string
	Where      string // its line or feature, for errors
	Layer      string // its folder or table; points of different layers are not corners of one outline
	Role       Role
	RoleStated bool        // the file gives the role; otherwise it is only the default
	Detection  float64     // the chance of detection that it asks for; 0 if none
	Rings      orb.Polygon // x (or longitude) first; the outer ring, then the holes
	Unordered  bool        // the rings are in no order, and may be several parts
	Width      float64     // if above 0, the one ring is the middle of a corridor this many metres wide
	CRS        *crs.System // nil if the file does not say
	Circle     *geo.Zone   // what the one ring was drawn from, if it was
	Err        error       // what is wrong with it, which matters only if it is used

	// These are set once the shape is in degrees.
	Bound orb.Bound
	Size  float64 // of its largest ring, in square degrees
}

// Request is what the user has said about a file.
type Request struct {
	CRS    *crs.System // for coordinates whose system the file does not name
	Routes bool        // waypoints and lists of points are lines to follow, not outlines
}

// Drawing is what a reader found in a file.
type Drawing struct {
	Request     Request
	Format      string
	Name        string
	Shapes      []Shape
	Notes       []string
	Assumption  string     // what was assumed that decides where on earth the area is
	OverlapOnly bool       // fence shapes allow only their overlap, as on an autopilot
	Home        *orb.Point // a launch point that the file gives apart from its shapes

	vertices, polygons int
}

// Add keeps a shape, unless it is an empty line or point, or the file is past a limit.
func (d *Drawing) Add(s Shape) error {
	for _, ring := range s.Rings {
		d.vertices += max(1, len(ring))
	}
	if s.Kind < Line {
		d.polygons++
	}
	switch {
	case d.vertices > MaxVertices:
		return ErrVertices
	case d.polygons > MaxPolygons, len(d.Shapes) > 4*MaxPolygons:
		return ErrPolygons
	case s.Kind >= Line && len(s.Rings[0]) == 0 && s.Err == nil:
		return nil
	}
	s.Name = cite.OneLine(s.Name)
	d.Shapes = append(d.Shapes, s)
	return nil
}

// AddParts keeps rings as one polygon, or each as a line, or each of their positions as a point, by the shape's Kind.
func (d *Drawing) AddParts(s Shape, rings orb.Polygon) error {
	if s.Kind == Point {
		rings = slices.Collect(slices.Chunk(slices.Concat(rings...), 1))
	}
	size := 1
	if s.Kind == Polygon {
		size = max(1, len(rings))
	}
	for s.Rings = range slices.Chunk(rings, size) {
		if err := d.Add(s); err != nil {
			return err
		}
	}
	return nil
}

// AddCircle keeps a circle, whose radius is in metres, as a polygon.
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

// Declared returns the coordinate system that a file names. The user's stands in for one that is not known.
func (d *Drawing) Declared(text string) (*crs.System, error) {
	system, err := crs.Parse(text)
	if err != nil && d.Request.CRS != nil {
		d.Note("the file's own coordinate system is not known, so --crs is used")
		return d.Request.CRS, nil
	}
	return system, err
}

// AssumeOrder records that the meaning of the axes was assumed. If the user named a map grid, it is the usual one.
func (d *Drawing) AssumeOrder(assumption string) {
	if d.Assumption = assumption; d.Request.CRS.IsGrid() {
		d.Assumption = "the easting is taken to come first"
	}
}

// Note tells the user something, once.
func (d *Drawing) Note(format string, args ...any) {
	const most = 20
	if text := fmt.Sprintf(format, args...); len(d.Notes) < most && !slices.Contains(d.Notes, text) {
		d.Notes = append(d.Notes, text)
	}
}

// String says which shape this is, for a message.
func (s Shape) String() string {
	if s.Name == "" {
		return s.Where
	}
	return fmt.Sprintf("%s (%s)", s.Where, cite.Quote(s.Name))
}

// Fault says which shape an error is about.
func (s Shape) Fault(err error) error { return fmt.Errorf("%s: %w", s, err) }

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
