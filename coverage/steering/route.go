package steering

import (
	"iter"

	"github.com/shoal-fleet/shoal/geo"
)

// route is the legs still to be run, and how far along the first the vehicle is.
type route struct {
	legs  []leg
	along float64
	total float64 // of all the legs, whole
}

type leg struct {
	geo.Segment
	length    float64
	direction geo.Vec
	speed     float64
}

func (l leg) at(distance float64) geo.Vec { return l.A.Add(l.direction.Scale(distance)) }

func (r *route) empty() bool { return len(r.legs) == 0 }

func (r *route) left() float64 { return max(0, r.total-r.along) }

func (r *route) extend(from geo.Vec, points []geo.Vec, speed float64) {
	if !r.empty() {
		from = r.legs[len(r.legs)-1].B
	}
	for _, to := range points {
		if length := from.Dist(to); length > 1e-6 {
			r.legs = append(r.legs, leg{geo.Segment{A: from, B: to}, length, to.Sub(from).Unit(), speed})
			r.total += length
			from = to
		}
	}
}

// doublesBack tells whether the turn after leg i is so sharp that aiming round it would miss its tip.
func (r *route) doublesBack(i int) bool {
	return i+1 == len(r.legs) || r.legs[i].direction.Dot(r.legs[i+1].direction) < -0.35
}

// bendsGently tells whether the next distance of the route is straight, or a curve made of slight bends.
func (r *route) bendsGently(distance float64) bool {
	const slight = 0.95 // the cosine of a bend
	distance += r.along
	for i, l := range r.legs {
		if distance -= l.length; distance <= 0 {
			return true
		}
		if i+1 == len(r.legs) || l.direction.Dot(r.legs[i+1].direction) < slight {
			break
		}
	}
	return false
}

// advance moves on to the part of the route that the vehicle has reached. It covers stride in one step.
func (r *route) advance(position geo.Vec, lookAhead, stride float64) {
	for !r.empty() {
		current := r.legs[0]
		r.along = max(r.along, min(position.Sub(current.A).Dot(current.direction), current.length))
		left := current.length - r.along
		passed := left <= max(0.2*lookAhead, stride/2)
		if passed && r.bendsGently(lookAhead) { // on a curve, skipping ahead would turn the bow early
			passed = left <= 0
		}
		if !passed && left < lookAhead && !r.doublesBack(0) {
			passed = r.legs[1].DistSquared(position) < current.DistSquared(position)
		}
		if !passed {
			return
		}
		r.skipLeg()
	}
}

func (r *route) skipLeg() {
	r.total -= r.legs[0].length
	r.legs, r.along = r.legs[1:], 0
	if r.empty() {
		*r = route{}
	}
}

// ahead returns the point that is distance further along, or the tip of a sharp turn before it.
func (r *route) ahead(distance float64) geo.Vec {
	distance += r.along
	for i, l := range r.legs {
		if distance <= l.length {
			return l.at(distance)
		}
		if r.doublesBack(i) {
			return l.B
		}
		distance -= l.length
	}
	return r.legs[len(r.legs)-1].B
}

// pieces yields the next distance of the route.
func (r *route) pieces(distance float64) iter.Seq[geo.Segment] {
	return func(yield func(geo.Segment) bool) {
		from := r.along
		for _, l := range r.legs {
			to := min(l.length, from+distance)
			if distance <= 0 || !yield(geo.Segment{A: l.at(from), B: l.at(to)}) {
				return
			}
			distance, from = distance-(to-from), 0
		}
	}
}
