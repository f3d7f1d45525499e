package polygon

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/rtree"
)

// WithoutLoops cuts an outline wherever it crosses or touches itself, and leaves out the loops that the caller
// finds negligible. It returns the rest and how many loops were left out. The largest loop always stays.
// negligible is also told whether the loop starts at a crossing, as opposed to a corner that the outline repeats.
func WithoutLoops(outline orb.Ring, negligible func(loop orb.Ring, crossed bool) bool) (orb.Ring, int) {
	ring := cleanRing(outline)
	if ring == nil || checkUntangled(orb.MultiPolygon{{ring}}, nil) != nil {
		return outline, 0
	}
	ring, added := withContacts(ring)
	loops := splitAtRepeats(ring)
	if len(loops) == 0 {
		return outline, 0
	}
	// The walk starts on the largest loop, so that every other one is a detour from it.
	largest := slices.MaxFunc(loops, func(a, b orb.Ring) int { return cmp.Compare(math.Abs(planar.Area(a)), math.Abs(planar.Area(b))) })
	start := slices.Index(ring, largest[max(0, slices.IndexFunc(largest, func(p orb.Point) bool { return !added[p] }))])
	var path orb.Ring
	position, dropped := map[orb.Point]int{}, 0
	for _, p := range slices.Concat(ring[start:len(ring)-1], ring[:start]) {
		if at, seen := position[p]; seen && at < len(path) && path[at] == p && negligible(closed(path[at:]), added[p]) {
			path, dropped = path[:at], dropped+1
		}
		position[p], path = len(path), append(path, p)
	}
	return closed(path), dropped
}

// withContacts adds a corner to each edge wherever another crosses it or ends on it, and returns those places too.
func withContacts(ring orb.Ring) (orb.Ring, map[orb.Point]bool) {
	boxes := make([]rtree.BulkItem, len(ring)-1)
	for i := range boxes {
		boxes[i] = rtree.BulkItem{Box: boxOf(ring[i], ring[i+1]), RecordID: i}
	}
	tree := rtree.BulkLoad(boxes)
	var result orb.Ring
	added := map[orb.Point]bool{}
	for i := range len(ring) - 1 {
		from, to := ring[i], ring[i+1]
		var contacts orb.Ring
		_ = tree.RangeSearch(boxOf(from, to), func(j int) error { // the search fails only if this function does
			low, high := min(i, j), max(i, j) // the same order for both edges gives both the same point
			if at, crosses := (&edge{from: ring[low], to: ring[low+1]}).crossing(&edge{from: ring[high], to: ring[high+1]}); crosses {
				contacts = append(contacts, at)
			} else if p := ring[j]; side(from, to, p) == 0 && comparePoints(from, p)*comparePoints(p, to) > 0 {
				contacts = append(contacts, p)
			}
			return nil
		})
		slices.SortFunc(contacts, func(a, b orb.Point) int {
			return cmp.Compare(planar.DistanceSquared(from, a), planar.DistanceSquared(from, b))
		})
		for _, p := range contacts {
			added[p] = true
		}
		result = append(append(result, from), contacts...)
	}
	return closed(slices.Compact(result)), added
}
