package navigator

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Exit is the way out of keep-outs that the operator has put round a vehicle. The router's chart shows them as
// water, so the way out keeps clear of the real shore and of obstacles like any other route.
type Exit struct {
	router   *coverage.Router
	keepOuts *geo.Shore
}

// NewExit returns the way out of some keep-outs, or nil if there are none.
func NewExit(router *coverage.Router, keepOuts *geo.Shore) *Exit {
	if keepOuts == nil {
		return nil
	}
	return &Exit{router: router, keepOuts: keepOuts}
}

func (e *Exit) clearBy(place geo.Vec, distance float64) bool {
	return !e.keepOuts.Contains(place) && e.keepOuts.Clearance(place, distance) >= distance
}

// passed tells whether a place keeps the stand-off from the keep-outs. Where the route has ended, outside is enough.
func (e *Exit) passed(place geo.Vec, routeEnded bool) bool {
	return e.clearBy(place, e.router.Map().Chart.Margin()) || routeEnded && e.clearBy(place, 0)
}

// route searches ever wider circles for the nearest water that keeps the stand-off and can be reached. It returns
// nil if there is none.
func (e *Exit) route(from geo.Vec) []geo.Vec {
	const bearings, furthest, mostTries = 72, 5000, 20
	m, tries := e.router.Map(), 0
	spare := max(2, m.Chart.Margin()/4)
	for radius := spare; radius < furthest && tries < mostTries; radius += max(spare, radius/30) {
		for i := range bearings {
			place := from.Add(geo.Polar(radius, 2*math.Pi*float64(i)/bearings))
			if !e.clearBy(place, m.Chart.Margin()+spare) || !m.Navigable(place, spare) {
				continue
			}
			// Water just across a spit of land is near, but the way there is not short.
			if route := e.router.Route(from, place); route != nil && geo.PathLength(route) < 1.5*radius+float64(tries)*radius {
				return route
			}
			tries++
			break
		}
	}
	return nil
}
