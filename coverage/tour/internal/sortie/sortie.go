// Package sortie chooses the parts of a tour that one battery is best spent on.
//
// The vehicle runs the tour in order, but may jump ahead along it, and goes home from wherever it stops. Searching a
// metre now saves a later sortie from doing so, and that saving grows with the distance from home, because more of
// a sortie to far water goes on the trip. So the best choice takes the far water, and whatever parts of the tour
// lie on the way out to it and on the way back, and leaves the near water for the last battery.
//
// That is an orienteering problem whose order is fixed, which dynamic programming solves: for each point of the tour
// and each amount of effort, it keeps the way of getting there that has saved most.
package sortie

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	mostStops     = 240 // places at which the tour may be left or joined
	legsPerSortie = 32  // longer legs are split, so that they can be left part way
	effortSteps   = 64
	mostSorties   = 6 // of a longer tour only the beginning is considered

	// jumpPenalty is in cells. A jump takes two turns now, and leaves the rest of the tour in more pieces.
	jumpPenalty = 3
)

// Request describes the vehicle and its battery. Energy is effort.
type Request struct {
	Router     *coverage.Router
	Vehicle    propulsion.Model
	Home       geo.Vec
	Left, Full float64 // to spend before it is home: now, and with a fresh battery
	Swap       float64 // seconds that a change of battery takes

	// Searched returns the share of a leg that runs over water that is to be searched.
	Searched func(geo.Segment) float64
}

// metres returns how far a fresh battery goes.
func (r *Request) metres() float64 { return r.Full / r.Vehicle.RoundTrip().Effort }

// stop is a point of the tour at which it may be left or joined.
type stop struct {
	index  int     // in the path
	effort float64 // of the tour from the stop before
	saving float64 // metres of later travel that running that part saves, less its own length
	stub   float64 // metres of later travel that it costs to break the tour here, in the middle of a lane
	out    leg     // from the vehicle
	back   leg     // to home
	labels []label // by step of effort
}

type leg struct{ metres, effort float64 }

// label is the best way found of getting to a stop with about some effort.
type label struct {
	reached        bool
	jumped         bool
	effort, saving float64
	from           *label // nil at the vehicle
	stop           int
}

// Fits tells whether a vehicle can run the whole of a path, and get home from every part of it. It would then have
// finished, so it need not hurry home.
func Fits(r Request, path []geo.Vec) bool {
	path = subdivided(path, r.metres()/legsPerSortie)
	effort := 0.0
	for _, s := range r.stops(path) {
		way := []geo.Vec{{}, r.Home.Sub(path[s.index]).Unit().Scale(s.back.metres)}
		if effort += s.effort; effort+propulsion.HomeMargin*r.Vehicle.Unhurried(way) > r.Left {
			return false
		}
	}
	return true
}

// Choose returns the best parts of a path, which begins where the vehicle is, in the order in which to run them. It
// also returns the metres that they save. There are none if nothing is worth doing on the way home.
func Choose(r Request, path []geo.Vec) (parts [][]geo.Vec, saving float64) {
	path = subdivided(beginning(path, mostSorties*r.metres()), r.metres()/legsPerSortie)
	stops := r.stops(path)
	best, most := (*label)(nil), math.Inf(-1)
	for j := range stops {
		r.reach(stops, j, path)
		end := stops[j].back.metres + stops[j].stub
		for i := range stops[j].labels {
			if l := &stops[j].labels[i]; l.reached && !l.jumped && j > 0 && l.saving-end > most {
				best, most = l, l.saving-end
			}
		}
	}
	if saving = most + stops[0].back.metres; saving <= 0 && r.Left < r.Full/2 {
		return nil, 0
	}
	for l := best; l != nil; {
		end := l
		for !l.jumped && l.from != nil {
			l = l.from
		}
		if l != end {
			parts = append(parts, path[stops[l.stop].index:stops[end.stop].index+1])
		}
		l = l.from
	}
	slices.Reverse(parts)
	return parts, saving
}

// reach finds the best ways to stop j: along the tour, from the vehicle, or by a straight jump from an earlier stop.
// It keeps only those from which the vehicle can still get home.
func (r *Request) reach(stops []stop, j int, path []geo.Vec) {
	m, to := r.Router.Map(), &stops[j]
	penalty := jumpPenalty*m.Chart.Size + to.stub
	to.labels = make([]label, effortSteps)
	slot := func(effort, saving float64) *label {
		if effort+propulsion.HomeMargin*to.back.effort >= r.Left {
			return nil
		}
		if l := &to.labels[int(effort/r.Left*effortSteps)]; !l.reached || saving > l.saving {
			return l
		}
		return nil
	}
	offer := func(from *label, effort, saving float64, jumped bool) {
		if l := slot(effort, saving); l != nil {
			*l = label{true, jumped, effort, saving, from, j}
		}
	}
	if j == 0 {
		to.labels[0] = label{reached: true}
		return
	}
	for i := range stops[j-1].labels {
		if from := &stops[j-1].labels[i]; from.reached {
			offer(from, from.effort+to.effort, from.saving+to.saving, false)
		}
	}
	offer(nil, to.out.effort, -to.out.metres-penalty, true)
	for i := 1; i < j-1; i++ {
		line := geo.Segment{A: path[stops[i].index], B: path[to.index]}
		jump, checked := r.straight(line), false
		for k := range stops[i].labels {
			from := &stops[i].labels[k]
			effort, saving := from.effort+jump.effort, from.saving-jump.metres-penalty-stops[i].stub
			if !from.reached || from.jumped || slot(effort, saving) == nil {
				continue
			}
			if !checked && !m.Clear(line, -m.Chart.Margin()/2) {
				break
			}
			checked = true
			offer(from, effort, saving, true)
		}
	}
}

// stops spreads stops along a path, and costs the tour between them and the ways to and from them.
func (r *Request) stops(path []geo.Vec) []stop {
	chart, spacing := r.Router.Map().Chart, geo.PathLength(path)/mostStops
	stops, run := []stop{{}}, 0.0
	for i := 1; i < len(path); i++ {
		if run += path[i].Dist(path[i-1]); run >= spacing || i == len(path)-1 || path[i].Dist(path[i+1]) >= spacing {
			stops, run = append(stops, stop{index: i}), 0
		}
	}
	cells := make([]geo.Cell, len(stops))
	for i, s := range stops {
		cells[i] = chart.CellAt(path[s.index])
	}
	home, _ := r.Router.Map().NearestWater(r.Home)
	out, back := r.Router.Distances(path[0], cells, 1), r.Router.Distances(home, cells, 1)
	for i := range stops {
		s := &stops[i]
		s.out, s.back = r.byWater(path[0], path[s.index], out[i]), r.byWater(path[s.index], home, back[i])
		if i == 0 {
			continue
		}
		s.stub = min(straightRun(path, s.index, -1), straightRun(path, s.index, 1)) / 2
		part := path[stops[i-1].index : s.index+1]
		worth := r.worth((s.back.metres + stops[i-1].back.metres) / 2)
		s.effort = r.Vehicle.Path(part, r.Vehicle.Speed).Effort
		for k := 1; k < len(part); k++ {
			each := geo.Segment{A: part[k-1], B: part[k]}
			s.saving += each.Len() * (worth*r.Searched(each) - 1)
		}
	}
	return stops
}

// worth returns the metres of travel, counting the time at home as travel, that a later sortie would take for each
// metre that it searched so far from home.
func (r *Request) worth(fromHome float64) float64 {
	metres := r.metres()
	return (metres + r.Swap*r.Vehicle.Speed) / max(metres-2*fromHome, metres/10)
}

func (r *Request) straight(line geo.Segment) leg {
	return leg{line.Len(), r.Vehicle.Path([]geo.Vec{line.A, line.B}, r.Vehicle.Speed).Effort}
}

// byWater costs the way between two places that are some metres apart on the router's network. Where that has no
// way, as past a parked hull, one is assumed to open.
func (r *Request) byWater(from, to geo.Vec, metres float64) leg {
	line, m := geo.Segment{A: from, B: to}, r.Router.Map()
	direct := r.straight(line)
	if direct.metres == 0 || math.IsInf(metres, 1) || m.Clear(line, -m.Chart.Margin()/2) {
		return direct
	}
	metres = max(metres, direct.metres)
	return leg{metres, direct.effort * metres / direct.metres}
}

// straightRun returns how far a path runs on in a straight line through one of its points, forwards or backwards.
func straightRun(path []geo.Vec, at, step int) (metres float64) {
	const straight = 0.99 // the cosine of a bend that does not count
	for i := at; i > 0 && i < len(path)-1; i += step {
		if path[i].Sub(path[i-1]).Unit().Dot(path[i+1].Sub(path[i]).Unit()) < straight {
			break
		}
		metres += path[i].Dist(path[i+step])
	}
	return metres
}

// beginning returns the first metres of a path, to the end of a leg.
func beginning(path []geo.Vec, metres float64) []geo.Vec {
	for i := 1; i < len(path); i++ {
		if metres -= path[i].Dist(path[i-1]); metres < 0 {
			return path[:i+1]
		}
	}
	return path
}

// subdivided returns a path with no leg longer than some metres.
func subdivided(path []geo.Vec, longest float64) []geo.Vec {
	points := []geo.Vec{path[0]}
	for i := 1; i < len(path); i++ {
		parts := math.Ceil(path[i].Dist(path[i-1]) / longest)
		for part := 1.0; part <= parts; part++ {
			points = append(points, path[i-1].Lerp(path[i], part/parts))
		}
	}
	return points
}
