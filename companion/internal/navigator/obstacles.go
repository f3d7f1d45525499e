package navigator

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
)

// Obstacles decides which marks, the points that outline uncharted obstacles, to add to the map or withdraw from it.
type Obstacles struct {
	config     Config
	m          *coverage.Map
	controller *steering.Controller
	lastScan   uint32

	movingAt        time.Duration
	stops           []geo.Vec // where the vehicle has lain still, and so may have been taken for a rock
	checkedRevision int       // of the map, when the stops were last checked
}

// NewObstacles returns one that has seen nothing.
func NewObstacles(config Config, m *coverage.Map, controller *steering.Controller) *Obstacles {
	return &Obstacles{config: config, m: m, controller: controller}
}

// Detect takes in the range sensor's latest scan and the beams of any scanning sonar.
func (o *Obstacles) Detect(now time.Duration, pose steering.Pose, ranges *autopilot.Ranges, beams []sonar.Beam, vessels []steering.Vessel) (marks []coverage.Mark) {
	const beamWidth = 0.035 // radians
	if ranges.Scan != o.lastScan {
		o.lastScan = ranges.Scan
		scan := steering.Scan{First: ranges.First, Width: ranges.Width, Max: ranges.Max, Distances: ranges.Distances}
		marks = o.controller.Look(now.Seconds(), pose, scan, vessels)
	}
	for _, beam := range beams {
		if beam.Blocked {
			marks = append(marks, o.controller.Hear(now.Seconds(), pose, beam.To, beamWidth*beam.From.Dist(beam.To), vessels)...)
		}
	}
	return marks
}

// Wreck charts the place where a dead peer was last heard, for a vehicle that has no range sensor to see it with.
func (o *Obstacles) Wreck(place geo.Vec) []coverage.Mark {
	if mark := o.m.Toggled(place); !o.controller.HasSensor() && mark.Solid() {
		return []coverage.Mark{mark}
	}
	return nil
}

// ConfirmWreck renews the marks at a dead peer's last position. The peer may have withdrawn them just before it died,
// in a record that never got out, and that record would outrank them once its journal is read.
func (o *Obstacles) ConfirmWreck(place geo.Vec) (marks []coverage.Mark) {
	const highestVersion = 64 // every vehicle of a large fleet does this, and versions must not run out
	for near := range o.m.MarksNear(place, 4*o.config.HullRadius) {
		if mark, charted := o.m.Withdrawal(near); charted && mark.Version < highestVersion {
			mark.Version++
			marks = append(marks, mark)
		}
	}
	return marks
}

// WithdrawOwnHull withdraws the marks that others have made of this vehicle while it lay still. One that is not
// able to work leaves them standing, since it is an obstacle.
func (o *Obstacles) WithdrawOwnHull(now time.Duration, pose steering.Pose, able bool) (marks []coverage.Mark) {
	const mostStops = 64
	reach := 2.5 * o.config.HullRadius
	if pose.Velocity.Len() > o.config.Speed/2 {
		o.movingAt = now
	}
	// The first place counts however soon it is left, because the hull may have lain there through a reboot.
	if n := len(o.stops); n == 0 || (now-o.movingAt > 2*time.Second && o.stops[n-1].Dist(pose.Position) > reach/4) {
		o.stops, o.checkedRevision = append(o.stops[max(0, n+1-mostStops):], pose.Position), 0
	}
	if o.m.Revision() == o.checkedRevision || !able {
		return nil
	}
	o.checkedRevision = o.m.Revision()
	for _, stop := range o.stops {
		for place := range o.m.MarksNear(stop, reach) {
			if mark, charted := o.m.Withdrawal(place); charted && !slices.Contains(marks, mark) {
				marks = append(marks, mark)
			}
		}
	}
	return marks
}
