package polygon

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// ErrNoArea is the error for an outline with nothing inside it.
var ErrNoArea = errors.New("the outline encloses nothing: it needs three corners that are not in line")

// CrossingError is the error for an outline that crosses itself.
type CrossingError struct{ At orb.Point }

func (e CrossingError) Error() string { return "the outline crosses itself at " + Place(e.At) }

// Place writes a longitude and latitude for people.
func Place(p orb.Point) string {
	return fmt.Sprintf("latitude %.6f, longitude %.6f", p.Lat(), math.Remainder(p.Lon(), 360))
}

// Inside returns the region that one outline encloses. The outline may be open or closed and wind either way.
// It may repeat a corner, and so touch itself, but not cross itself.
func Inside(outline orb.Ring) (orb.MultiPolygon, error) {
	ring := cleanRing(outline)
	if ring == nil {
		return nil, ErrNoArea
	}
	nested, contact := nest([]orb.Ring{ring})
	if nested != nil {
		return nested.region([]orb.Ring{ring}, []bool{true}), nil
	}

	// The loops that wind like the whole are water and the others islands. Unless the
	// outline crosses itself where they join, their areas then add up to its own.
	loops := splitAtRepeats(ring)
	var water, islands []orb.MultiPolygon
	for _, loop := range loops {
		nested, at := nest([]orb.Ring{loop})
		if nested == nil {
			return nil, CrossingError{at}
		}
		inside := nested.region([]orb.Ring{loop}, []bool{true})
		if loop.Orientation() == ring.Orientation() {
			water = append(water, inside)
		} else {
			islands = append(islands, inside)
		}
	}
	if len(loops) == 0 {
		return nil, ErrNoArea
	}
	region, err := Subtract(water, islands)
	want := math.Abs(planar.Area(ring))
	if err != nil || len(region) == 0 || math.Abs(planar.Area(region)-want) > 1e-6*want {
		return nil, CrossingError{contact}
	}
	return region, nil
}

// Subtract returns what lies in any of the regions and in none of the cuts.
func Subtract(regions, cuts []orb.MultiPolygon) (orb.MultiPolygon, error) {
	whole, wholeErr := Union(regions...)
	cut, cutErr := Union(cuts...)
	if err := cmp.Or(wholeErr, cutErr); err != nil {
		return nil, err
	}
	return Difference(whole, cut)
}

// WithHoles returns the region inside the first outline and outside the others. A hole may overlap the shore or
// another hole. One that lies wholly ashore is refused, since the outlines then mean something else.
func WithHoles(outlines orb.Polygon) (orb.MultiPolygon, error) {
	insides := make([]orb.MultiPolygon, len(outlines))
	for i, outline := range outlines {
		var err error
		if insides[i], err = Inside(outline); err != nil {
			if i > 0 {
				err = fmt.Errorf("hole %d: %w", i, err)
			}
			return nil, err
		}
	}
	if len(insides) == 0 {
		return nil, ErrNoArea
	}
	region, err := Subtract(insides[:1], insides[1:])
	switch {
	case err != nil:
		return nil, err
	case len(region) == 0:
		return nil, errors.New("its holes cover all of it: the outer outline must come first")
	case len(region) == 1 && len(region[0]) == len(outlines):
		return region, nil
	}
	for i, hole := range insides[1:] {
		if !meet(insides[0], hole) {
			return nil, fmt.Errorf("hole %d lies outside the outline, at %s", i+1, Place(hole[0][0][0]))
		}
	}
	return region, nil
}

// meet tells whether a small region reaches into a large one.
func meet(large, small orb.MultiPolygon) bool {
	if planar.MultiPolygonContains(large, small[0][0][0]) {
		return true
	}
	common, err := Intersection(large, small)
	return err != nil || len(common) > 0
}

// FromLoose returns the region of outlines that do not say which are holes: an outline within another is a hole,
// and one within a hole is water again. Where outlines meet, those that wind against the largest are the holes.
func FromLoose(outlines []orb.Ring) (orb.MultiPolygon, error) {
	rings := make([]orb.Ring, len(outlines))
	for i, outline := range outlines {
		if rings[i] = cleanRing(outline); rings[i] == nil {
			return nil, ErrNoArea
		}
	}
	if nested, _ := nest(rings); nested != nil {
		filled := make([]bool, len(rings))
		for _, r := range nested.order {
			filled[r] = nested.parent[r] < 0 || !filled[nested.parent[r]]
		}
		return nested.region(rings, filled), nil
	}
	return fromWindings(rings)
}

// fromWindings adds and cuts rings from the largest to the smallest, a run of one winding at a time.
func fromWindings(rings []orb.Ring) (orb.MultiPolygon, error) {
	type sized struct {
		inside  orb.MultiPolygon
		area    float64
		winding orb.Orientation
	}
	all := make([]sized, len(rings))
	for i, ring := range rings {
		inside, err := Inside(ring)
		if err != nil {
			return nil, err
		}
		all[i] = sized{inside, planar.Area(inside), ring.Orientation()}
	}
	slices.SortStableFunc(all, func(a, b sized) int { return cmp.Compare(b.area, a.area) })
	var region orb.MultiPolygon
	for start, end := 0, 0; start < len(all); start = end {
		var run []orb.MultiPolygon
		for ; end < len(all) && all[end].winding == all[start].winding; end++ {
			run = append(run, all[end].inside)
		}
		var err error
		if all[start].winding == all[0].winding {
			region, err = Union(append(run, region)...)
		} else {
			region, err = Subtract([]orb.MultiPolygon{region}, run)
		}
		if err != nil {
			return nil, err
		}
	}
	return region, nil
}

// cleanRing closes an outline and drops repeated points and spikes of no width. It returns nil if nothing is left.
func cleanRing(outline orb.Ring) orb.Ring {
	ring := make(orb.Ring, 0, len(outline)+1)
	for _, p := range outline {
		for len(ring) >= 2 && redundant(ring[len(ring)-2], ring[len(ring)-1], p) {
			ring = ring[:len(ring)-1]
		}
		if len(ring) == 0 || ring[len(ring)-1] != p {
			ring = append(ring, p)
		}
	}
	for len(ring) >= 3 {
		last := len(ring) - 1
		switch {
		case redundant(ring[last-1], ring[last], ring[0]):
			ring = ring[:last]
		case redundant(ring[last], ring[0], ring[1]):
			ring = ring[1:]
		default:
			return append(ring, ring[0])
		}
	}
	return nil
}

// redundant tells whether the way from a to c stays at b, or turns straight back there.
func redundant(a, b, c orb.Point) bool {
	return b == c || side(a, b, c) == 0 && comparePoints(a, b) == comparePoints(c, b)
}

// splitAtRepeats cuts a closed ring into loops wherever it comes back to a corner.
func splitAtRepeats(ring orb.Ring) []orb.Ring {
	var loops []orb.Ring
	var path orb.Ring
	position := map[orb.Point]int{}
	for _, p := range ring {
		if start, seen := position[p]; seen {
			if loop := cleanRing(path[start:]); loop != nil {
				loops = append(loops, loop)
			}
			for _, q := range path[start:] {
				delete(position, q)
			}
			path = path[:start]
		}
		position[p] = len(path)
		path = append(path, p)
	}
	return loops
}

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
	result := orb.Round(region.Clone(), grid).(orb.MultiPolygon)
	for _, part := range result {
		for r, ring := range part {
			if part[r] = cleanRing(ring); part[r] == nil {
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
