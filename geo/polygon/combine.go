// Package polygon makes valid regions from outlines as people draw them, and combines regions.
//
// A region is an orb.MultiPolygon whose rings are closed and simple, with shells anticlockwise and holes
// clockwise, and whose parts do not overlap. Rings that keep apart are sorted out by one sweep; only those that
// meet need simplefeatures' overlay, which is far slower.
package polygon

import (
	"cmp"
	"errors"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/project"
	"github.com/peterstace/simplefeatures/geom"
)

// Union returns what lies in any of the regions.
func Union(regions ...orb.MultiPolygon) (orb.MultiPolygon, error) {
	switch len(regions) {
	case 0:
		return nil, nil
	case 1:
		return regions[0], nil
	}
	if union, apart := combineApart(slices.Concat(regions...), nil, func(a, _ bool) bool { return a }); apart {
		return union, nil
	}
	a, errA := Union(regions[:len(regions)/2]...)
	b, errB := Union(regions[len(regions)/2:]...)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	return combine(a, b, func(a, b bool) bool { return a || b }, geom.Union)
}

// Intersection returns what lies in both regions.
func Intersection(a, b orb.MultiPolygon) (orb.MultiPolygon, error) {
	if a.Equal(b) {
		return a, nil
	}
	return combine(a, b, func(a, b bool) bool { return a && b }, geom.Intersection)
}

// Difference returns what lies in a but not in b.
func Difference(a, b orb.MultiPolygon) (orb.MultiPolygon, error) {
	if len(b) == 0 {
		return a, nil
	}
	return combine(a, b, func(a, b bool) bool { return a && !b }, geom.Difference)
}

// rule tells whether a point belongs to the result, given whether it lies in each operand.
type rule func(inA, inB bool) bool

func combine(a, b orb.MultiPolygon, keep rule, operation overlayOperation) (orb.MultiPolygon, error) {
	if result, apart := combineApart(a, b, keep); apart {
		return result, nil
	}
	// Where edges all but coincide, rounding can make the overlay fail, or lose a whole part without saying so.
	// Moving one operand by a few micrometres parts such edges.
	const tries, step = 4, 3e-11
	var err error
	for try := range tries {
		var result orb.MultiPolygon
		if result, err = overlay(a, moved(b, step*float64(try)), operation); err == nil && !obeys(result, a, b, keep) {
			err = errCoincident
		}
		if err == nil || errors.Is(err, errTangled) {
			return result, err
		}
	}
	return nil, err
}

func moved(region orb.MultiPolygon, by float64) orb.MultiPolygon {
	return project.MultiPolygon(region.Clone(), func(p orb.Point) orb.Point { return orb.Point{p[0] + by, p[1] + float64(0.618*by)} })
}

// obeys checks a result against its rule, on a lattice of points over each operand.
func obeys(result, a, b orb.MultiPolygon, keep rule) bool {
	const side = 6
	for _, bound := range []orb.Bound{a.Bound(), b.Bound()} {
		for i := range side * side {
			// The odd offsets keep the points off the edges of regular shapes.
			across, up := (float64(i%side)+0.4142)/side, (float64(i/side)+0.7321)/side
			p := orb.Point{bound.Min[0] + float64(across*(bound.Max[0]-bound.Min[0])), bound.Min[1] + float64(up*(bound.Max[1]-bound.Min[1]))}
			if planar.MultiPolygonContains(result, p) != keep(planar.MultiPolygonContains(a, p), planar.MultiPolygonContains(b, p)) {
				return false
			}
		}
	}
	return true
}

// combineApart applies the rule if no two rings meet. An operand's parts may lie within each other.
func combineApart(a, b orb.MultiPolygon, keep rule) (orb.MultiPolygon, bool) {
	var rings []orb.Ring
	var depths [][2]int // how many parts of each operand cover the inside of a ring's edge
	for operand, region := range []orb.MultiPolygon{a, b} {
		for _, part := range region {
			for i, ring := range part {
				var step [2]int
				if step[operand] = 1; i > 0 {
					step[operand] = -1
				}
				rings, depths = append(rings, ring), append(depths, step)
			}
		}
	}
	nested, _ := nest(rings)
	if nested == nil {
		return nil, false
	}
	filled := make([]bool, len(rings))
	for _, r := range nested.order {
		if parent := nested.parent[r]; parent >= 0 {
			depths[r][0] += depths[parent][0]
			depths[r][1] += depths[parent][1]
		}
		filled[r] = keep(depths[r][0] > 0, depths[r][1] > 0)
	}
	return nested.region(rings, filled), true
}

// region assembles the rings that part filled ground from empty, given which are filled just inside.
func (n *nesting) region(rings []orb.Ring, filled []bool) orb.MultiPolygon {
	var region orb.MultiPolygon
	part := make([]int, len(rings))
	for _, r := range n.order {
		parent := n.parent[r]
		within := parent >= 0 && filled[parent]
		switch {
		case filled[r] && within:
			part[r] = part[parent]
		case filled[r]:
			part[r] = len(region)
			region = append(region, orb.Polygon{reversedIf(!n.anticlockwise[r], rings[r])})
		case within:
			region[part[parent]] = append(region[part[parent]], reversedIf(n.anticlockwise[r], rings[r]))
		}
	}
	return region
}

func reversedIf(reverse bool, ring orb.Ring) orb.Ring {
	if reverse {
		ring = ring.Clone()
		ring.Reverse()
	}
	return ring
}

// Vertices counts the corners of closed rings.
func Vertices(region orb.MultiPolygon) int {
	total := 0
	for _, ring := range ringsOf(region) {
		total += len(ring) - 1
	}
	return total
}

func ringsOf(regions ...orb.MultiPolygon) []orb.Ring {
	return slices.Concat(slices.Concat(regions...)...)
}
