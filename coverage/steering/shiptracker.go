package steering

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	outlinePeriod  = 1.0   // seconds between the scans that are compared
	widestSector   = 0.2   // radians; a coarser scan shows no outlines
	outlinesKept   = 6     // so a scan is compared with those of the last few seconds
	coastTime      = 25.0  // seconds for which a ship is reckoned onwards once it is no longer seen to move
	longestPassing = 150.0 // seconds for which a large one is remembered, in case its side comes into view again
	slowestShip    = 0.4   // m/s; anything slower cannot be told from an error in the vehicle's own position
	fastestShip    = 20.0  // m/s
	// An outline of fewer hull radii than fleetSize could be a vehicle of the fleet. It is kept off by smallKeepOff
	// at most. An outline within matchRoom of a known ship is that ship.
	fleetSize, smallKeepOff, matchRoom = 4.0, 20.0, 10.0
	bowTime                            = 10.0 // seconds of its run that are added to a sighted ship's water, ahead
)

// shipTracker follows the ships that only the range sensor tells of. It groups a scan's echoes into outlines. An
// outline is a ship's if part of it lies where an earlier scan saw open water, or the reverse, and its velocity is
// the shift that best lays the earlier outline on it. The echoes from the side of a long hull seem to stand still,
// which is why whole outlines are compared and not single echoes.
type shipTracker struct {
	m       *coverage.Map
	boat    Handling
	history []snapshot // oldest first
	tracks  []shipTrack
	ships   []Ship
}

type shipTrack struct {
	place, velocity geo.Vec // at seenAt
	length, seenAt  float64
	movedAt         float64 // when it was last seen to move
	large           bool
}

func (k *shipTrack) at(now float64) geo.Vec { return k.place.Add(k.velocity.Scale(now - k.seenAt)) }

// keel returns the line on which some part of the hull may be. A large one may stretch back to where it was last seen.
func (k *shipTrack) keel(now float64) geo.Segment {
	if k.large {
		return geo.Segment{A: k.place, B: k.at(now)}
	}
	return geo.Segment{A: k.at(now), B: k.at(now)}
}

// outline is the echoes of one object, in order of bearing.
type outline []geo.Vec

// update takes in a scan, and those of its echoes that neither the map nor the fleet's radio accounts for.
func (t *shipTracker) update(now float64, pose Pose, scan Scan, echoes []geo.Vec, fleet []Vessel, reported ships) {
	if n := len(t.history); scan.Width > widestSector || n > 0 && now-t.history[n-1].at < outlinePeriod-controlPeriod*1.5 {
		return
	}
	t.history = slices.DeleteFunc(t.history, func(s snapshot) bool { return now-s.at > outlinesKept*outlinePeriod })
	// Steering is told only of the nearby vehicles of the fleet, so further echoes could be a crowd of the others.
	scan.Max, scan.Distances = min(scan.Max, 30*t.boat.HullRadius+25*t.boat.Speed), slices.Clone(scan.Distances)
	present := snapshot{now, pose, scan, slices.DeleteFunc(slices.Clone(echoes), func(echo geo.Vec) bool {
		distance := echo.Dist(pose.Position)
		return distance > scan.Max || t.mayBeShore(echo, distance) || slices.ContainsFunc(fleet, func(v Vessel) bool {
			return v.expected().Dist(echo) < trackGate*t.boat.HullRadius+distance*scan.Width+t.boat.Speed*min(v.Age, freshReport)
		})
	})}
	for _, shape := range outlines(pose.Position, present.echoes) {
		middle, _ := shape.span()
		isReported := slices.ContainsFunc(reported, func(s Ship) bool {
			return !s.Sighted && s.From == 0 && s.Position.Dist(middle) < s.Length/2+matchRoom*t.boat.HullRadius
		})
		if !isReported {
			t.follow(&present, shape, fleet)
		}
	}
	t.history = append(t.history, present)
}

// mayBeShore tells whether an error in the heading could have moved an echo off the shore. A real autopilot's heading
// is some degrees out in a turn, and a stretch of shore that seems to swing would pass for a long ship.
func (t *shipTracker) mayBeShore(echo geo.Vec, distance float64) bool {
	const headingError = 0.15 // radians
	tolerance := t.boat.HullRadius + headingError*distance
	return t.m.Chart.Shore.Clearance(echo, tolerance) < tolerance
}

// follow starts or renews a track, if an outline has moved.
func (t *shipTracker) follow(present *snapshot, shape outline, fleet []Vessel) {
	const smoothing = 0.4 // the weight of each new measure of the velocity
	middle, extent := shape.span()
	at := slices.IndexFunc(t.tracks, func(k shipTrack) bool {
		return k.keel(present.at).Dist(middle) < (k.length+extent)/2+matchRoom*t.boat.HullRadius
	})
	var known shipTrack
	if at >= 0 {
		known = t.tracks[at]
	}
	large := known.large || t.isLarge(present, shape)
	if !large && t.mayBeFleet(middle, fleet) {
		return
	}
	velocity, moved := t.measure(present, shape, known.velocity)
	seen := shipTrack{
		place: middle, velocity: velocity, length: max(extent, known.length), seenAt: present.at, movedAt: present.at,
		large: large,
	}
	switch {
	case !moved && known.large && present.runsOutOfRange(shape): // with no end in sight, nothing shows that it moves
		seen.velocity, seen.movedAt = known.velocity, known.movedAt
		t.tracks[at] = seen
	case !moved || !large && t.mayBeSilentMate(present, velocity):
	case at < 0:
		t.tracks = append(t.tracks, seen)
	default:
		seen.velocity = known.velocity.Lerp(velocity, smoothing)
		t.tracks[at] = seen
	}
}

// isLarge tells whether an outline has an unbroken stretch that no vehicle of the fleet could show, nor two together.
func (t *shipTracker) isLarge(s *snapshot, shape outline) bool {
	const leastSectors = 5
	for first, i := 0, 1; i < len(shape); i++ {
		if math.Abs(shape[i-1].Sub(s.pose.Position).AngleTo(shape[i].Sub(s.pose.Position))) > 1.5*s.scan.Width {
			first = i
		}
		if run := shape[first : i+1]; len(run) >= leastSectors && run[len(run)-leastSectors:].isSurface(t.boat.HullRadius) &&
			run[0].Dist(shape[i]) > fleetSize*t.boat.HullRadius {
			return true
		}
	}
	return false
}

// mayBeFleet tells whether a small hull at a place could be one of the fleet that the radio tells of.
func (t *shipTracker) mayBeFleet(place geo.Vec, fleet []Vessel) bool {
	return slices.ContainsFunc(fleet, func(v Vessel) bool {
		return v.Position.Dist(place) < crowdRange*t.boat.gapUnit()+t.boat.Speed*v.Age
	})
}

// mayBeSilentMate tells whether a small moving hull is better taken for a vehicle whose radio has failed. That is so
// near the shore, because two that each waited for the other to pass would never get through a channel.
func (t *shipTracker) mayBeSilentMate(s *snapshot, velocity geo.Vec) bool {
	room := crowdRange * t.boat.gapUnit()
	return velocity.Len() < t.fastestOfFleet() && t.m.Slack(s.pose.Position, room) < room
}

func (t *shipTracker) fastestOfFleet() float64 { return 1.2 * max(t.boat.Speed, t.boat.TopSpeed) }

// measure compares an outline with the earliest one that it could have been.
func (t *shipTracker) measure(present *snapshot, shape outline, expected geo.Vec) (velocity geo.Vec, moved bool) {
	tolerance := 1.5*t.boat.HullRadius + 3*present.pose.Error
	arrived := slices.ContainsFunc(t.history, func(old snapshot) bool { return old.sawThroughAny(shape, present, tolerance) })
	for i := range t.history {
		old := &t.history[i]
		elapsed := present.at - old.at
		before := shape.nearest(outlines(old.pose.Position, old.echoes), expected.Scale(-elapsed), min(fastestShip*elapsed, old.scan.Max/2))
		if before == nil || elapsed < 1.5*outlinePeriod {
			continue
		}
		if !arrived && !present.sawThroughAny(before, old, tolerance) {
			return velocity, false
		}
		velocity = bestShift(old, present, before, shape, expected.Scale(elapsed)).Scale(1 / elapsed)
		return velocity, velocity.Len() > slowestShip && velocity.Len() < fastestShip
	}
	return velocity, false
}

// sighted returns the ships that are being followed. The slice is valid until the next call.
func (t *shipTracker) sighted(now float64) []Ship {
	t.tracks = slices.DeleteFunc(t.tracks, func(k shipTrack) bool { return now-k.movedAt > longestPassing || !k.large && now-k.seenAt > coastTime })
	t.ships = t.ships[:0]
	for _, k := range t.tracks {
		if now-k.seenAt > coastTime {
			continue
		}
		keepOff := t.boat.KeepOff
		if !k.large && k.velocity.Len() < t.fastestOfFleet() {
			keepOff = min(keepOff, smallKeepOff*t.boat.HullRadius)
		}
		t.ships = append(t.ships, Ship{
			Position: k.at(now), Velocity: k.velocity, Length: k.length, Berth: k.length/2 + max(keepOff, standOnGap*t.boat.HullRadius),
			Ahead: k.velocity.Scale(bowTime), Doubt: k.length / 2, Sighted: true,
		})
	}
	return t.ships
}

func (s *snapshot) runsOutOfRange(shape outline) bool {
	return min(shape[0].Dist(s.pose.Position), shape[len(shape)-1].Dist(s.pose.Position)) > 0.75*s.scan.Max
}

// sawThroughAny tells whether a scan saw open water where another scan had part of an outline. The surface may lie
// anywhere from the echo out to where onSurface puts it, so both must have been seen through.
func (s *snapshot) sawThroughAny(shape outline, other *snapshot, tolerance float64) bool {
	return slices.ContainsFunc(shape, func(echo geo.Vec) bool {
		return s.sawThrough(echo, tolerance) && s.sawThrough(other.onSurface(echo), tolerance)
	})
}

// onSurface moves an echo out to the surface that gave it. An echo is placed in the middle of its sector, but a
// surface that is seen at a slant is nearest at the sector's edge. So the echoes of an uncharted shore lie out in the
// water, where another scan sees through them, and the shore would seem to move.
func (s *snapshot) onSurface(echo geo.Vec) geo.Vec {
	offset, round := echo.Sub(s.pose.Position), int(math.Round(2*math.Pi/s.scan.Width))
	sector := int(math.Round((-s.pose.Heading.AngleTo(offset) - s.scan.First) / s.scan.Width))
	distance, step := offset.Len(), 0.0 // the step is how much nearer the surface is in the next sector
	for _, side := range [...]int{-1, 1} {
		if i := ((sector+side)%round + round) % round; i < len(s.scan.Distances) && s.scan.Distances[i] < distance {
			step = max(step, distance-s.scan.Distances[i])
		}
	}
	const growth = 0.75 // half a step, and more because the steps lengthen along a straight surface
	return echo.Add(offset.Unit().Scale(growth * step))
}

// outlines splits a scan's echoes wherever two that follow each other are far apart. A hull's side that is seen from
// nearly end on gives echoes that are further apart than the sectors are.
func outlines(from geo.Vec, echoes []geo.Vec) (shapes []outline) {
	joined := func(a, b geo.Vec) bool { return a.Dist(b) < 3+0.3*min(a.Dist(from), b.Dist(from)) }
	start := 0
	for i := range echoes {
		if i+1 == len(echoes) || !joined(echoes[i], echoes[i+1]) {
			shapes, start = append(shapes, echoes[start:i+1]), i+1
		}
	}
	if last := len(shapes) - 1; last > 0 && joined(echoes[len(echoes)-1], echoes[0]) { // it lies across the first sector
		shapes[0], shapes = slices.Concat(shapes[last], shapes[0]), shapes[:last]
	}
	return shapes
}

// span returns the middle of the line between the outline's ends, and its length.
func (o outline) span() (middle geo.Vec, length float64) {
	return o[0].Lerp(o[len(o)-1], 0.5), o[0].Dist(o[len(o)-1])
}

// isSurface tells whether the steps from echo to echo change gradually, as along a hull's side, and are not the jumps
// from one small hull to another behind it.
func (o outline) isSurface(tolerance float64) bool {
	for i := 2; i < len(o); i++ {
		if a, b := o[i-2].Dist(o[i-1]), o[i-1].Dist(o[i]); max(a, b) > 2*min(a, b)+tolerance {
			return false
		}
	}
	return true
}

func (o outline) dist(p geo.Vec) float64 {
	least := math.Inf(1)
	for i := range o {
		least = min(least, geo.Segment{A: o[max(i-1, 0)], B: o[i]}.DistSquared(p))
	}
	return math.Sqrt(least)
}

// nearest returns the one of some outlines that is nearest to this one's middle, once that is shifted, or nil.
func (o outline) nearest(others []outline, shift geo.Vec, within float64) (best outline) {
	middle, _ := o.span()
	for _, other := range others {
		if distance := other.dist(middle.Add(shift)); distance < within {
			best, within = other, distance
		}
	}
	return best
}

// bestShift returns the displacement that best lays one outline on a later one. It descends from several guesses.
func bestShift(old, present *snapshot, before, after outline, expected geo.Vec) (best geo.Vec) {
	const worstMiss, unseenMiss, preference = 5.0, 1.0, 0.02 // metres; preference is for each metre from the expected
	misfit := func(from, onto outline, seen *snapshot, shift geo.Vec) (mean float64) {
		for _, p := range from {
			miss := min(onto.dist(p.Add(shift)), worstMiss)
			if p.Add(shift).Dist(seen.pose.Position) > seen.scan.Max {
				miss = min(miss, unseenMiss)
			}
			mean += miss / float64(len(from))
		}
		return mean
	}
	cost := func(shift geo.Vec) float64 {
		return misfit(before, after, present, shift) + misfit(after, before, old, shift.Scale(-1)) + preference*shift.Dist(expected)
	}
	least := math.Inf(1)
	for _, shift := range [...]geo.Vec{expected, after[0].Sub(before[0]), after[len(after)-1].Sub(before[len(before)-1])} {
		lowest := cost(shift)
		for step := 2.0; step > 0.2; {
			from := shift
			for i := range 6 {
				next := from.Add(geo.Polar(step, math.Pi*float64(i)/3))
				if c := cost(next); c < lowest-1e-3 {
					shift, lowest = next, c
				}
			}
			if shift == from {
				step /= 2
			}
		}
		if lowest < least {
			best, least = shift, lowest
		}
	}
	return best
}
