package sonar

import (
	"math"
	"time"
)

// A side-scan that is low over the bed sees less far, and one that is high has a wider blind strip. Both limits are
// to one side of the track.
const (
	rangePerAltitude = 12.5
	blindPerAltitude = 0.25
)

// soundingLifetime is how long an altitude or a depth is believed after it was measured.
const soundingLifetime = 3 * time.Second

// Depth is one measure of the water under a vehicle.
type Depth struct {
	At     time.Duration
	Metres float64 // from the hull's waterline down to the bed; 0 if unknown
}

// altimeter follows the bed under one source.
type altimeter struct {
	recent [3]sounding // the newest first
	// The median of those passes over a single echo from a fish or from weed.
	median, before sounding
}

type sounding struct {
	at              time.Duration
	altitude, depth float64
}

func (a *altimeter) note(r *Reading, latency time.Duration) {
	if !r.Bottom || !(r.Altitude > 0) {
		return
	}
	next := sounding{r.At - latency, r.Altitude, max(r.Depth, r.Altitude)}
	if !a.fresh(next.at) {
		*a = altimeter{recent: [3]sounding{next, next, next}, median: next}
	}
	a.recent = [3]sounding{next, a.recent[0], a.recent[1]}
	middle := func(x, y, z float64) float64 { return max(min(x, y), min(max(x, y), z)) }
	x, y, z := a.recent[0], a.recent[1], a.recent[2]
	a.before, a.median = a.median, sounding{y.at, middle(x.altitude, y.altitude, z.altitude), middle(x.depth, y.depth, z.depth)}
}

func (a *altimeter) fresh(now time.Duration) bool {
	return a.recent[0].altitude > 0 && now-a.recent[0].at <= soundingLifetime
}

// limits returns how far a side-scan sees at this altitude, and from how near. Positions are credited a little after
// they are passed, so both allow for the change since the last sounding.
func (a *altimeter) limits() (reach, blind float64) {
	return rangePerAltitude * min(a.median.altitude, a.before.altitude), blindPerAltitude * max(a.median.altitude, a.before.altitude)
}

// bestAltimeter returns the altimeter that knows the bed best, or nil if none has found it lately. A sounder looks
// straight down, so it is preferred to a side-scan, whose first echo may come from a slope to one side.
func bestAltimeter(now time.Duration, sources []health) (best *altimeter) {
	for i := range sources {
		if h := &sources[i]; h.bed.fresh(now) && h.kind == Sounder {
			return &h.bed
		} else if h.bed.fresh(now) && best == nil {
			best = &h.bed
		}
	}
	return best
}

// sideLimits returns how far one source of a side-scan sees to each side, and from how near. The limits come from its
// own altitude, so each side of a pair has its own, or failing that from the fallback, which may be nil.
func (h *health) sideLimits(now time.Duration, fallback *altimeter) (port, starboard, blind float64) {
	bed := fallback
	if h.bed.fresh(now) {
		bed = &h.bed
	}
	if port, starboard = h.port, h.starboard; bed == nil {
		return port, starboard, 0
	}
	if port == 0 && starboard == 0 { // the source does not know its own range
		port, starboard = math.Inf(1), math.Inf(1)
	}
	reach, blind := bed.limits()
	return min(port, reach), min(starboard, reach), blind
}
