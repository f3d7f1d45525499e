package coverage

import "github.com/shoal-fleet/shoal/geo"

// routeBook remembers the outcomes of searches. A division plans the same water many times over, and most of its
// long searches are for a route that it has asked for before.
type routeBook map[geo.Segment]bookedRoute

// bookedRoute is a path, or the lack of one within limit.
type bookedRoute struct {
	path  []geo.Vec
	limit float64
}

// mostBookedRoutes holds a book to about 2 MB.
const mostBookedRoutes = 1 << 13

// recall returns the route between the ends, nil for none within limit, and whether the book knows.
func (b routeBook) recall(ends geo.Segment, limit float64) (path []geo.Vec, known bool) {
	booked, found := b[ends]
	return booked.path, found && (booked.path != nil || limit <= booked.limit)
}

func (b routeBook) note(ends geo.Segment, limit float64, path []geo.Vec) {
	if len(b) >= mostBookedRoutes {
		clear(b)
	}
	b[ends] = bookedRoute{path, limit}
}
