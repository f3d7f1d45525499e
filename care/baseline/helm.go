package baseline

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	lookAhead = 0.5 // cells of route to keep in hand, so that the vehicle does not stop at each
	holdCells = 5   // a tasked cell counts as explored for the time that so many more take
	settling  = 1.0 // seconds for the map to catch up with a vehicle that has stopped
)

// helm drives the vehicle from cell to cell. Decisions are made at the end of the route in hand,
// a little ahead of the vehicle.
type helm struct {
	*water
	end, heading geo.Vec // where the route ends, and its direction there
	goals        []goal
	tasked       []geo.Cell // reached since the vehicle last stood still
	revision     int        // of the map, when the route was last added to
	lastReached  float64
	lastChecked  float64
	scrapped     bool // the vehicle is still on a route that is no longer wanted
}

type goal struct {
	cell    geo.Cell
	tasking bool
	beyond  float64 // metres of route after it
}

func cellTime(scene *care.Situation) float64 { return scene.Router.Map().Chart.Size / scene.Speed }

// update follows the vehicle's progress, and tells whether the route needs another cell.
func (h *helm) update(scene *care.Situation) bool {
	if scene.Progress == care.Blocked || scene.Progress == care.Interrupted {
		// Whatever blocks a route without changing the map will block the same route again.
		if scene.Progress == care.Blocked && len(h.goals) > 0 && h.revision == h.router.Map().Revision() {
			h.visits[h.goals[0].cell]++
		}
		h.scrap()
	}
	for len(h.goals) > 0 && (scene.Progress == care.Arrived || scene.RouteLeft < h.goals[0].beyond) {
		if reached := h.goals[0]; reached.tasking {
			h.visits[reached.cell]++
			h.heldUntil[reached.cell] = scene.Now + holdCells*cellTime(scene)
			h.tasked = append(h.tasked[max(0, len(h.tasked)-2*holdCells):], reached.cell)
		}
		h.goals, h.lastReached = h.goals[1:], scene.Now
	}
	if len(h.goals) > 0 && scene.Now >= h.lastChecked+1 && scene.RouteLeft-h.goals[0].beyond > 2*h.chart.Size {
		h.lastChecked = scene.Now
		if h.goals[0].tasking && !h.wanted(h.goals[0].cell) {
			h.scrap()
		}
	}
	if len(h.goals) == 0 {
		h.end, h.heading = scene.Self.Position, scene.Heading
		return true
	}
	inHand := max(lookAhead*h.chart.Size, scene.TransitSpeed)
	if scene.TurnRadius > 0 { // it looks further ahead, and brakes earlier
		inHand = max(inHand, 4*scene.TurnRadius, 6*scene.TransitSpeed)
	}
	return scene.RouteLeft < inHand && len(h.goals) < 2*holdCells
}

// scrap forgets the route in hand.
func (h *helm) scrap() {
	for _, goal := range h.goals {
		if goal.tasking {
			delete(h.heldUntil, goal.cell)
		}
	}
	h.goals, h.scrapped = nil, h.scrapped || len(h.goals) > 0
}

// rest is for when there is no cell to add. It tells whether that is final: the route is run, and no
// cell just tasked has turned out to need another visit.
func (h *helm) rest(crew care.Vehicle) bool {
	if h.scrapped {
		h.scrapped = false
		crew.Follow(nil, 0)
	}
	if len(h.goals) > 0 {
		return false
	}
	unfinished := slices.ContainsFunc(h.tasked, h.wanted)
	if !unfinished || h.now >= h.lastReached+settling {
		for _, c := range h.tasked {
			delete(h.heldUntil, c)
		}
		h.tasked = nil
	}
	return !unfinished
}

// task adds a visit to an unexplored cell to the route. A cell with no way to it is given up.
func (h *helm) task(c geo.Cell, scene *care.Situation, crew care.Vehicle) {
	way := h.Way(h.end, c)
	if way == nil {
		h.visits[c]++
		h.reach[c] = reach{}
		return
	}
	if scene.Footprint.Abeam || scene.Footprint.Blind > 0 {
		way = h.passing(way, c, scene)
	}
	h.heldUntil[c] = math.Inf(1)
	h.add(goal{cell: c, tasking: true}, way, scene, crew)
}

// passing changes a second visit into a pass beside the cell, for a sonar that cannot see below or ahead.
func (h *helm) passing(way []geo.Vec, c geo.Cell, scene *care.Situation) []geo.Vec {
	if h.visits[c] == 0 {
		return way
	}
	target := way[len(way)-1]
	along := geo.Vec{X: math.Copysign(h.chart.Size/2, target.X-h.end.X)}
	for range h.visits[c] - 1 {
		along = along.Left()
	}
	aside := along.Left().Unit().Scale((scene.Footprint.Radius + scene.Footprint.Blind) / 2)
	for _, middle := range []geo.Vec{target.Add(aside), target.Sub(aside), target} {
		from, foundFrom := h.router.Viewpoint(middle.Sub(along), h.basin())
		to, foundTo := h.router.Viewpoint(middle.Add(along), h.basin())
		if from.Dist(h.end) < h.chart.Size/3 { // carry on from the last pass
			from = h.end
		}
		if foundFrom && foundTo {
			if approach, pass := h.router.Route(h.end, from), h.router.Route(from, to); approach != nil && len(pass) == 2 {
				return append(approach, to)
			}
		}
	}
	return way
}

// add appends a way that starts at the route's end. The last cell's length of a visit is at tasking
// speed, and the rest is travel.
func (h *helm) add(next goal, way []geo.Vec, scene *care.Situation, crew care.Vehicle) {
	length := geo.PathLength(way)
	for i := range h.goals {
		h.goals[i].beyond += length
	}
	steer := crew.Extend
	if len(h.goals) == 0 {
		steer = crew.Follow
	}
	switch {
	case !next.tasking:
		steer(way[1:], scene.TransitSpeed)
	case length < 1.5*h.chart.Size || scene.TransitSpeed == scene.Speed:
		steer(way[1:], scene.Speed)
	default:
		travel, tasking := cut(way, length-h.chart.Size)
		steer(travel, scene.TransitSpeed)
		crew.Extend(tasking, scene.Speed)
	}
	h.end = way[len(way)-1]
	if last := h.end.Sub(way[len(way)-2]); last != (geo.Vec{}) {
		h.heading = last.Unit()
	}
	h.goals, h.revision, h.scrapped = append(h.goals, next), h.router.Map().Revision(), false
}

// cut splits the points after a way's first at a distance along it.
func cut(way []geo.Vec, distance float64) (before, after []geo.Vec) {
	i := 1
	for ; i < len(way)-1 && way[i-1].Dist(way[i]) < distance; i++ {
		distance -= way[i-1].Dist(way[i])
	}
	return append(slices.Clone(way[1:i]), way[i-1].Lerp(way[i], distance/way[i-1].Dist(way[i]))), way[i:]
}
