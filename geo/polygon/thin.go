package polygon

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/rtree"
)

// A trim takes one corner from a ring by giving a triangle of water, which lies to the ring's left, to the land.
// Either the corner is cut off, or it and the next are replaced by the point where the edges beside them meet.
type trim struct {
	ring, corner int
	lost         [3]orb.Point // anticlockwise
	merges       bool         // the next corner moves to lost[2]
	reach        rtree.Box    // around every edge that changes
}

// cost is twice the area lost.
func (t trim) cost() float64 {
	a, b, c := t.lost[0], t.lost[1], t.lost[2]
	return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0])
}

// trimsAt returns the ways to be rid of one corner of an open ring.
func trimsAt(ring orb.Ring, r, i int) []trim {
	n := len(ring)
	a, b, c, d := ring[(i+n-1)%n], ring[i], ring[(i+1)%n], ring[(i+2)%n]
	var trims []trim
	if side(a, b, c) >= 0 {
		trims = append(trims, trim{ring: r, corner: i, lost: [3]orb.Point{a, b, c}, reach: boxOf(a, b, c)})
	}
	if meeting, t, u := linesMeet(a, b, d, c); t > 1e-6 && u > 1e-6 && max(t, u) < 1e6 && side(b, c, meeting) > 0 {
		trims = append(trims, trim{
			ring: r, corner: i, lost: [3]orb.Point{b, c, meeting}, merges: true, reach: boxOf(a, b, c, d, meeting),
		})
	}
	return trims
}

var errBlocked = errors.New("blocked")

// blocked tells whether another stretch of the ring reaches into the lost triangle, so that it would cross itself.
func (t trim) blocked(ring orb.Ring, edges *rtree.RTree) bool {
	n := len(ring)
	return edges.RangeSearch(boxOf(t.lost[:]...), func(i int) error {
		// Corners are counted from the one before the trimmed corner; the first few are the trim's own.
		own, offset := 3, (i-t.corner+1+n)%n
		if offset >= own && t.covers(ring[i]) {
			return errBlocked
		}
		if !t.merges || offset < own {
			return nil
		}
		other := edge{from: ring[i], to: ring[(i+1)%n]}
		for _, end := range t.lost[:2] {
			if _, crosses := other.crossing(&edge{from: end, to: t.lost[2]}); crosses {
				return errBlocked
			}
		}
		return nil
	}) != nil
}

func (t trim) covers(p orb.Point) bool {
	a, b, c := t.lost[0], t.lost[1], t.lost[2]
	return side(a, b, p) >= 0 && side(b, c, p) >= 0 && side(c, a, p) >= 0 && orb.MultiPoint(t.lost[:]).Bound().Contains(p)
}

// thin trims open rings, cheapest first, until they have limit corners in all. It reports whether it got there.
// The first ring is the shore. Rings may come to overlap each other, as a fence's zones may.
func thin(rings []orb.Ring, limit int) ([]orb.Ring, bool) {
	for {
		shore := rings[0]
		rings = slices.Insert(slices.DeleteFunc(slices.Clone(rings[1:]), func(island orb.Ring) bool {
			return ashore(island, shore)
		}), 0, shore)
		total := len(slices.Concat(rings...))
		if total <= limit {
			return rings, true
		}
		// Small batches near the end keep close to trimming one corner at a time.
		batch := cheapestTrims(rings, max(1, min(total/6, (total-limit)/4)))
		if len(batch) == 0 {
			return nil, false
		}
		rings = applied(rings, batch)
	}
}

// ashore tells whether trimming the shore has left an island outside it.
func ashore(island, shore orb.Ring) bool {
	if planar.RingContains(shore, island[0]) {
		return false
	}
	nested, _ := nest([]orb.Ring{closed(shore), closed(island)})
	return nested != nil && nested.parent[0] < 0
}

func closed(ring orb.Ring) orb.Ring { return append(slices.Clip(ring), ring[0]) }

// cheapestTrims returns trims that can be made together, from among the given number of cheapest possible ones.
func cheapestTrims(rings []orb.Ring, count int) []trim {
	var trims []trim
	edges := make([]*rtree.RTree, len(rings))
	for r, ring := range rings {
		if len(ring) == 3 {
			continue
		}
		boxes := make([]rtree.BulkItem, len(ring))
		for i := range ring {
			boxes[i] = rtree.BulkItem{Box: boxOf(ring[i], ring[(i+1)%len(ring)]), RecordID: i}
			trims = append(trims, trimsAt(ring, r, i)...)
		}
		edges[r] = rtree.BulkLoad(boxes)
	}
	slices.SortStableFunc(trims, func(a, b trim) int { return cmp.Compare(a.cost(), b.cost()) })

	var possible []trim
	var reaches []rtree.BulkItem
	for _, t := range trims {
		if len(possible) < count && !t.blocked(rings[t.ring], edges[t.ring]) {
			reaches = append(reaches, rtree.BulkItem{Box: t.reach, RecordID: len(possible)})
			possible = append(possible, t)
		}
	}
	var batch []trim
	taken, near := make([]bool, len(possible)), rtree.BulkLoad(reaches)
	trimmed := make([]int, len(rings))
	for i, t := range possible {
		taken[i] = len(rings[t.ring])-trimmed[t.ring] > 3 && near.RangeSearch(t.reach, func(j int) error {
			if taken[j] && possible[j].ring == t.ring {
				return errBlocked
			}
			return nil
		}) == nil
		if taken[i] {
			batch = append(batch, t)
			trimmed[t.ring]++
		}
	}
	return batch
}

func applied(rings []orb.Ring, batch []trim) []orb.Ring {
	rings = orb.Polygon(rings).Clone()
	for _, t := range batch {
		ring := rings[t.ring]
		ring[t.corner][0] = math.NaN()
		if t.merges {
			ring[(t.corner+1)%len(ring)] = t.lost[2]
		}
	}
	for r, ring := range rings {
		rings[r] = slices.DeleteFunc(ring, func(p orb.Point) bool { return math.IsNaN(p[0]) })
	}
	return rings
}
