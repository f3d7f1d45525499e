package results

import "github.com/shoal-fleet/shoal/geo"

// thinWindow bounds the cost of thinning, which grows with the square of the points that it considers together.
const thinWindow = 256

// thinned drops the points that interpolation in time restores to within tolerance metres. What is left has at
// least two points, as a LineString must, unless the track has none.
func (t Track) thinned(tolerance float64) Track {
	count := min(len(t.Points), len(t.Times))
	kept := Track{Vehicle: t.Vehicle}
	if count == 0 {
		return kept
	}
	frame := geo.NewFrame(t.Points[0])
	local := make([]geo.Vec, count)
	for i := range local {
		local[i] = frame.ToLocal(t.Points[i])
	}
	keep := func(i int) {
		kept.Points, kept.Times = append(kept.Points, t.Points[i]), append(kept.Times, t.Times[i])
	}
	var split func(first, last int)
	split = func(first, last int) {
		if worst, miss := worstMiss(local[first:last+1], t.Times[first:last+1]); miss > tolerance {
			split(first, first+worst)
			split(first+worst, last)
			return
		}
		keep(last)
	}
	keep(0)
	for first := 0; first == 0 || first < count-1; first += thinWindow {
		split(first, min(first+thinWindow, count-1))
	}
	return kept
}

// worstMiss finds the point furthest from where steady motion between the two ends would put it.
func worstMiss(points []geo.Vec, times []float64) (index int, distance float64) {
	last := len(points) - 1
	span := times[last] - times[0]
	for i := 1; i < last; i++ {
		fraction := 0.0
		if span > 0 {
			fraction = (times[i] - times[0]) / span
		}
		if miss := points[i].Dist(points[0].Lerp(points[last], fraction)); miss > distance {
			index, distance = i, miss
		}
	}
	return index, distance
}
