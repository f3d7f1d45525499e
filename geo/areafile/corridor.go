package areafile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Corridor returns the strip along a line, with square ends. Its bends are mitred, as QGroundControl draws them,
// unless the line doubles back or crosses itself: then they are round.
func Corridor(line orb.Ring, width float64) (orb.MultiPolygon, error) {
	switch line = slices.Compact(line.Clone()); {
	case len(line) < 2:
		return nil, errors.New("a corridor needs two different points")
	case len(line) > drawing.MaxCorridorPoints:
		return nil, fmt.Errorf("the corridor has more points than the limit of %d", drawing.MaxCorridorPoints)
	}
	frame := geo.NewFrame(line[0])
	inside := func(outline []geo.Vec) (orb.MultiPolygon, error) {
		ring := make(orb.Ring, len(outline))
		for i, v := range outline {
			p := crs.ToMillimetre(frame.ToLonLat(v))
			ring[i] = orb.Point{geo.LongitudeNear(line[0].Lon(), p.Lon()), p.Lat()}
		}
		return polygon.Inside(ring)
	}
	path := make([]geo.Vec, len(line))
	for i, p := range line {
		path[i] = frame.ToLocal(p)
	}
	if strip, err := inside(mitred(path, width/2)); err == nil {
		return strip, nil
	}
	var pieces []orb.MultiPolygon
	for i := range len(path) - 1 {
		piece, err := inside(rounded(path[i], path[i+1], width/2, i+2 < len(path)))
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, piece)
	}
	return polygon.Union(pieces...)
}

// mitred returns the outline of the strip along a path, or nil if a bend is sharper than 120 degrees.
func mitred(path []geo.Vec, half float64) []geo.Vec {
	outline := make([]geo.Vec, 2*len(path))
	for i, at := range path {
		in, out := at.Sub(path[max(i-1, 0)]).Unit(), path[min(i+1, len(path)-1)].Sub(at).Unit()
		if in.Dot(out) < -0.5 {
			return nil
		}
		offset := in.Add(out).Left().Scale(half / (1 + in.Dot(out)))
		outline[i], outline[len(outline)-1-i] = at.Sub(offset), at.Add(offset)
	}
	return outline
}

// rounded returns the outline of the strip along one leg, with a half disc on its far end if a bend follows.
func rounded(from, to geo.Vec, half float64, bend bool) []geo.Vec {
	along := to.Sub(from).Unit()
	steps := 1
	if bend {
		steps = 12
	}
	outline := []geo.Vec{from.Add(along.Left().Scale(half)), from.Sub(along.Left().Scale(half))}
	for i := range steps + 1 {
		outline = append(outline, to.Add(geo.Polar(half, math.Pi*(float64(i)/float64(steps)-0.5)).Turned(along)))
	}
	return outline
}

var errBesideRoute = errors.New("this polygon does not hold the route: keep out of it with --exclude, or name what to search with --polygon")

// addCorridors gives every line the width. Where the file has a fence round it, a corridor is the survey region.
func addCorridors(d *drawing.Drawing, lines, points []drawing.Shape, options Options) error {
	if len(lines) == 0 && len(d.Shapes) == 0 && len(points) > 1 {
		d.Note("the file holds no line, so its %d points are joined in their order", len(points))
		lines = []drawing.Shape{joinPoints(points)}
	} else if len(points) > 0 {
		d.Note("single points (%d) are left out", len(points))
	}
	routes := len(lines)
	for i, s := range d.Shapes {
		holds := func(line drawing.Shape) bool { return shareWithin(line, s) == 1 }
		switch {
		case s.Width > 0:
			d.Shapes[i].Width, routes = options.Corridor, routes+1
		case s.RoleStated || s.Role != RoleFence || slices.ContainsFunc(lines, holds):
		case len(lines) > 0 && (drawing.LandName.MatchString(s.Name) || drawing.KeepOutName.MatchString(s.Name)):
			d.Shapes[i].Role = RoleExclusion
		default: // it may be an island, another area, or a fence that the route leaves
			d.Shapes[i].Role = RoleSurvey
			if len(options.Polygons) == 0 {
				d.Shapes[i].Err = errBesideRoute
			}
		}
	}
	if routes == 0 {
		return errors.New("--corridor needs a line, a route or a list of points, and the file has none")
	}
	for _, line := range lines {
		line.Role, line.RoleStated, line.Width = RoleSurvey, true, options.Corridor
		d.Shapes = append(d.Shapes, line)
	}
	return nil
}
