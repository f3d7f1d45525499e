package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Range is how far by water a vehicle can work from its home, and still get back on one battery.
type Range struct {
	Home   geo.Vec
	Metres float64
}

// LimitTo puts the water that lies beyond all of some ranges out of reach, in place of any earlier limit. With no
// ranges there is none. A limit is about distance alone: water that a home has no way to at all is not affected,
// since a wreck across the way home says nothing of how far the water is.
func (r *Router) LimitTo(ranges ...Range) {
	if slices.Equal(ranges, r.ranges) {
		return
	}
	if r.ranges, r.tooFar = slices.Clone(ranges), nil; len(ranges) == 0 {
		return
	}
	chart := r.m.Chart
	var wet []geo.Cell
	for c := range geo.Cell(chart.Len()) {
		if !chart.Water.Empty(c) {
			wet = append(wet, c)
		}
	}
	excess := slices.Repeat([]float64{math.Inf(1)}, len(wet))
	for _, each := range ranges {
		if home, found := r.m.NearestWater(each.Home); found {
			for i, distance := range r.Distances(home, wet, 1) {
				excess[i] = min(excess[i], distance-each.Metres)
			}
		}
	}
	r.tooFar = make([]bool, chart.Len())
	for i, c := range wet {
		r.tooFar[c] = excess[i] > 0 && !math.IsInf(excess[i], 1)
	}
}

// outOfRange tells whether a cell lies beyond the limit.
func (r *Router) outOfRange(c geo.Cell) bool { return r.tooFar != nil && r.tooFar[c] }

// AreaTooFar returns the m² of unsearched water beyond the limit.
func (r *Router) AreaTooFar() float64 {
	squares := 0
	for c, tooFar := range r.tooFar {
		if tooFar {
			squares += r.m.Left(geo.Cell(c))
		}
	}
	return float64(squares) * r.m.Chart.SquareArea()
}
