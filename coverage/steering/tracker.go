package steering

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	snapshotPeriod = 2.0  // seconds; a scan is compared with one that is one or two periods old
	stillTime      = 30.0 // seconds after which a hull that has stopped is an obstacle
	trackGate      = 3.0  // hull radii from a track's place within which an echo belongs to it
	decidingRange  = 16.0 // gapUnits within which the right of way no longer changes
)

// tracker follows the hulls that the radio says nothing of, so that they are not taken for rocks. An echo starts a
// track if an earlier scan saw through its place, or if it is the nearest to an earlier echo that has gone. The
// track lasts for as long as the echo keeps moving.
//
// Without a radio, two vehicles can agree on the right of way only by what both can see. So it goes to the one
// that is further in a fixed direction of the chart, which is the same on every vehicle.
type tracker struct {
	boat         Handling
	older, newer snapshot
	tracks       []track
	vessels      []Vessel
}

type snapshot struct {
	at     float64
	pose   Pose
	scan   Scan
	echoes []geo.Vec
}

type track struct {
	place, anchor   geo.Vec // the anchor is where it was at movedAt
	seenAt, movedAt float64
	standsOn        bool
}

// update takes in a scan, and those of its echoes that are neither the shore, a mark nor a working vessel.
func (t *tracker) update(now float64, pose Pose, scan Scan, echoes []geo.Vec) {
	gate := trackGate*t.boat.HullRadius + 2*pose.Error
	for _, echo := range echoes {
		i := slices.IndexFunc(t.tracks, func(k track) bool { return k.place.Dist(echo) < gate })
		if i < 0 && now-t.older.at < 3*snapshotPeriod && t.hasMoved(echo, snapshot{now, pose, scan, echoes}, gate) {
			t.tracks = append(t.tracks, track{place: echo, anchor: echo, seenAt: now, movedAt: now})
		} else if i >= 0 && (t.tracks[i].seenAt < now || echo.Dist(pose.Position) < t.tracks[i].place.Dist(pose.Position)) {
			t.tracks[i].place, t.tracks[i].seenAt = echo, now
		}
	}
	t.tracks = slices.DeleteFunc(t.tracks, func(k track) bool { return now-k.seenAt > forgetAfter || now-k.movedAt > stillTime })
	for i := range t.tracks {
		k := &t.tracks[i]
		if offset := k.place.Sub(pose.Position); k.movedAt == now || offset.Len() > decidingRange*t.boat.gapUnit() {
			k.standsOn = offset.Dot(geo.Vec{X: 0.8, Y: 0.6}) > 0 // aslant, since channels tend to lie along the axes
		}
		if k.place.Dist(k.anchor) > gate {
			k.anchor, k.movedAt = k.place, now
		}
	}
	if now-t.newer.at >= snapshotPeriod {
		scan.Distances = append(t.older.scan.Distances[:0], scan.Distances...)
		t.older, t.newer = t.newer, snapshot{now, pose, scan, append(t.older.echoes[:0], echoes...)}
	}
}

func (t *tracker) hasMoved(echo geo.Vec, present snapshot, gate float64) bool {
	return t.older.sawThrough(echo, gate) || slices.ContainsFunc(t.older.echoes, func(old geo.Vec) bool {
		run := old.Dist(echo)
		return run > gate && run < gate+t.boat.Speed*(present.at-t.older.at) && present.sawThrough(old, gate) &&
			!slices.ContainsFunc(present.echoes, func(other geo.Vec) bool { return other.Dist(old) < run })
	})
}

func (s *snapshot) sawThrough(place geo.Vec, tolerance float64) bool {
	return place.Dist(s.pose.Position)+tolerance < s.scan.Max && s.scan.clearAbout(s.pose, place, tolerance)
}

// with returns the vessels that the radio tells of, and those that are tracked.
func (t *tracker) with(now float64, others []Vessel) []Vessel {
	t.vessels = append(t.vessels[:0], others...)
	for _, k := range t.tracks {
		if now-k.seenAt <= forgetAfter {
			t.vessels = append(t.vessels, Vessel{Position: k.place, Working: true, StandsOn: k.standsOn, unheard: true})
		}
	}
	return t.vessels
}
