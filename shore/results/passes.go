package results

import (
	"cmp"
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// SwathOf returns a pass as a chart draws it, without times.
func SwathOf(frame *geo.Frame, vehicle uint8, swept record.Swept) Swath {
	points := make([]orb.Point, len(swept.Path))
	for i, p := range swept.Path {
		points[i] = frame.ToLonLat(p)
	}
	return Swath{Vehicle: int(vehicle), Points: points, Width: 2 * swept.Radius, Blind: 2 * swept.Blind, Square: swept.Abeam, Revision: int(swept.Revision)}
}

// Passes collects swept records, which the map does not keep, in any order. Its zero value is empty.
type Passes struct{ byVehicle map[uint8][]pass }

type pass struct {
	record.Swept
	seq uint32
}

// Add takes in the record of an entry. Each entry must come only once.
func (s *Passes) Add(entry mesh.Entry, swept record.Swept) {
	if s.byVehicle == nil {
		s.byVehicle = map[uint8][]pass{}
	}
	if len(swept.Path) > 0 {
		s.byVehicle[entry.Origin.Node] = append(s.byVehicle[entry.Origin.Node], pass{swept, entry.Seq})
	}
}

// Replay returns the swaths, and the track that each vehicle's make when joined. A pass tells only when it
// ended, so the times between are estimates, and the track runs straight where the sonar was not working.
func (s *Passes) Replay(frame *geo.Frame, speed float64) (swaths []Swath, tracks []Track) {
	for _, vehicle := range slices.Sorted(maps.Keys(s.byVehicle)) {
		passes := s.byVehicle[vehicle]
		slices.SortFunc(passes, func(a, b pass) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.seq, b.seq)) })
		track := Track{Vehicle: int(vehicle), Times: pointTimes(passes, speed)}
		for _, each := range passes {
			swath := SwathOf(frame, vehicle, each.Swept)
			swath.Times = track.Times[len(track.Points):][:len(swath.Points)]
			swaths, track.Points = append(swaths, swath), append(track.Points, swath.Points...)
		}
		tracks = append(tracks, track)
	}
	return swaths, tracks
}

// pointTimes spreads the time between one pass's end and the next's evenly along the way.
func pointTimes(passes []pass, speed float64) (times []float64) {
	const slowest = 0.25 // of the speed; any more time than that explains was spent waiting
	at, began := passes[0].Path[0], 0.0
	for len(passes) > 0 {
		first, ended, length := len(times), passes[0].Time, 0.0
		for ; len(passes) > 0 && passes[0].Time == ended; passes = passes[1:] { // a long pass takes several entries
			for _, p := range passes[0].Path {
				length, at = length+at.Dist(p), p
				times = append(times, length)
			}
		}
		pace := 0.0
		if length > 0 {
			pace = min((float64(ended)-began)/length, 1/(slowest*speed))
		}
		for i := first; i < len(times); i++ {
			times[i] = max(began, float64(ended)-(length-times[i])*pace)
		}
		began = float64(ended)
	}
	return times
}
