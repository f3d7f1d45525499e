package polygon

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// Canonical returns a region in degrees rounded to 0.1 mm, with its rings and parts in a fixed order. The same
// shape is then the same data, however it was drawn and whichever CPU worked out where its outlines cross.
func Canonical(region orb.MultiPolygon) orb.MultiPolygon {
	region = rounded(region)
	byStart := func(a, b orb.Ring) int { return cmp.Or(comparePoints(a[0], b[0]), comparePoints(a[1], b[1])) }
	ordered := make(orb.MultiPolygon, len(region))
	for p, part := range region {
		for _, ring := range part {
			start := slices.Index(ring, slices.MinFunc(ring, comparePoints))
			ordered[p] = append(ordered[p], slices.Concat(ring[start:len(ring)-1], ring[:start+1]))
		}
		slices.SortFunc(ordered[p][1:], byStart)
	}
	slices.SortFunc(ordered, func(a, b orb.Polygon) int { return byStart(a[0], b[0]) })
	return ordered
}

// rounded leaves the region as it is if rounding would spoil it.
func rounded(region orb.MultiPolygon) orb.MultiPolygon {
	const grid = 1e9
	result := region.Clone()
	for _, part := range result {
		for r, ring := range part {
			for i, p := range ring {
				ring[i] = orb.Point{math.Round(p[0]*grid) / grid, math.Round(p[1]*grid) / grid}
			}
			if part[r] = tidy(ring); part[r] == nil {
				return region
			}
		}
	}
	if result.Equal(region) {
		return result
	}
	if nested, _ := nest(slices.Concat(result...)); nested == nil && toGeometry(result).Validate() != nil {
		return region
	}
	return result
}
