package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// berthSpacing is the distance between vehicles that lie together, in hull radii.
const berthSpacing = 10

// Berths returns places for some vehicles to lie, as near a place as the stand-off and each other allow, the nearest
// first. They are all in one body of water, which is in sight of the place. It is nil if there is no room.
func (r *Router) Berths(near geo.Vec, count int) []geo.Vec {
	return r.BerthsWhere(near, count, func(geo.Vec) bool { return true })
}

// BerthsWhere is Berths among the places that a function allows.
func (r *Router) BerthsWhere(near geo.Vec, count int, allowed func(geo.Vec) bool) []geo.Vec {
	for reach := 20.0; reach <= 640; reach *= 2 {
		if berths := r.berthsWithin(near, count, reach*r.m.hullRadius+r.m.Chart.Margin(), allowed); len(berths) == count {
			return berths
		}
	}
	return nil
}

func (r *Router) berthsWithin(near geo.Vec, count int, reach float64, allowed func(geo.Vec) bool) (berths []geo.Vec) {
	m, step := r.m, max(r.m.hullRadius, reach/160)
	var places []geo.Vec
	for y := -math.Floor(reach / step); y*step <= reach; y++ {
		for x := -math.Floor(reach / step); x*step <= reach; x++ {
			if offset := (geo.Vec{X: x, Y: y}).Scale(step); offset.Len() <= reach {
				places = append(places, near.Add(offset))
			}
		}
	}
	slices.SortStableFunc(places, func(a, b geo.Vec) int { return cmp.Compare(a.Dist(near), b.Dist(near)) })
	basin := NoBasin
	for _, place := range places {
		crowded := slices.ContainsFunc(berths, func(p geo.Vec) bool { return p.Dist(place) < berthSpacing*m.hullRadius })
		if crowded || !m.Navigable(place, m.hullRadius) || !allowed(place) {
			continue
		}
		own := r.Basin(place)
		if basin == NoBasin && m.Chart.Shore.Clear(geo.Segment{A: near, B: place}, 0) {
			basin = own
		}
		if own == basin && own != NoBasin {
			if berths = append(berths, place); len(berths) == count {
				break
			}
		}
	}
	return berths
}

// NearestWater returns a place itself if it keeps the stand-off, and otherwise searches outwards for one that does.
func (m *Map) NearestWater(p geo.Vec) (geo.Vec, bool) {
	if m.Navigable(p, 0) {
		return p, true
	}
	return m.WaterNear(p)
}

// WaterNear searches outwards from a place for another that keeps the stand-off with some room to spare.
func (m *Map) WaterNear(p geo.Vec) (geo.Vec, bool) {
	const bearings, rings = 24, 40
	step := max(m.hullRadius, m.Chart.Margin()/4)
	for ring := 1; ring <= rings; ring++ {
		for i := range bearings {
			if place := p.Add(geo.Polar(step*float64(ring), 2*math.Pi*float64(i)/bearings)); m.Navigable(place, step) {
				return place, true
			}
		}
	}
	return p, false
}
