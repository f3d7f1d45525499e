package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Router finds ways through the water for one vehicle, following its map as marks come and go.
type Router struct {
	network
	sight   float64
	lookups map[geo.Cell]*[blocksPerCell]node // see Workable
	search  search
	book    routeBook
}

// NewRouter returns a router for a vehicle whose sonar can be relied on out to sight metres.
func NewRouter(ways *Waterways, m *Map, sight float64) *Router {
	return &Router{
		network: network{ways: ways, m: m, links: map[node][]node{}},
		sight:   sight,
		lookups: map[geo.Cell]*[blocksPerCell]node{},
		book:    routeBook{},
	}
}

// Map returns the map that the router follows.
func (r *Router) Map() *Map { return r.m }

// Waterways returns the chart's network.
func (r *Router) Waterways() *Waterways { return r.ways }

func (r *Router) update() {
	if r.seen < r.m.Revision() {
		clear(r.book)
		r.refresh(func(c geo.Cell) { delete(r.lookups, c) })
	}
}

// Basin returns the body of water that a vehicle at p is in.
func (r *Router) Basin(p geo.Vec) Basin {
	r.update()
	if moorings := r.moorings(p, 1); len(moorings) > 0 {
		return r.basinOf(moorings[0])
	}
	return NoBasin
}

// Route returns a short path from one place to another that keeps the stand-off, both ends included, or nil
// if there is none. An end that is too near the shore or a mark is joined without coming nearer.
func (r *Router) Route(from, to geo.Vec) []geo.Vec { return r.RouteWithin(from, to, math.Inf(1)) }

// RouteWithin is Route, but may give up as soon as the path is seen to be well over limit.
func (r *Router) RouteWithin(from, to geo.Vec, limit float64) []geo.Vec {
	r.update()
	if r.inSight(from, to) {
		return []geo.Vec{from, to}
	}
	ends := geo.Segment{A: from, B: to}
	path, known := r.book.recall(ends, limit)
	if !known {
		path = r.seek(from, to, limit)
		r.book.note(ends, limit, path)
	}
	return slices.Clone(path)
}

func (r *Router) seek(from, to geo.Vec, limit float64) []geo.Vec {
	const choice = 4
	starts, goals := r.moorings(from, choice), r.moorings(to, choice)
	joined := slices.ContainsFunc(starts, func(start node) bool {
		return slices.ContainsFunc(goals, func(goal node) bool { return r.basinOf(start) == r.basinOf(goal) })
	})
	if !joined {
		return nil
	}
	return r.pulled(r.shortest(from, starts, to, goals, limit))
}

// inSight tells whether the straight line between two places leaves as much room as is comfortable,
// or as the tighter of them has.
func (r *Router) inSight(a, b geo.Vec) bool {
	comfort, line := r.m.Chart.Size/9, geo.Segment{A: a, B: b}
	if r.m.Clear(line, comfort) {
		return true
	}
	room := min(r.m.Slack(a, comfort), r.m.Slack(b, comfort))
	return room > 0 && r.m.Clear(line, room/2)
}

// pulled drops the points of a path that a straight line can skip.
func (r *Router) pulled(path []geo.Vec) []geo.Vec {
	if len(path) == 0 {
		return nil
	}
	kept := []geo.Vec{path[0]}
	for at := 0; at < len(path)-1; {
		next := at + 1
		for stride := 1; stride > 0; { // gallop ahead, then close in
			if next+stride < len(path) && r.inSight(path[at], path[next+stride]) {
				next += stride
				stride *= 2
			} else {
				stride /= 2
			}
		}
		kept, at = append(kept, path[next]), next
	}
	return kept
}
