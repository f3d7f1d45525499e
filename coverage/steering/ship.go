package steering

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Ship is a vessel that is not of the fleet. It is never expected to give way.
//
// The water to keep out of is a disc about it, which is drawn out ahead and astern: ahead so that nothing crosses
// close to its bow, and astern because it may turn back between two reports.
type Ship struct {
	Position, Velocity geo.Vec // reckoned to the present
	Length             float64
	Berth              float64 // the radius of the disc
	Ahead, Astern      geo.Vec // how far the disc is drawn out, as offsets from Position

	Doubt float64 // how far from Position it may be, if it has turned since its last report
	// From is 0, except for a course that a ship is expected to take at a turn. That counts only from so many seconds
	// ahead, and Position is then where the ship would be now if it had always held that course.
	From float64
	// Sighted says that a range sensor told of it, and not AIS, so its motion is only an estimate.
	Sighted bool
}

const (
	// pathTime is how many seconds of a ship's run count as its path, in which no vehicle stops.
	pathTime = 180.0
	// A moving ship's water narrows towards its ends, by taper of the berth. Astern it keeps its width for the first
	// fullWidth of the way, since the ship may have stopped there since its last report.
	taper, fullWidth = 0.7, 0.2
	// drawAwayTime is the seconds for which a vehicle that stops behind a ship lets it draw away.
	drawAwayTime = 10.0
)

func (s *Ship) moving() bool { return s.Velocity != geo.Vec{} }

func (s *Ship) at(seconds float64) geo.Vec { return s.Position.Add(s.Velocity.Scale(seconds)) }

// clearance returns how far outside the ship's water a place is, some seconds from now. It is negative inside.
func (s *Ship) clearance(place geo.Vec, seconds float64) float64 {
	if seconds < s.From {
		return math.Inf(1)
	}
	offset := place.Sub(s.at(seconds))
	end, full := s.Ahead, 0.0
	if offset.Dot(s.Astern) > 0 {
		end, full = s.Astern, fullWidth
	}
	part, berth := 0.0, s.Berth
	if end != (geo.Vec{}) {
		part = max(0, min(offset.Dot(end)/end.Dot(end), 1))
	}
	if s.moving() {
		berth *= 1 - taper*max(0, part-full)/(1-full)
	}
	return min(offset.Len()-s.Berth, offset.Dist(end.Scale(part))-berth)
}

// pathClearance is the least clearance of a vehicle that stops at a place some seconds from now, and stays there.
func (s *Ship) pathClearance(place geo.Vec, seconds float64) float64 {
	nearest := s.nearestAfter(place, seconds)
	clearance := s.clearance(place, nearest)
	if nearest == seconds && clearance >= 0 { // it has passed
		return s.clearance(place, seconds+drawAwayTime)
	}
	return clearance
}

// nearestAfter returns when, within pathTime of some seconds from now, the ship is nearest to a place.
func (s *Ship) nearestAfter(place geo.Vec, seconds float64) float64 {
	if !s.moving() {
		return seconds
	}
	abeam := place.Sub(s.Position).Dot(s.Velocity) / s.Velocity.Dot(s.Velocity)
	return min(max(abeam, seconds, s.From), seconds+pathTime)
}

// danger weighs being at a place, some seconds from now. It is 0 outside the ship's water, small at the ends of that,
// up to 1 within the berth, and much more near the hull.
func (s *Ship) danger(place geo.Vec, seconds float64) float64 {
	const endsWeight, hullWeight, hullRoom = 0.15, 8, 12.0
	clearance := s.clearance(place, seconds)
	if clearance >= 0 {
		return 0
	}
	centre, half := s.at(seconds), s.Velocity.Unit().Scale(s.Length/2)
	nearHull := max(0, 1-geo.Segment{A: centre.Sub(half), B: centre.Add(half)}.Dist(place)/(hullRoom+s.Length/5))
	return endsWeight*-clearance/s.Berth + max(0, 1-place.Dist(centre)/s.Berth) + hullWeight*nearHull*nearHull
}

// mayBeAt tells whether an echo from a place could be the ship's.
func (s *Ship) mayBeAt(place geo.Vec) bool {
	const positionError = 15.0
	return s.From == 0 && place.Dist(s.Position) < s.Length/2+s.Doubt+positionError
}

// ships are all those that a vehicle knows of. Their measures are the worst of any ship's.
type ships []Ship

func (all ships) clearance(place geo.Vec, seconds float64) float64 {
	least := math.Inf(1)
	for i := range all {
		least = min(least, all[i].clearance(place, seconds))
	}
	return least
}

func (all ships) pathClearance(place geo.Vec, seconds float64) float64 {
	least := math.Inf(1)
	for i := range all {
		least = min(least, all[i].pathClearance(place, seconds))
	}
	return least
}

func (all ships) danger(place geo.Vec, seconds float64) (most float64) {
	for i := range all {
		most = max(most, all[i].danger(place, seconds))
	}
	return most
}

// pathDanger is the most danger to a vehicle that stops at a place some seconds from now, and stays there.
func (all ships) pathDanger(place geo.Vec, seconds float64) (most float64) {
	for i := range all {
		most = max(most, all[i].danger(place, all[i].nearestAfter(place, seconds)))
	}
	return most
}

func (all ships) mayBeAt(place geo.Vec) bool {
	for i := range all {
		if all[i].mayBeAt(place) {
			return true
		}
	}
	return false
}
