package sonar

import (
	"math"
	"sort"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Pose is where a vehicle was, on the chart.
type Pose struct {
	At       time.Duration
	Position geo.Vec
	Heading  geo.Vec // a unit vector
	Error    float64 // horizontal
	Depth    float64
}

const (
	trackMemory = 2 * time.Minute // longer than a detector holds an object
	maxPoseGap  = 10 * time.Second
	maxForecast = 2 * time.Second
)

// Track remembers a vehicle's recent poses. The zero value is empty and ready.
type Track struct{ poses []Pose }

// Add records a pose. One that is no newer than the last is ignored.
func (t *Track) Add(p Pose) {
	n := len(t.poses)
	if n > 0 && p.At <= t.poses[n-1].At {
		return
	}
	if n > 0 && n == cap(t.poses) && p.At-t.poses[n/2].At > trackMemory {
		t.poses = t.poses[:copy(t.poses, t.poses[n/2:])]
	}
	t.poses = append(t.poses, p)
}

// At returns the pose at a time, or false if none was recorded near enough to it.
func (t *Track) At(when time.Duration) (Pose, bool) {
	n := len(t.poses)
	if n == 0 {
		return Pose{}, false
	}
	next := min(sort.Search(n, func(i int) bool { return t.poses[i].At >= when }), n-1)
	after, before := t.poses[next], t.poses[max(next-1, 0)]
	if when > after.At+maxForecast || when < before.At-maxForecast {
		return Pose{}, false
	}
	span := after.At - before.At
	if span == 0 || span > maxPoseGap {
		nearest := after
		if (when - before.At).Abs() < (when - after.At).Abs() {
			nearest = before
		}
		return nearest, (when - nearest.At).Abs() <= maxForecast
	}
	share := float64(when-before.At) / float64(span)
	return Pose{
		At:       when,
		Position: before.Position.Lerp(after.Position, share),
		Heading:  before.Heading.Lerp(after.Heading, min(share, 1)).Unit(),
		Error:    max(before.Error, after.Error),
		Depth:    after.Depth,
	}, true
}

// turnWindow is long enough to average out a compass's jitter and a hull's yawing in waves.
const turnWindow = time.Second

// turnRate returns the latest rate of turn, either way, in radians a second.
func (t *Track) turnRate() float64 {
	last := len(t.poses) - 1
	if last < 1 {
		return 0
	}
	first := last - 1
	for first > 0 && t.poses[last].At-t.poses[first].At < turnWindow {
		first--
	}
	since := func(i int) float64 {
		from, to := &t.poses[i], &t.poses[last]
		return math.Abs(from.Heading.AngleTo(to.Heading)) / (to.At - from.At).Seconds()
	}
	const jerkWeight = 0.92 // a jerk between two poses smears too, but jitter must not count for as much
	return max(since(first), jerkWeight*since(last-1))
}

// Mount says how a sonar is fitted.
type Mount struct {
	Offset  geo.Vec       // from the vehicle's position: X ahead, Y to port
	Latency time.Duration // from an echo to the arrival of its reading
}

// What is allowed for in an error radius, beside the errors that the pose and the sonar state.
const (
	headingError = 3 * math.Pi / 180
	timingError  = 0.5 // metres run in the unknown part of the latency
)

// Place puts a detection of a reading on the chart, from the pose at the time of its echo. It returns
// false if that pose is unknown. The sighting's Time is on the track's clock, and it has no id yet.
func (t *Track) Place(frame *geo.Frame, mount Mount, r *Reading, d *Detection) (Sighting, bool) {
	when := r.At - mount.Latency - d.Age
	pose, known := t.At(when)
	if !known && d.Reference != OnEarth {
		return Sighting{}, false
	}
	s := Sighting{
		Time: when, Position: pose.Position.Add(mount.Offset.Turned(pose.Heading)), Heading: pose.Heading.Angle(),
		Size: d.Size, Confidence: d.Confidence, Class: d.Class, Kind: r.Kind,
	}
	switch d.Reference {
	case FromBow:
		s.Position = s.Position.Add(d.Offset.Turned(pose.Heading))
	case FromNorth:
		s.Position = s.Position.Add(frame.FromEastNorth(d.Offset))
	case OnEarth:
		s.Position = frame.ToLocal(d.Position)
	}
	if d.Reported {
		s.Kind = Tracker
	}
	if d.Range > 0 {
		s.Depth = pose.Depth + d.Range
	}
	swing := headingError * d.Offset.Add(mount.Offset).Len()
	s.Error = math.Hypot(math.Hypot(pose.Error, d.Error), math.Hypot(swing, timingError))
	return s, finite(s.Position.X + s.Position.Y + s.Error)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
