package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Router finds ways through the water for one vehicle, following its map as marks come and go.
type Router struct {
	net        *network
	m          *Map
	sonarRange float64
	lookups    map[geo.Cell]*[blocksPerCell]access // see Workable
	sight      sight                               // that the lookups were made with
	search     search
	cache      map[geo.Segment]cachedRoute // dividing an area plans the same water many times over

	ranges []Range
	tooFar []bool // by cell; nil if there are no ranges
}

// cachedRoute is a path, or the lack of one within limit.
type cachedRoute struct {
	path  []geo.Vec
	limit float64
}

const mostCachedRoutes = 1 << 13 // about 2 MB

// NewRouter returns a router for a vehicle whose sonar can be relied on out to sonarRange metres.
func NewRouter(ways *Waterways, m *Map, sonarRange float64) *Router {
	return &Router{
		net: &network{ways: ways, m: m, links: map[node][]node{}}, m: m, sonarRange: sonarRange,
		lookups: map[geo.Cell]*[blocksPerCell]access{}, cache: map[geo.Segment]cachedRoute{},
	}
}

// Map returns the map that the router follows.
func (r *Router) Map() *Map { return r.m }

// Waterways returns the chart's network.
func (r *Router) Waterways() *Waterways { return r.net.ways }

func (r *Router) update() {
	if r.sight != r.m.sight {
		r.sight = r.m.sight
		clear(r.lookups)
	}
	if r.net.seen < r.m.Revision() {
		clear(r.cache)
		r.net.refresh(func(c geo.Cell) { delete(r.lookups, c) })
	}
}

// Basin returns the body of water that a vehicle at p is in.
func (r *Router) Basin(p geo.Vec) Basin {
	r.update()
	if entries := r.net.entries(p, 1); len(entries) > 0 {
		return r.net.basinOf(entries[0])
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
	known, found := r.cache[ends]
	if !found || (known.path == nil && limit > known.limit) {
		if len(r.cache) >= mostCachedRoutes {
			clear(r.cache)
		}
		known = cachedRoute{r.findRoute(from, to, limit), limit}
		r.cache[ends] = known
	}
	return slices.Clone(known.path)
}

func (r *Router) findRoute(from, to geo.Vec, limit float64) []geo.Vec {
	const choice = 4
	starts, goals := r.net.entries(from, choice), r.net.entries(to, choice)
	joined := slices.ContainsFunc(starts, func(start node) bool {
		return slices.ContainsFunc(goals, func(goal node) bool { return r.net.basinOf(start) == r.net.basinOf(goal) })
	})
	if !joined {
		return nil
	}
	return r.straightened(r.shortest(from, starts, to, goals, limit))
}

// inSight tells whether the straight line between two places leaves as much room as is wanted,
// or as the tighter of them has.
func (r *Router) inSight(a, b geo.Vec) bool {
	wanted, line := r.m.Chart.Size/9, geo.Segment{A: a, B: b}
	if r.m.Clear(line, wanted) {
		return true
	}
	room := min(r.m.Slack(a, wanted), r.m.Slack(b, wanted))
	return room > 0 && r.m.Clear(line, room/2)
}

// straightened drops the points of a path that a straight line can skip.
func (r *Router) straightened(path []geo.Vec) []geo.Vec {
	if len(path) == 0 {
		return nil
	}
	kept := []geo.Vec{path[0]}
	for at := 0; at < len(path)-1; {
		next := at + 1
		for stride := 1; stride > 0; { // the stride doubles while the line is clear, and then halves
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
