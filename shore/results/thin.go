package results

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// thinWindow bounds the cost of thinning, which grows with the square of the points that it considers together.
const thinWindow = 256

// headingTolerance is in degrees. The rest of the promised degree allows for rounding.
const headingTolerance = 0.98

// thinned drops the points that interpolation in time restores to within tolerance metres, and to within
// headingTolerance if there are headings. What is left has at least two points, as a LineString must, unless the
// track has none.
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
	hasHeadings := len(t.Headings) >= count
	keep := func(i int) {
		kept.Points, kept.Times = append(kept.Points, t.Points[i]), append(kept.Times, t.Times[i])
		if hasHeadings {
			kept.Headings = append(kept.Headings, t.Headings[i])
		}
	}
	// The error is the distance from where steady motion between the two ends would put the point.
	miss := func(first, i, last int) float64 {
		fraction := 0.0
		if span := t.Times[last] - t.Times[first]; span > 0 {
			fraction = (t.Times[i] - t.Times[first]) / span
		}
		worst := local[i].Dist(local[first].Lerp(local[last], fraction))
		if hasHeadings { // a reader takes the shorter way round between two headings
			interpolated := t.Headings[first] + fraction*math.Remainder(t.Headings[last]-t.Headings[first], 360)
			worst = max(worst, math.Abs(math.Remainder(t.Headings[i]-interpolated, 360))*tolerance/headingTolerance)
		}
		return worst
	}
	keep(0)
	for first := 0; first == 0 || first < count-1; first += thinWindow {
		geo.SimplifyFunc(first, min(first+thinWindow, count-1), tolerance, miss, keep)
	}
	return kept
}
