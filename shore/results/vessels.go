package results

import (
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/internal/web"
)

// Vessel is where a vessel that is not of the fleet went. It ran straight from each point to the next.
type Vessel struct {
	Name   string // its own text
	Length float64
	Points []orb.Point
	Times  []float64 // one for each point, rising
}

// drawnVessels returns the part of each vessel's track that a replay of some seconds shows.
func (s *Survey) drawnVessels(projection *web.Projection, duration float64) []web.Vessel {
	drawn := []web.Vessel{}
	for _, vessel := range s.Vessels {
		if track := vessel.during(math.Ceil(duration) + 1); len(track.Points) > 0 {
			drawn = append(drawn, web.Vessel{Name: vessel.Name, Length: vessel.Length, Track: track.Drawn(projection)})
		}
	}
	return drawn
}

// during returns the track from the start to a time, with its ends cut to those.
func (v Vessel) during(end float64) (track Swath) {
	last := len(v.Times) - 1
	if last < 1 || v.Times[0] >= end || v.Times[last] <= 0 {
		return track
	}
	add := func(seconds float64) {
		leg := max(1, sort.SearchFloat64s(v.Times, seconds))
		part, from, to := (seconds-v.Times[leg-1])/(v.Times[leg]-v.Times[leg-1]), v.Points[leg-1], v.Points[leg]
		point := orb.Point{from[0] + part*math.Remainder(to[0]-from[0], 360), from[1] + part*(to[1]-from[1])}
		track.Points, track.Times = append(track.Points, point), append(track.Times, seconds)
	}
	from, to := max(v.Times[0], 0), min(v.Times[last], end)
	add(from)
	for _, seconds := range v.Times {
		if seconds > from && seconds < to {
			add(seconds)
		}
	}
	add(to)
	return track
}

// noteClosures says why some of the water is unreachable, if other vessels have kept the fleet from it.
func (s *Survey) noteClosures(m *coverage.Map) {
	if slices.ContainsFunc(m.Closures(), func(water geo.Band) bool { return m.UnsweptIn(water) > 0 }) {
		s.Summary.Notes = append(s.Summary.Notes, "Other vessels never cleared some of the water. It was not searched, and is listed as unreachable.")
	}
}
