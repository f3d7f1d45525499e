package tour

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/order"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/passes"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/sortie"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/track"
	"github.com/shoal-fleet/shoal/geo"
)

// Sortie limits a tour to what one battery allows. Energy is counted as effort, which package propulsion defines.
type Sortie struct {
	Home       geo.Vec
	Left, Full float64 // the effort that the vehicle may make until it is home: from now, and with a fresh battery
	Swap       float64 // seconds that it then spends there
}

// Part describes a tour that leaves some of its cells for another battery.
type Part struct {
	Cells []geo.Cell // those that it finishes
	Later float64    // about how many metres of track it leaves
	Calls float64    // about how many seconds the calls at home for those will take, with the trips
}

func (r *Request) propulsion() propulsion.Model {
	return propulsion.Model{Speed: r.speed(), TopSpeed: max(r.TopSpeed, r.speed()), Current: r.Current}
}

// finish returns where the order of the passes is to end. That is at home if the battery will hardly last, so that
// the tour searches its way back there. Otherwise it is nil, for anywhere.
func (r *Request) finish(lines [][]geo.Vec) *order.End {
	if r.Sortie == nil {
		return nil
	}
	const joins = 1.1 // the length of a tour, as a multiple of its passes'
	metres, furthest := 0.0, 0.0
	for _, line := range lines {
		metres, furthest = metres+geo.PathLength(line), max(furthest, line[0].Dist(r.Sortie.Home))
	}
	home, found := r.Router.Map().NearestWater(r.Sortie.Home)
	if !found || r.Router.Basin(home) != r.Router.Basin(r.From) || (joins*metres+2*furthest)*r.propulsion().RoundTrip().Effort < r.Sortie.Left {
		return nil
	}
	return &order.End{Place: home}
}

// newSortie returns the tour along a path or, if the battery will not last, along the parts of it that are most
// worth running now.
func newSortie(r Request, path []geo.Vec, water *passes.Remaining) *Tour {
	if r.Sortie == nil || len(path) < 2 {
		return newTour(r, path, water)
	}
	request := sortie.Request{
		Router: r.Router, Vehicle: r.propulsion(), Home: r.Sortie.Home, Left: r.Sortie.Left, Full: r.Sortie.Full, Swap: r.Sortie.Swap,
		Searched: func(leg geo.Segment) float64 { return r.searchedShare(leg, water.Raster) },
	}
	if sortie.Fits(request, path) {
		return newTour(r, path, water)
	}
	backwards := slices.Clone(path[1:])
	slices.Reverse(backwards)
	parts, saving := sortie.Choose(request, path)
	if others, more := sortie.Choose(request, r.join(path[0], [][]geo.Vec{backwards})); more > saving {
		parts = others
	}
	var chosen *track.Track
	if way := r.join(path[0], parts); len(way) > 1 {
		// The parts were chosen by their lengths, so they may be only the way out to some scraps.
		if chosen = r.newTrack(way, water); water.Wanted()-chosen.Missed() <= float64(r.Threshold)*water.SquareArea() {
			parts, chosen = nil, nil
		}
	}
	if chosen == nil && r.Sortie.Left > r.Sortie.Full/2 { // a fresh battery would do no better, so it goes as far as it can
		return newTour(r, path, water)
	}
	t := &Tour{Request: r, Part: &Part{Later: geo.PathLength(path)}}
	for _, part := range parts {
		t.Part.Later -= geo.PathLength(part)
	}
	if chosen != nil {
		t.Part.Cells = chosen.DropMissed()
		t.follow(chosen)
	}
	t.Part.Calls = r.timeOfCalls(t.Part)
	return t
}

// timeOfCalls supposes that only the way to the nearest water that is left searches nothing.
func (r *Request) timeOfCalls(part *Part) float64 {
	chart, metre, nearest := r.Router.Map().Chart, r.propulsion().RoundTrip(), math.Inf(1)
	finished := slices.Sorted(slices.Values(part.Cells))
	for _, c := range r.Cells {
		if _, done := slices.BinarySearch(finished, c); !done {
			nearest = min(nearest, chart.Centre(c).Dist(r.Sortie.Home))
		}
	}
	if math.IsInf(nearest, 1) {
		return 0
	}
	perSortie := r.Sortie.Full / metre.Effort
	calls := math.Ceil(part.Later / max(perSortie-2*nearest, perSortie/10))
	return calls * (r.Sortie.Swap + 2*nearest*metre.Seconds)
}

// searchedShare returns the share of a leg that has some of the water beside it.
func (r *Request) searchedShare(leg geo.Segment, water *geo.Raster) float64 {
	aside := leg.B.Sub(leg.A).Unit().Left().Scale((r.Footprint.Blind + r.Footprint.Radius) / 2)
	samples, wet := 1+int(leg.Len()/r.Footprint.Radius), 0
	for i := range samples {
		if p := leg.A.Lerp(leg.B, (float64(i)+0.5)/float64(samples)); water.Has(p) || water.Has(p.Add(aside)) || water.Has(p.Sub(aside)) {
			wet++
		}
	}
	const least = 0.3 // a leg to a scrap of water is needed too
	return max(least, float64(wet)/float64(samples))
}
