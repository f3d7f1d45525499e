package baseline

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	lookAhead = 0.5 // cells of route to keep ahead of the vehicle, so that the vehicle does not stop at each
	holdCells = 5   // a tasked cell counts as explored, whatever the map says, for the time that this many cells take
	mapDelay  = 1.0 // seconds for the map to catch up with a vehicle that has stopped
)

// route drives the vehicle from cell to cell. Decisions are made at the end of the route given so far,
// a little ahead of the vehicle.
type route struct {
	*cellMap
	end, heading geo.Vec // where the route ends, and its direction there
	goals        []goal
	tasked       []geo.Cell // reached since the vehicle last stood still
	revision     int        // of the map, when the route was last added to
	lastReached  float64
	lastChecked  float64
	discarded    bool // the vehicle is still on a route that is no longer wanted
}

type goal struct {
	cell    geo.Cell
	tasking bool
	beyond  float64 // metres of route after it
}

func cellTime(situation *care.Situation) float64 { return situation.Chart().Size / situation.Speed }

// update follows the vehicle's progress, and tells whether the route needs another cell.
func (r *route) update(situation *care.Situation) bool {
	if situation.Progress == care.Blocked || situation.Progress == care.Interrupted {
		// Whatever blocks a route without changing the map will block the same route again.
		if situation.Progress == care.Blocked && len(r.goals) > 0 && r.revision == r.router.Map().Revision() {
			r.visits[r.goals[0].cell]++
		}
		r.discard()
	}
	for len(r.goals) > 0 && (situation.Progress == care.Arrived || situation.RouteLeft < r.goals[0].beyond) {
		if reached := r.goals[0]; reached.tasking {
			r.visits[reached.cell]++
			r.heldUntil[reached.cell] = situation.Now + holdCells*cellTime(situation)
			r.tasked = append(r.tasked[max(0, len(r.tasked)-2*holdCells):], reached.cell)
		}
		r.goals, r.lastReached = r.goals[1:], situation.Now
	}
	if len(r.goals) > 0 && situation.Now >= r.lastChecked+1 && situation.RouteLeft-r.goals[0].beyond > 2*r.chart.Size {
		r.lastChecked = situation.Now
		if r.goals[0].tasking && !r.wanted(r.goals[0].cell) {
			r.discard()
		}
	}
	if len(r.goals) == 0 {
		r.end, r.heading = situation.Self.Position, situation.Heading
		return true
	}
	ahead := max(lookAhead*r.chart.Size, situation.TransitSpeed)
	if situation.TurnRadius > 0 { // a hull that turns slowly steers for a point further ahead, and brakes earlier
		ahead = max(ahead, 4*situation.TurnRadius, 6*situation.TransitSpeed)
	}
	return situation.RouteLeft < ahead && len(r.goals) < 2*holdCells
}

// discard forgets the route given so far.
func (r *route) discard() {
	for _, goal := range r.goals {
		if goal.tasking {
			delete(r.heldUntil, goal.cell)
		}
	}
	r.goals, r.discarded = nil, r.discarded || len(r.goals) > 0
}

// finish is called when there is no cell to add. It tells whether the vehicle is done: the route is run, and no
// cell just tasked has turned out to need another visit.
func (r *route) finish(vehicle care.Vehicle) bool {
	if r.discarded {
		r.discarded = false
		vehicle.Follow(nil, 0)
	}
	if len(r.goals) > 0 {
		return false
	}
	unfinished := slices.ContainsFunc(r.tasked, r.wanted)
	if !unfinished || r.now >= r.lastReached+mapDelay {
		for _, c := range r.tasked {
			delete(r.heldUntil, c)
		}
		r.tasked = nil
	}
	return !unfinished
}

// task adds a visit to an unexplored cell to the route. A cell with no way to it is given up.
func (r *route) task(c geo.Cell, situation *care.Situation, vehicle care.Vehicle) {
	way := r.Way(r.end, c)
	if way == nil {
		r.visits[c]++
		r.reach[c] = reach{}
		return
	}
	if situation.Footprint.Abeam || situation.Footprint.Blind > 0 {
		way = r.passing(way, c, situation)
	}
	r.heldUntil[c] = math.Inf(1)
	r.add(goal{cell: c, tasking: true}, way, situation, vehicle)
}

// passing changes a second visit into a pass beside the cell, for a sonar that cannot see below or ahead.
func (r *route) passing(way []geo.Vec, c geo.Cell, situation *care.Situation) []geo.Vec {
	if r.visits[c] == 0 {
		return way
	}
	target := way[len(way)-1]
	along := geo.Vec{X: math.Copysign(r.chart.Size/2, target.X-r.end.X)}
	for range r.visits[c] - 1 {
		along = along.Left()
	}
	aside := along.Left().Unit().Scale((situation.Footprint.Radius + situation.Footprint.Blind) / 2)
	for _, middle := range []geo.Vec{target.Add(aside), target.Sub(aside), target} {
		from, foundFrom := r.router.Viewpoint(middle.Sub(along), r.basin())
		to, foundTo := r.router.Viewpoint(middle.Add(along), r.basin())
		if from.Dist(r.end) < r.chart.Size/3 { // carry on from the last pass
			from = r.end
		}
		if foundFrom && foundTo {
			if approach, pass := r.router.Route(r.end, from), r.router.Route(from, to); approach != nil && len(pass) == 2 {
				return append(approach, to)
			}
		}
	}
	return way
}

// add appends a way that starts at the route's end. The last cell's length of a visit is at tasking
// speed, and the rest is travel.
func (r *route) add(next goal, way []geo.Vec, situation *care.Situation, vehicle care.Vehicle) {
	length := geo.PathLength(way)
	for i := range r.goals {
		r.goals[i].beyond += length
	}
	steer := vehicle.Extend
	if len(r.goals) == 0 {
		steer = vehicle.Follow
	}
	switch {
	case !next.tasking:
		steer(way[1:], situation.TransitSpeed)
	case length < 1.5*r.chart.Size || situation.TransitSpeed == situation.Speed:
		steer(way[1:], situation.Speed)
	default:
		travel, tasking := cut(way, length-r.chart.Size)
		steer(travel, situation.TransitSpeed)
		vehicle.Extend(tasking, situation.Speed)
	}
	r.end = way[len(way)-1]
	if last := r.end.Sub(way[len(way)-2]); last != (geo.Vec{}) {
		r.heading = last.Unit()
	}
	r.goals, r.revision, r.discarded = append(r.goals, next), r.router.Map().Revision(), false
}

// cut splits the points after a way's first at a distance along it.
func cut(way []geo.Vec, distance float64) (before, after []geo.Vec) {
	i := 1
	for ; i < len(way)-1 && way[i-1].Dist(way[i]) < distance; i++ {
		distance -= way[i-1].Dist(way[i])
	}
	return append(slices.Clone(way[1:i]), way[i-1].Lerp(way[i], distance/way[i-1].Dist(way[i]))), way[i:]
}
