package recording

import (
	"math"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	fixError  = 2.5             // metres: an uncorrected receiver's, since recordings do not say
	fixRepeat = 5 * time.Second // a position repeated for less is one that has not been updated
	courseRun = 3.0             // metres over which a course is made good

	// A fix is an outlier if it is further from the last than this speed and margin allow.
	mostSpeed    = 40.0 // m/s
	jumpMargin   = 20.0 // metres
	mostOutliers = 5    // after so many in a row, the vessel really is elsewhere
)

// navigator makes a track of a recording's fixes, within one local frame.
type navigator struct {
	frame geo.Frame
	track sonar.Track

	headedFrom time.Duration // the track has no heading before this

	last       sonar.Pose
	position   orb.Point // of last
	courseFrom geo.Vec
	outliers   int
	waiting    []waitingPose
}

// waitingPose is a position that needs a heading before the sensor can be placed from it.
type waitingPose struct {
	sonar.Pose
	offset geo.Vec // to the sensor
}

func newNavigator(at time.Duration, origin orb.Point) *navigator {
	return &navigator{frame: geo.NewFrame(origin), last: sonar.Pose{At: at - time.Hour}, position: origin, headedFrom: math.MaxInt64}
}

func (n *navigator) take(at time.Duration, fix *sonar.Fix) {
	at -= fix.Age
	since := at - n.last.At
	if fix.Position == n.position && since < fixRepeat {
		return
	}
	pose := sonar.Pose{At: at, Position: n.frame.ToLocal(fix.Position), Heading: n.last.Heading, Error: fixError, Depth: fix.Depth}
	if pose.Position.Dist(n.last.Position) > jumpMargin+mostSpeed*since.Seconds() {
		if n.outliers++; n.outliers < mostOutliers {
			return
		}
		n.courseFrom = pose.Position
	}
	if run := pose.Position.Sub(n.courseFrom); run.Len() >= courseRun {
		pose.Heading, n.courseFrom = run.Unit(), pose.Position
	}
	if fix.HasHeading {
		pose.Heading = n.frame.Direction(fix.Heading)
	}
	n.last, n.position, n.outliers = pose, fix.Position, 0

	const mostWaiting = 16
	n.waiting = append(n.waiting, waitingPose{pose, fix.Offset})
	if pose.Heading == (geo.Vec{}) && len(n.waiting) < mostWaiting {
		return
	}
	n.release()
}

// release puts the waiting poses on the track, with the latest heading.
func (n *navigator) release() {
	for _, pose := range n.waiting {
		if pose.Heading = n.last.Heading; pose.Heading != (geo.Vec{}) {
			n.headedFrom = min(n.headedFrom, pose.At)
		}
		pose.Position = pose.Position.Add(pose.offset.Turned(pose.Heading))
		n.track.Add(pose.Pose)
	}
	n.waiting = n.waiting[:0]
}

// place puts a detection on the chart. It needs a heading only for one that lies off to a side.
func (n *navigator) place(mount sonar.Mount, r *sonar.Reading, d *sonar.Detection) (sonar.Sighting, bool) {
	n.release()
	if d.Reference == sonar.FromBow && d.Offset != (geo.Vec{}) && n.last.Heading == (geo.Vec{}) {
		return sonar.Sighting{}, false
	}
	return n.track.Place(&n.frame, mount, r, d)
}
