package polygon

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// Shrink returns open rings with at most limit corners in all: a shore, then islands, which may overlap it and each
// other. What lies inside the first and outside the rest lies within the valid polygon given, and is most of it.
func Shrink(water orb.Polygon, limit int) ([]orb.Ring, error) {
	var best []orb.Ring
	var bestArea float64
	islands := newIslandJoiner(water)
	// An island costs at least three corners, which may do more good on the shore: try with fewer and fewer.
	for attempt, keep := range []int{(limit - 3) / 3, limit / 5, limit / 7, limit / 10, limit / 16, limit / 32, 0} {
		if attempt > 0 && keep >= len(islands.groups) {
			continue
		}
		rings, err := islands.reducedTo(keep)
		if err != nil {
			return nil, err
		}
		if rings == nil {
			break // the causeways cover everything
		}
		if rings, fits := thin(rings, limit); fits {
			if area := largestWater(rings); area > bestArea {
				best, bestArea = rings, area
			}
		}
	}
	if best == nil {
		return nil, errors.New("so few vertices leave no water")
	}
	return best, nil
}

// largestWater returns the size of the largest connected piece that Shrink's rings leave.
func largestWater(rings []orb.Ring) float64 {
	insides := make([]orb.MultiPolygon, len(rings))
	for i, ring := range rings {
		var err error
		if insides[i], err = Inside(ring); err != nil {
			return 0
		}
	}
	water, err := Subtract(insides[:1], insides[1:])
	if err != nil || len(water) == 0 {
		return 0
	}
	return planar.Area(Largest(water))
}

// Largest returns the largest part of a region that is not empty.
func Largest(region orb.MultiPolygon) orb.Polygon {
	return slices.MaxFunc(region, func(a, b orb.Polygon) int { return cmp.Compare(planar.Area(a), planar.Area(b)) })
}

// islandJoiner joins islands to each other or to the shore, wherever that costs the least water.
type islandJoiner struct {
	shore     orb.Ring
	groups    []*islandGroup
	causeways []orb.MultiPolygon // strips of water given up to join islands to the shore
}

type islandGroup struct {
	outline, hull orb.Ring
	centre        orb.Point
	joined        bool // it has become part of something else

	// The cheapest join: to partner, or to the shore if that is nil. merged is nil until that is worked out.
	partner *islandGroup
	merged  orb.Ring
	cost    float64
}

func newIslandJoiner(water orb.Polygon) *islandJoiner {
	a := &islandJoiner{shore: water[0]}
	for _, island := range water[1:] {
		a.add(island)
	}
	return a
}

func (a *islandJoiner) add(outline orb.Ring) {
	a.groups = append(a.groups, &islandGroup{outline: outline, hull: hullOf(outline), centre: outline.Bound().Center()})
}

// reducedTo returns the shore and at most keep islands, as open rings with the water on their left.
func (a *islandJoiner) reducedTo(keep int) ([]orb.Ring, error) {
	for len(a.groups) > keep {
		var cheapest *islandGroup
		for _, group := range a.groups {
			if group.merged == nil || group.partner != nil && group.partner.joined {
				a.findJoin(group)
			}
			if cheapest == nil || group.cost < cheapest.cost {
				cheapest = group
			}
		}
		if cheapest.joined = true; cheapest.partner != nil {
			cheapest.partner.joined = true
			a.add(cheapest.merged)
		} else {
			a.causeways = append(a.causeways, orb.MultiPolygon{{reversedIf(true, cheapest.merged)}})
		}
		a.groups = slices.DeleteFunc(a.groups, func(group *islandGroup) bool { return group.joined })
	}
	water, err := Subtract([]orb.MultiPolygon{{{a.shore}}}, a.causeways)
	if err != nil || len(water) == 0 {
		return nil, err
	}
	rings := slices.Clone(Largest(water))
	for _, group := range a.groups {
		rings = append(rings, group.outline)
	}
	for i, ring := range rings {
		rings[i] = ring[:len(ring)-1]
	}
	return rings, nil
}

func (a *islandJoiner) findJoin(group *islandGroup) {
	size := func(ring orb.Ring) float64 { return math.Abs(planar.Area(ring)) }
	group.partner = nil
	group.merged = hullOf(group.hull, a.shoreContact(group.centre))
	group.cost = size(group.merged) - size(group.outline)

	var nearest *islandGroup
	for _, other := range a.groups {
		if other != group && (nearest == nil ||
			planar.DistanceSquared(group.centre, other.centre) < planar.DistanceSquared(group.centre, nearest.centre)) {
			nearest = other
		}
	}
	if nearest == nil {
		return
	}
	merged := hullOf(group.hull, nearest.hull)
	if cost := size(merged) - size(group.outline) - size(nearest.outline); cost < group.cost {
		group.partner, group.merged, group.cost = nearest, merged, cost
	}
}

// shoreContact returns a small triangle that straddles the shore where it is nearest to p.
func (a *islandJoiner) shoreContact(p orb.Point) orb.Ring {
	_, i := planar.DistanceFromWithIndex(a.shore, p)
	from, to := a.shore[i], a.shore[i+1]
	dx, dy := to[0]-from[0], to[1]-from[1]
	t := max(0, min(1, ((p[0]-from[0])*dx+(p[1]-from[1])*dy)/(dx*dx+dy*dy)))
	x, y := from[0]+t*dx, from[1]+t*dy
	r := planar.Distance(p, orb.Point{x, y}) / 100
	return orb.Ring{{x - r, y - r}, {x + r, y - r}, {x, y + r}, {x - r, y - r}}
}

// hullOf returns the convex hull of closed rings, clockwise.
func hullOf(rings ...orb.Ring) orb.Ring {
	region := orb.MultiPolygon{{closed(slices.Concat(rings...))}}
	return reversedIf(true, toRegion(toGeometry(region).ConvexHull())[0][0])
}
