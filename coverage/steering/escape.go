package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	escapeDirections = 16
	escapeStep       = 4.0   // metres between the places at which an escape may end
	longestEscape    = 480.0 // metres
	// A vehicle makes for a place this many metres clear of every ship's path, and stays at any that is leastSpare
	// clear. The difference lets it stop short, or be carried a little, without setting off again.
	wantedSpare, leastSpare = 6.0, 1.0
	// leavingCost is added to the length of every escape, in metres, since stopping on the route is plainer to see.
	leavingCost = 15.0
	// An escape to port counts as longer than it is, and much longer when a ship is met head on.
	portCost, headOnPortCost = 1.1, 2.0
)

// moment is a vehicle's place and motion, some seconds from now.
type moment struct {
	place, heading geo.Vec
	speed, seconds float64
}

// escape is a straight run from a moment to a refuge, which is a place out of every ship's path. Its length is 0 if
// the vehicle is at one already. Where there is no safe run to a refuge, it is the run of least danger.
type escape struct {
	direction     geo.Vec
	length, speed float64
	danger        float64 // 0 if it keeps out of every ship's water
	cost          float64 // metres
}

// escapeFinder predicts runs in every direction against every ship.
type escapeFinder struct {
	m     *coverage.Map
	boat  Handling
	ships ships
}

// safe returns the shortest escape that has no danger and costs less than a limit, if there is one.
func (f *escapeFinder) safe(from moment, limit float64) (best escape, found bool) {
	if f.mayStop(from, wantedSpare) {
		return escape{}, true
	}
	for direction, factor := range f.directions(from) {
		turn := f.boat.turningTime(from.heading, direction)*f.boat.Speed + leavingCost
		if e, ok := f.safeRun(from, direction, (limit-turn)/factor); ok {
			limit = e.length*factor + turn
			best, best.cost, found = e, limit, true
		}
	}
	return best, found
}

// mayStop tells whether a vehicle that stopped at a moment would come to rest some metres clear of every ship's path.
func (f *escapeFinder) mayStop(at moment, spare float64) bool {
	rest := at.place.Add(at.heading.Scale(at.speed * f.boat.stoppingTime()))
	return min(f.ships.pathClearance(at.place, at.seconds), f.ships.pathClearance(rest, at.seconds)) >= spare
}

func (f *escapeFinder) safeRun(from moment, direction geo.Vec, limit float64) (escape, bool) {
	if direction.Dot(from.heading) < 0.5 { // it is carried on while it turns
		from.place = from.place.Add(from.heading.Scale(from.speed / f.boat.Speed * f.boat.TurnRadius))
	}
	begins := from.seconds + f.boat.turningTime(from.heading, direction)
	for length := escapeStep; length < min(limit, longestEscape); length += escapeStep {
		place, seconds := from.place.Add(direction.Scale(length)), begins+length/f.boat.Speed
		if f.ships.clearance(place, seconds) < 0 {
			break
		}
		if f.ships.pathClearance(place, seconds) >= wantedSpare {
			return escape{direction: direction, length: length, speed: f.boat.Speed}, f.open(from.place, place)
		}
	}
	return escape{}, false
}

// leastDangerous is for a vehicle that has no safe escape. It runs at its top speed, as far as the shore allows. A
// run in the direction that it has already chosen is favoured, since a boat that wavers gets nowhere.
func (f *escapeFinder) leastDangerous(from moment, chosen geo.Vec) escape {
	const lingering, steadiness = 0.02, 0.9 // the weight of each second in danger, and of the chosen direction
	speed := max(f.boat.Speed, f.boat.TopSpeed)
	best := escape{direction: from.heading, danger: f.stayingDanger(from.place, from.seconds, 0, 0, lingering)}
	least := best.danger
	for direction, factor := range f.directions(from) {
		if factor = math.Pow(factor, 0.25); direction.Dot(chosen) > 0.95 {
			factor *= steadiness
		}
		begins := from.seconds + f.boat.turningTime(from.heading, direction)
		peak, total, last := 0.0, (begins-from.seconds)*f.ships.danger(from.place, begins), from.place
		for length := escapeStep; length < longestEscape && (peak+lingering*total)*factor < least; length += escapeStep {
			place, seconds := from.place.Add(direction.Scale(length)), begins+length/speed
			if !f.open(last, place) {
				break
			}
			danger := f.ships.danger(place, seconds)
			peak, total, last = max(peak, danger), total+danger*escapeStep/speed, place
			if all := f.stayingDanger(place, seconds, peak, total, lingering); all*factor < least {
				best, least = escape{direction: direction, length: length, speed: speed, danger: all}, all*factor
			}
		}
	}
	return best
}

// stayingDanger adds, to the peak and the total danger of a run, that of stopping at its end.
func (f *escapeFinder) stayingDanger(place geo.Vec, seconds, peak, total, lingering float64) float64 {
	const passingTime = 30.0 // seconds for which a ship is taken to be near a vehicle that lies still
	staying := f.ships.pathDanger(place, seconds)
	return max(peak, staying) + lingering*(total+staying*passingTime)
}

// open tells whether a run keeps the stand-off, so that no ship ever drives a vehicle ashore.
func (f *escapeFinder) open(from, to geo.Vec) bool {
	return clearRun(f.m, from, to, tolerance(f.m)) && f.m.Slack(to, 0) >= min(-tolerance(f.m), f.m.Slack(from, 0))
}

// directions yields those to try, each with the factor by which its cost exceeds its length. They are laid out about
// the course of the ship that matters most, so that two of them lead squarely out of its path.
func (f *escapeFinder) directions(from moment) func(yield func(geo.Vec, float64) bool) {
	const headOnCosine = -0.96
	axis, least, toPort := geo.Vec{X: 1}, math.Inf(1), portCost
	for i := range f.ships {
		ship := &f.ships[i]
		if clearance := ship.pathClearance(from.place, from.seconds); clearance < least && ship.moving() {
			axis, least, toPort = ship.Velocity.Unit(), clearance, portCost
			if axis.Dot(from.heading) < headOnCosine {
				toPort = headOnPortCost
			}
		}
	}
	return func(yield func(geo.Vec, float64) bool) {
		for i := range escapeDirections {
			direction, factor := axis.Left().Turned(geo.Polar(1, 2*math.Pi*float64(i)/escapeDirections)), 1.0
			if from.heading.Cross(direction) > 0.3 {
				factor = toPort
			}
			if !yield(direction, factor) {
				return
			}
		}
	}
}

// turningTime is about the time that a vehicle loses in coming round from one heading to another.
func (h Handling) turningTime(from, to geo.Vec) float64 {
	return (1 - from.Dot(to)) * (1 + 2*h.TurnRadius/h.Speed) / 2
}
