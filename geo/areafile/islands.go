package areafile

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// takeAllAsGiven undoes what attributes such as type=obstacle implied, for a file whose subject is those shapes.
func takeAllAsGiven(d *drawing.Drawing) {
	for i, s := range d.Shapes {
		if !s.RoleStated {
			d.Shapes[i].Role, d.Shapes[i].RoleStated = RoleFence, s.Kind == drawing.Polygon
		}
	}
}

// markIslands gives the role of an exclusion to shapes whose file could not say so: those named as places to keep out of,
// and those within another shape, if either is only an outline or the inner one is named as land.
func markIslands(d *drawing.Drawing, chosen map[int]bool) {
	isOpenToDoubt := func(s drawing.Shape) bool {
		return s.Role == RoleFence && !s.RoleStated && s.Detection == 0 && s.Err == nil
	}
	isKeepOut := func(s drawing.Shape) bool {
		return drawing.KeepOutName.MatchString(s.Name) && !drawing.SearchName.MatchString(s.Name)
	}
	var waters []drawing.Shape
	for i, s := range d.Shapes {
		if s.Role == RoleFence && s.Err == nil && (chosen[i] || len(chosen) == 0 && !isKeepOut(s)) {
			waters = append(waters, s)
		}
	}
	waters = largest(waters)
	for i, s := range d.Shapes {
		if !isOpenToDoubt(s) || chosen[i] || len(waters) == 0 {
			continue
		}
		isLand := drawing.LandName.MatchString(s.Name) && !drawing.SearchName.MatchString(s.Name)
		shore := slices.IndexFunc(waters, func(water drawing.Shape) bool {
			return (isLand && water.Name != s.Name || s.Kind == drawing.Outline || water.Kind == drawing.Outline) && encloses(water, s)
		})
		switch {
		case isKeepOut(s):
			d.Note("%s is kept out of, going by its name (to search it, name it with --polygon)", s)
		case shore >= 0:
			d.Note("%s lies within %s, so it is taken as an island (to search it alone, name it with --polygon)", s, waters[shore])
		default:
			continue
		}
		d.Shapes[i].Role = RoleExclusion
	}
}

// poolOutlines makes one shape of nested outlines that are too many to compare in pairs, or more than two deep, as a
// pond on an island is. Every second one inwards is then land.
func poolOutlines(d *drawing.Drawing) {
	if len(d.Shapes) < 3 || slices.ContainsFunc(d.Shapes, func(s drawing.Shape) bool {
		return s.Kind != drawing.Outline || s.Role != RoleFence || s.Err != nil
	}) {
		return
	}
	outers := largest(d.Shapes)
	needsPooling := func(inner drawing.Shape) bool {
		depth := len(slices.DeleteFunc(slices.Clone(outers), func(outer drawing.Shape) bool { return !encloses(outer, inner) }))
		return depth > 1 || depth > 0 && len(d.Shapes) > mostCompared
	}
	if slices.ContainsFunc(d.Shapes, needsPooling) {
		all := drawing.Shape{Where: "the outlines", Role: RoleFence, Unordered: true}
		for _, s := range d.Shapes {
			all.Rings = append(all.Rings, s.Rings...)
		}
		d.Shapes = []drawing.Shape{all}
	}
}

// mostCompared bounds the shapes that others are compared with.
const mostCompared = 50

// largest returns the largest shapes, which are those that can hold others.
func largest(shapes []drawing.Shape) []drawing.Shape {
	if len(shapes) <= mostCompared {
		return shapes
	}
	return slices.SortedStableFunc(slices.Values(shapes), func(a, b drawing.Shape) int {
		return cmp.Compare(b.Size, a.Size)
	})[:mostCompared]
}

// encloses tells whether a clearly smaller shape lies mostly within another.
func encloses(outer, inner drawing.Shape) bool {
	const nearlyTheSame = 0.9
	return outer.Bound.Intersects(inner.Bound) && inner.Size < nearlyTheSame*outer.Size && shareWithin(inner, outer) > 0.5
}

// shareWithin estimates how much of a shape's outline lies within another shape, from places spread along it.
func shareWithin(inner, outer drawing.Shape) float64 {
	const samples = 16
	if inner.Err != nil || outer.Err != nil || len(inner.Rings) == 0 || len(inner.Rings[0]) < 2 {
		return 0
	}
	ring, centre, within := inner.Rings[0], inner.Bound.Center(), 0
	for i := range samples {
		// A place is moved slightly towards the middle, so that a side shared with a neighbour does not count.
		whole, part := math.Modf((float64(i) + 0.5) / samples * float64(len(ring)-1))
		from, to := ring[int(whole)], ring[int(whole)+1]
		at := geo.Vec{X: from[0], Y: from[1]}.Lerp(geo.Vec{X: to[0], Y: to[1]}, part).Lerp(geo.Vec{X: centre[0], Y: centre[1]}, 1e-3)
		inside := false
		for _, ring := range outer.Rings {
			inside = inside != (len(ring) > 2 && planar.RingContains(ring, orb.Point{at.X, at.Y}))
		}
		if inside {
			within++
		}
	}
	return float64(within) / samples
}

// measured returns a shape with the bound and size by which it is compared with others.
func measured(s drawing.Shape) drawing.Shape {
	s.Bound, s.Size = slices.Concat(s.Rings...).Bound(), 0
	for _, ring := range s.Rings {
		if len(ring) > 2 {
			s.Size = max(s.Size, math.Abs(planar.Area(ring)))
		}
	}
	return s
}
