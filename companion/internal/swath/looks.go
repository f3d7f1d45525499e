package swath

import (
	"iter"
	"maps"
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// sameLook has a second to spare, for the time between positions.
	sameLook = (coverage.SameLook + 1) * time.Second
	// patchesPerReach sets the size of the patches by which a lookTimer remembers the ground.
	patchesPerReach = 16
)

// lookTimer knows when the sonar's present look at each place began. A look goes on for as long as the place comes
// back into view within sameLook, and views that earn no credit prolong it too. The fleet never hears of those, as in a
// hard turn or at the edge of the swath, so only the vehicle can tell which of its passes are separate looks.
//
// It errs early: any ground that the sonar may have seen counts as seen.
type lookTimer struct {
	reach, pitch float64 // the furthest that the sonar can see, and the side of a patch
	looks        map[patch]look
	last         sonarPose // the zero value until the first position
	unknown      look      // the last time for which there were no positions, when anything may have been seen
	prunedAt     time.Duration
}

type patch struct{ x, y int32 }

type look struct {
	since int           // the second of the survey at which it began
	until time.Duration // its latest view
}

// sonarPose is where a sonar was at one moment.
type sonarPose struct {
	at                time.Duration
	second            int // of the survey
	position, heading geo.Vec
	error             float64
	abeam             bool
}

func newLookTimer(reach float64) *lookTimer {
	return &lookTimer{reach: reach, pitch: reach / patchesPerReach, looks: map[patch]look{}}
}

// add takes the next position. It returns the earliest second of any look at the ground that was seen on the way there.
func (t *lookTimer) add(next sonarPose) (since int) {
	last := t.last
	if t.last = next; last.at == 0 || next.at-last.at > longestGap {
		t.bridge(last, next.at)
		last = next
	}
	fresh := next.second
	if next.at-t.unknown.until <= sameLook {
		fresh = t.unknown.since
	}
	since = fresh
	for p := range t.seenBetween(last, next) {
		current, known := t.looks[p]
		if !known || next.at-current.until > sameLook {
			current.since = fresh
		}
		current.until = next.at
		t.looks[p], since = current, min(since, current.since)
	}
	if next.at-t.prunedAt > sameLook {
		t.prunedAt = next.at
		maps.DeleteFunc(t.looks, func(_ patch, l look) bool { return next.at-l.until > sameLook })
	}
	return since
}

// bridge prolongs every look across a time without positions.
func (t *lookTimer) bridge(last sonarPose, now time.Duration) {
	since := last.second
	if last.at-t.unknown.until <= sameLook {
		since = t.unknown.since
	}
	for _, l := range t.looks {
		since = min(since, l.since)
	}
	t.unknown = look{since, now}
	clear(t.looks)
}

// seenBetween yields the patches of which the sonar may have seen any part in going from one position to the next.
// They fill a disc about the second or, for a side-scan, the strip of that disc which lies about the beams.
func (t *lookTimer) seenBetween(from, to sonarPose) iter.Seq[patch] {
	margin := max(from.error, to.error) + from.position.Dist(to.position) + t.pitch/math.Sqrt2
	swing := float64((coverage.HeadingError + from.heading.Dist(to.heading)) * t.reach)
	centre, radius, depth := to.position.Scale(1/t.pitch), (t.reach+margin)/t.pitch, (margin+swing)/t.pitch
	bow := geo.Vec{X: math.Copysign(max(math.Abs(to.heading.X), 1e-9), to.heading.X), Y: to.heading.Y}
	return func(yield func(patch) bool) {
		for y := math.Ceil(centre.Y - radius); y <= centre.Y+radius; y++ {
			north := y - centre.Y
			east := math.Sqrt(max(0, float64(radius*radius)-float64(north*north)))
			west := -east
			if to.abeam {
				astern, ahead := (-depth-float64(north*bow.Y))/bow.X, (depth-float64(north*bow.Y))/bow.X
				west, east = max(west, min(astern, ahead)), min(east, max(astern, ahead))
			}
			for x := math.Ceil(centre.X + west); x <= centre.X+east; x++ {
				if !yield(patch{int32(x), int32(y)}) {
					return
				}
			}
		}
	}
}
