package traffic

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	// MostTracks bounds a table. When it is full, the furthest vessels make way for nearer ones.
	MostTracks = 256
	// furthest is the range, in metres, beyond which a vessel is of no concern.
	furthest = 20_000.0
	// longestEnd is the most metres that AIS can give from a vessel's position to its bow or stern.
	longestEnd = 511.0
	// MostName is the most bytes of a name that are kept, as in AIS.
	MostName = 20
)

// Track is what is known of one vessel. Its Report has the latest of each part, and no Age.
type Track struct {
	Report
	At time.Duration // when it was at Position

	distance          float64       // from the table's centre; furthest until it is located
	sharedAt, namedAt time.Duration // when its motion and its name were last in a bulletin, from any node
	sharedOf          time.Duration // the At that was in that bulletin
	sharedMoving      bool          // it was under way then
}

// lifetime is how long a track outlasts its last report, which is about three of the intervals that AIS allows: 30 s
// for a small craft under way, and 3 minutes at under 2 knots.
func (t *Track) lifetime() time.Duration {
	switch {
	case t.ID.Sighted() != 0:
		return 20 * time.Second
	case t.Velocity.Len() > 2*Knot:
		return 100 * time.Second
	}
	return 9 * time.Minute
}

// Table holds a bounded number of tracks. The zero value is empty, and takes no report until it has a centre.
type Table struct {
	frame  *geo.Frame
	centre geo.Vec
	tracks []*Track // in order of id

	postedAt time.Duration
}

// SetCentre gives the place about which vessels matter, in a frame.
func (t *Table) SetCentre(frame *geo.Frame, centre geo.Vec) { t.frame, t.centre = frame, centre }

// Add takes in a report. It ignores one that is impossible, out of date, or older than what it holds.
func (t *Table) Add(now time.Duration, r Report) { t.add(now, r) }

// add returns the vessel's track, if it has one.
func (t *Table) add(now time.Duration, r Report) *Track {
	if t.frame == nil || !r.ID.isVessel() {
		return nil
	}
	distance := furthest
	if r.Located {
		if distance = t.distanceTo(r.Position); !r.possible() || distance >= furthest || r.Age > (&Track{Report: r}).lifetime() {
			return nil
		}
	}
	track := t.find(now, r.ID, distance)
	if track == nil {
		return nil
	}
	if r.Name != "" {
		track.Name = r.Name[:min(len(r.Name), MostName)]
	}
	// A bulletin rounds sizes, and a vessel that seemed to change size would have its water closed afresh each time.
	if r.Length() > 0 && (track.Length() == 0 || max(math.Abs(r.Bow-track.Bow), math.Abs(r.Stern-track.Stern)) >= endUnit) {
		track.Bow, track.Stern = min(r.Bow, longestEnd), min(r.Stern, longestEnd)
	}
	if r.Located {
		track.move(now-r.Age, r, distance)
	}
	return track
}

func (t *Track) move(at time.Duration, r Report, distance float64) {
	const sameReport = 1500 * time.Millisecond // ages are rounded, and one report may come by several ways
	unmoved := t.Located && r.Position == t.Position
	if t.Located && (at <= t.At || unmoved && at < t.At+sameReport) {
		return
	}
	if unmoved && r.Velocity.Len()*(at-t.At).Seconds() > 5 { // its transmitter is repeating an old fix
		r.Velocity = geo.Vec{}
	}
	t.Located, t.Position, t.Velocity, t.At, t.distance = true, r.Position, r.Velocity, at, distance
}

// distanceTo is not deceived by the far side of the earth, which a frame folds onto the near one.
func (t *Table) distanceTo(p orb.Point) float64 {
	local := t.frame.ToLocal(p)
	if back := t.frame.ToLonLat(local); max(back.Lat()-p.Lat(), p.Lat()-back.Lat()) > 0.01 {
		return furthest
	}
	return local.Dist(t.centre)
}

// find returns a vessel's track, which it makes if there is room for one so far away.
func (t *Table) find(now time.Duration, id ID, distance float64) *Track {
	search := func() (int, bool) {
		return slices.BinarySearchFunc(t.tracks, id, func(track *Track, id ID) int { return cmp.Compare(track.ID, id) })
	}
	if at, found := search(); found {
		return t.tracks[at]
	}
	if len(t.tracks) == MostTracks {
		outermost := slices.MaxFunc(t.tracks, func(a, b *Track) int { return cmp.Compare(a.distance, b.distance) })
		if outermost.distance <= distance {
			return nil
		}
		t.tracks = slices.DeleteFunc(t.tracks, func(track *Track) bool { return track == outermost })
	}
	at, _ := search()
	const never = -time.Hour
	t.tracks = slices.Insert(t.tracks, at, &Track{Report: Report{ID: id}, At: now, distance: distance, sharedAt: never, namedAt: never, sharedOf: never})
	return t.tracks[at]
}

// Tracks drops the tracks that are out of date, and returns those that have a position, the nearest first.
func (t *Table) Tracks(now time.Duration) (tracks []Track) {
	t.tracks = slices.DeleteFunc(t.tracks, func(track *Track) bool { return now-track.At > track.lifetime() })
	for _, track := range t.tracks {
		if track.Located {
			track.distance = track.Place(t.frame, now).Dist(t.centre)
			tracks = append(tracks, *track)
		}
	}
	slices.SortStableFunc(tracks, func(a, b Track) int { return cmp.Compare(a.distance, b.distance) })
	return tracks
}

// Place returns where the vessel is in a frame at some time, if it has held its course and speed.
func (t *Track) Place(frame *geo.Frame, at time.Duration) geo.Vec {
	return frame.ToLocal(t.Position).Add(frame.FromEastNorth(t.Velocity).Scale((at - t.At).Seconds()))
}
