package navigator

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/geo"
)

// fetchingDistance is how far from home a vehicle may stop if it can get no nearer, in metres.
const fetchingDistance = 90.0

// Home is the place where a vehicle began its survey, unless the operator has moved it, and the way back to it.
type Home struct {
	config  Config
	router  *coverage.Router
	place   geo.Vec
	known   bool
	moved   bool // since the navigator last routed to it
	arrived bool // the vehicle is as near as it can get

	queued  time.Duration // how long it has been behind a vehicle that is parked
	stalled time.Duration // how long it has been near home without getting nearer
	nearest float64       // metres from home when it last did

	trip   Trip
	tripAt time.Duration
	speed  float64 // on the way home
}

// Trip is what the way home takes.
type Trip struct {
	propulsion.Cost
	Unhurried float64 // the effort, if the vehicle takes its time
}

// NewHome returns a home whose place is not yet known.
func NewHome(config Config, router *coverage.Router) *Home {
	return &Home{config: config, router: router, speed: config.TransitSpeed}
}

// SetOnce fixes the place, unless it is known already.
func (h *Home) SetOnce(place geo.Vec) {
	if !h.known {
		h.place, h.known = place, true
	}
}

// Move changes the place.
func (h *Home) Move(place geo.Vec) {
	if !h.known || place.Dist(h.place) > h.config.HullRadius {
		h.place, h.known, h.arrived, h.moved, h.tripAt = place, true, false, true, 0
	}
}

// Place returns the place, and whether it is known.
func (h *Home) Place() (geo.Vec, bool) { return h.place, h.known }

// Reached is generous, since home may be too near the shore, or another hull may be lying there.
func (h *Home) Reached(position geo.Vec) bool {
	return h.known && (h.arrived || position.Dist(h.place) < 3*h.config.HullRadius)
}

// Queue counts time on the way home. Parked vehicles no longer give way, so one that stays behind them for long
// enough parks where it is. So does one that is nearly home, and that a crowd keeps from getting any nearer.
func (h *Home) Queue(span time.Duration, position geo.Vec, behindParked bool) {
	const longestWait, longestStall, nearlyHome = 40 * time.Second, 20 * time.Second, 30 // the last in hull radii
	if h.queued += span; !behindParked {
		h.queued = 0
	}
	distance := position.Dist(h.place)
	if h.stalled += span; distance > nearlyHome*h.config.HullRadius || distance < h.nearest-h.config.HullRadius || h.nearest == 0 {
		h.stalled, h.nearest = 0, distance
	}
	if h.queued > longestWait || h.stalled > longestStall {
		h.arrived, h.queued, h.stalled, h.nearest = true, 0, 0, 0
	}
}

// Trip returns what the way home would take, if the vehicle turned back just before the next estimate. Routing is
// slow, so that is made only now and then. It also chooses a speed at which the way takes no more than the effort
// that is left, since drag falls steeply with speed.
func (h *Home) Trip(now time.Duration, from geo.Vec, vehicle propulsion.Model, effortLeft float64) Trip {
	const period, detour = 20 * time.Second, 1.5
	if !h.known || h.tripAt != 0 && now-h.tripAt < period {
		return h.trip
	}
	route := h.route(from)
	if route == nil {
		route = []geo.Vec{from, from.Lerp(h.place, detour)}
	}
	meanwhile := period.Seconds() * vehicle.Speed * vehicle.RoundTrip().Effort
	h.trip, h.tripAt = Trip{vehicle.Path(route, h.config.TransitSpeed), vehicle.Unhurried(route) + meanwhile}, now
	h.trip.Effort += meanwhile
	h.speed = vehicle.Affordable(route, h.config.TransitSpeed, effortLeft)
	return h.trip
}

// route leads to the nearest place to home that keeps the stand-off. If a wreck or shallows have closed the way
// there, it leads to a place nearby from which the crew can fetch the vehicle. It is nil if there is none.
func (h *Home) route(from geo.Vec) []geo.Vec {
	const step = 4.0 // metres between the places that are tried
	m := h.router.Map()
	if to, found := m.NearestWater(h.place); found {
		if route := h.router.Route(from, to); route != nil {
			return route
		}
	}
	basin := h.router.Basin(from)
	for radius := step; radius <= fetchingDistance; radius += step {
		for angle := 0.0; angle < 2*math.Pi; angle += step / radius {
			to := h.place.Add(geo.Polar(radius, angle))
			if m.Navigable(to, 0) && h.router.Basin(to) == basin {
				return h.router.Route(from, to)
			}
		}
	}
	return nil
}
