package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/traffic"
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

// VesselsOf joins fixes into tracks. They may be in any order, and several vehicles may have kept the same one. A
// vessel that was out of hearing for a while gets a new track, so that no course is drawn that it did not report.
func VesselsOf(fixes []traffic.Fix) (vessels []Vessel) {
	const tolerance = 3 // metres
	fixes = slices.SortedStableFunc(slices.Values(fixes), func(a, b traffic.Fix) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.Time, b.Time))
	})
	for len(fixes) > 0 {
		vessel, track, count := Vessel{Name: fmt.Sprintf("MMSI %09d", fixes[0].ID)}, Track{}, unbrokenRun(fixes)
		for _, fix := range fixes[:count] {
			vessel.Name, vessel.Length = cmp.Or(fix.Name, vessel.Name), cmp.Or(fix.Length, vessel.Length)
			const sameReport = 5 // seconds by which two vehicles may date it differently
			if last := len(track.Times) - 1; last < 0 || fix.Time.Seconds() >= track.Times[last]+sameReport {
				track.Points, track.Times = append(track.Points, fix.Position), append(track.Times, fix.Time.Seconds())
			}
		}
		if fixes = fixes[count:]; len(track.Points) > 1 {
			track = track.thinned(tolerance)
			vessel.Points, vessel.Times = track.Points, track.Times
			vessels = append(vessels, vessel)
		}
	}
	return vessels
}

// unbrokenRun counts the first fixes that are of one vessel, with no long silence between them.
func unbrokenRun(fixes []traffic.Fix) int {
	const longestSilence = 7 * time.Minute // a vessel at rest reports every three
	count := 1
	for count < len(fixes) && fixes[count].ID == fixes[0].ID && fixes[count].Time-fixes[count-1].Time <= longestSilence {
		count++
	}
	return count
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
