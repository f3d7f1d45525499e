package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Role is what a shape means.
type Role string

// The roles. Shapes with the same role add up.
const (
	Fence   Role = "fence"    // water that vehicles may use
	Region  Role = "region"   // water to search; with none, all of the fence is searched
	KeepOut Role = "keep-out" // water that vehicles must stay out of
	Afresh  Role = "afresh"   // water in which earlier passes no longer count
)

// Shape is an outline, a circle or a corridor. Its points are longitude, then latitude.
type Shape struct {
	Role   Role       `json:"role"`
	Points orb.Ring   `json:"points"`           // an outline's corners, a corridor's middle line, or a circle's centre
	Holes  []orb.Ring `json:"holes,omitempty"`  // an outline's islands
	Radius float64    `json:"radius,omitempty"` // metres; it makes the shape a circle
	Width  float64    `json:"width,omitempty"`  // metres; it makes the shape a corridor
}

// ShapesOf returns an outline for each part of a region.
func ShapesOf(role Role, region orb.MultiPolygon) (shapes []Shape) {
	for _, part := range region {
		rings := make([]orb.Ring, len(part))
		for i, ring := range part {
			rings[i] = ring[:len(ring)-1] // a closed ring repeats its first corner
		}
		shapes = append(shapes, Shape{Role: role, Points: rings[0], Holes: rings[1:]})
	}
	return shapes
}

// Water returns the valid region that the shape covers, or says what is wrong with it.
func (s Shape) Water() (orb.MultiPolygon, error) {
	if len(s.Points) == 0 {
		return nil, errors.New("it has no points")
	}
	return s.water(s.Points[0].Lon(), nil)
}

// water gives longitudes near a reference, so that shapes on both sides of longitude 180 can be combined.
//
// Points are rounded to the 1e-7 degrees that MAVLink carries, which halves their size on the radio. Those that
// the fleet already holds stay as they are, so that an edit carries only what was changed.
func (s Shape) water(reference float64, held map[orb.Point]bool) (orb.MultiPolygon, error) {
	exact, err := s.rings(reference)
	if err != nil {
		return nil, err
	}
	switch {
	case s.Radius != 0:
		circle, err := geo.Zone{Centre: exact[0][0], Radius: s.Radius, Exclusion: s.Role != Fence}.Outline()
		if err != nil {
			return nil, err
		}
		for i, p := range circle {
			circle[i][0] = geo.LongitudeNear(reference, p.Lon())
		}
		return polygon.Inside(circle)
	case s.Width != 0:
		strip, err := areafile.Corridor(exact[0], s.Width)
		if err != nil {
			return nil, err
		}
		var parts []orb.MultiPolygon
		for _, part := range strip {
			water, err := roundedIfValid(part, nil)
			if err != nil {
				return nil, err
			}
			parts = append(parts, water)
		}
		return polygon.Union(parts...)
	}
	return roundedIfValid(exact, held)
}

// rings checks the shape's numbers, and returns a copy of its points and holes.
func (s Shape) rings(reference float64) (orb.Polygon, error) {
	switch {
	case len(s.Points) == 0:
		return nil, errors.New("it has no points")
	case s.Radius != 0 && (len(s.Points) > 1 || s.Width != 0 || len(s.Holes) > 0):
		return nil, errors.New("a circle has one point, and no width or holes")
	case s.Width != 0 && len(s.Holes) > 0:
		return nil, errors.New("a corridor has no holes")
	case !(s.Width >= 0 && s.Width <= geo.MaxExtent):
		return nil, fmt.Errorf("a corridor's width must be above 0 and within %d km, not %g m", geo.MaxExtent/1000, s.Width)
	}
	rings := append(orb.Polygon{s.Points}, s.Holes...).Clone()
	for _, ring := range rings {
		if len(ring) == 0 {
			return nil, errors.New("it has a hole with no points")
		}
		for i, p := range ring {
			if !(math.Abs(p.Lat()) <= 90 && math.Abs(p.Lon()) <= 360) {
				return nil, fmt.Errorf("[%g, %g] is not a longitude and a latitude", p.Lon(), p.Lat())
			}
			ring[i][0] = geo.LongitudeNear(reference, p.Lon())
		}
	}
	return rings, geo.CheckExtent(rings.Bound())
}

// roundedIfValid keeps the exact points where rounding would make edges that nearly touch cross.
func roundedIfValid(exact orb.Polygon, held map[orb.Point]bool) (orb.MultiPolygon, error) {
	rounded := exact.Clone()
	for _, ring := range rounded {
		for i, p := range ring {
			if !held[p] {
				ring[i] = orb.Point{math.Round(p[0]*1e7) / 1e7, math.Round(p[1]*1e7) / 1e7}
			}
		}
	}
	if water, err := polygon.WithHoles(rounded); err == nil {
		return water, nil
	}
	if _, err := polygon.WithHoles(rounded[:1]); errors.Is(err, polygon.ErrNoArea) {
		return nil, err
	}
	return polygon.WithHoles(exact)
}
