package shallows

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// wayBack remembers where a vehicle came from. One that turns about between two banks meets shallows on every side,
// and could otherwise shut itself in with its own marks.
type wayBack struct{ places []geo.Vec } // the oldest first

// add takes the vehicle's position. Coming near an earlier place cuts out the loop since then.
func (w *wayBack) add(position geo.Vec) {
	const spacing, most = 2.0, 32 // metres, and places
	if near := slices.IndexFunc(w.places, func(p geo.Vec) bool { return p.Dist(position) < spacing }); near >= 0 {
		w.places = w.places[:near+1]
	} else {
		w.places = append(w.places[max(0, len(w.places)+1-most):], position)
	}
}

// keepOpen moves a mark aside if it would close the straight way back from the vehicle's position.
func (w *wayBack) keepOpen(m *coverage.Map, position geo.Vec, mark coverage.Spot) coverage.Spot {
	for _, behind := range slices.Backward(w.places) {
		if behind.Dist(position) < 2*m.Keepout() {
			continue
		}
		place := m.Place(mark)
		nearest := geo.Segment{A: position, B: behind}.Nearest(place)
		if nearest == position || nearest.Dist(place) >= m.Keepout()+markClearance {
			break
		}
		return m.SpotAt(nearest.Add(place.Sub(nearest).Unit().Scale(m.Keepout() + markClearance)))
	}
	return mark
}
