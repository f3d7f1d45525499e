package polygon

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// side is 1 if p lies left of the line from a to b, -1 if right and 0 if on it.
// Equal products are told apart by their rounding errors, so the answer is the same on every CPU.
func side(a, b, p orb.Point) int {
	ux, uy, vx, vy := b[0]-a[0], b[1]-a[1], p[0]-a[0], p[1]-a[1]
	left, right := float64(ux*vy), float64(uy*vx)
	if left != right {
		return cmp.Compare(left, right)
	}
	return cmp.Compare(math.FMA(ux, vy, -left), math.FMA(uy, vx, -right))
}

func comparePoints(p, q orb.Point) int {
	if p[0] != q[0] {
		return cmp.Compare(p[0], q[0])
	}
	return cmp.Compare(p[1], q[1])
}

// edge is one side of a ring, with its ends in the order that the sweep meets them.
type edge struct {
	from, to orb.Point
	ring     int
	forward  bool // the ring runs from "from" to "to"

	// The edges that the sweep line cuts form a treap, ordered from south to north.
	lower, upper *edge
	priority     uint32
}

// crossing returns the point where two edges pass through each other.
func (e *edge) crossing(f *edge) (orb.Point, bool) {
	if e == nil || f == nil ||
		side(e.from, e.to, f.from)*side(e.from, e.to, f.to) >= 0 ||
		side(f.from, f.to, e.from)*side(f.from, f.to, e.to) >= 0 {
		return orb.Point{}, false
	}
	at, _, _ := linesMeet(e.from, e.to, f.from, f.to)
	return at, true
}

// linesMeet returns the point a + t(b-a), which is also c + u(d-c).
func linesMeet(a, b, c, d orb.Point) (at orb.Point, t, u float64) {
	ex, ey, fx, fy := b[0]-a[0], b[1]-a[1], d[0]-c[0], d[1]-c[1]
	t = ((c[0]-a[0])*fy - (c[1]-a[1])*fx) / (ex*fy - ey*fx)
	u = ((c[0]-a[0])*ey - (c[1]-a[1])*ex) / (ex*fy - ey*fx)
	return orb.Point{a[0] + t*ex, a[1] + t*ey}, t, u
}

// split parts a treap into the edges whose side of p is at least least, and the rest.
func (e *edge) split(p orb.Point, least int) (south, north *edge) {
	if e == nil {
		return nil, nil
	}
	if side(e.from, e.to, p) >= least {
		e.upper, north = e.upper.split(p, least)
		return e, north
	}
	south, e.lower = e.lower.split(p, least)
	return south, e
}

func join(south, north *edge) *edge {
	switch {
	case south == nil:
		return north
	case north == nil:
		return south
	case south.priority > north.priority:
		south.upper = join(south.upper, north)
		return south
	}
	north.lower = join(south, north.lower)
	return north
}

func (e *edge) top() *edge {
	for e != nil && e.upper != nil {
		e = e.upper
	}
	return e
}

func (e *edge) bottom() *edge {
	for e != nil && e.lower != nil {
		e = e.lower
	}
	return e
}

func (e *edge) count() int {
	if e == nil {
		return 0
	}
	return 1 + e.lower.count() + e.upper.count()
}

// nesting tells how rings that never meet lie within each other.
type nesting struct {
	parent        []int // the smallest ring around each ring, or -1
	anticlockwise []bool
	order         []int // every ring, after its parent
}

// corner is a vertex with the edges that meet at it.
type corner struct {
	at      orb.Point
	in, out *edge
}

func sortedCorners(rings []orb.Ring) []corner {
	corners := make([]corner, 0, Vertices(orb.MultiPolygon{rings}))
	random := uint32(1)
	for r, ring := range rings {
		edges := make([]edge, len(ring)-1)
		for i := range edges {
			random = random*1664525 + 1013904223
			e := edge{from: ring[i], to: ring[i+1], ring: r, priority: random}
			if e.forward = comparePoints(e.from, e.to) < 0; !e.forward {
				e.from, e.to = e.to, e.from
			}
			edges[i] = e
			corners = append(corners, corner{ring[i], &edges[(i+len(edges)-1)%len(edges)], &edges[i]})
		}
	}
	slices.SortFunc(corners, func(a, b corner) int { return comparePoints(a.at, b.at) })
	return corners
}

// nest sweeps a line over closed rings (Shamos and Hoey), in n log n steps whatever their shape.
// It returns their nesting, or nil and a point where a ring touches or crosses itself or another.
func nest(rings []orb.Ring) (*nesting, orb.Point) {
	found := &nesting{parent: make([]int, len(rings)), anticlockwise: make([]bool, len(rings))}
	seen := make([]bool, len(rings))
	corners := sortedCorners(rings)
	var cut *edge
	for i, c := range corners {
		if i+1 < len(corners) && corners[i+1].at == c.at {
			return nil, c.at
		}
		starting := make([]*edge, 0, 2)
		if !c.in.forward {
			starting = append(starting, c.in)
		}
		if c.out.forward {
			starting = append(starting, c.out)
		}
		south, rest := cut.split(c.at, 1)
		ending, north := rest.split(c.at, 0)
		if ending.count()+len(starting) != 2 {
			return nil, c.at // another edge runs through the corner
		}
		if len(starting) == 2 && side(c.at, c.in.to, c.out.to) < 0 {
			slices.Reverse(starting)
		}
		if ring := c.in.ring; !seen[ring] {
			seen[ring] = true
			found.add(ring, starting[0].forward, south.top())
		}
		below, above := south.top(), north.bottom()
		for _, e := range starting {
			if at, crosses := below.crossing(e); crosses {
				return nil, at
			}
			south, below = join(south, e), e
		}
		if at, crosses := below.crossing(above); crosses {
			return nil, at
		}
		cut = join(south, north)
	}
	return found, orb.Point{}
}

// add records a ring at its westernmost corner, given the nearest edge due south of that.
func (n *nesting) add(ring int, anticlockwise bool, below *edge) {
	n.anticlockwise[ring] = anticlockwise
	n.order = append(n.order, ring)
	switch {
	case below == nil:
		n.parent[ring] = -1
	case below.forward == n.anticlockwise[below.ring]:
		n.parent[ring] = below.ring
	default:
		n.parent[ring] = n.parent[below.ring]
	}
}
