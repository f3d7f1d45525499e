// Package localiser places the autopilot's position on the chart, and decides how far to trust it.
package localiser

import (
	"time"

	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Estimate is where the vehicle is. While the position is not trusted, it keeps the last pose that was.
type Estimate struct {
	steering.Pose
	At      time.Duration // when the pose arrived
	Fresh   bool          // the pose arrived in this step
	Trusted bool
	Jumped  bool    // the position has moved further than the vehicle could have
	Outside float64 // metres beyond the fence; 0 inside it

	Reckoned Reckoning // goes on while the position is not trusted
}

// Reckoning is a pose found by adding up the autopilot's velocities. Only the differences of its positions mean anything.
type Reckoning struct {
	At                time.Duration
	Position, Heading geo.Vec
}

// Localiser turns the autopilot's poses into estimates on one chart.
type Localiser struct {
	chart          *geo.Chart
	estimate       Estimate
	everTrusted    bool
	jumps          jumpDetector
	fenceCheckedAt time.Duration
}

// New returns a localiser that has no position yet.
func New(chart *geo.Chart) *Localiser { return &Localiser{chart: chart} }

// SetChart moves to a later chart of the same survey, which has the same frame.
func (l *Localiser) SetChart(now time.Duration, chart *geo.Chart) {
	if l.chart, l.fenceCheckedAt = chart, 0; l.everTrusted {
		l.checkFence(now)
	}
}

// Step takes in the autopilot's latest pose, which may be the same as last time.
func (l *Localiser) Step(now time.Duration, pose *autopilot.Pose) Estimate {
	frame, e := &l.chart.Frame, &l.estimate
	// Until the autopilot first trusts its position, jumps are only its estimator settling.
	if l.everTrusted && pose.At != l.jumps.last.at || !l.everTrusted && pose.Good {
		next := fix{at: pose.At, position: frame.ToLocal(pose.Position), velocity: frame.FromEastNorth(geo.Vec{X: pose.East, Y: pose.North})}
		if !l.everTrusted {
			l.jumps.last = next
		}
		l.jumps.observe(next, 5*pose.Error+l.chart.Size/100)
	}
	if r := &e.Reckoned; pose.At != r.At {
		run := frame.FromEastNorth(geo.Vec{X: pose.East, Y: pose.North}).Scale(min(pose.At-r.At, longestReckoning).Seconds())
		*r = Reckoning{At: pose.At, Position: r.Position.Add(run), Heading: frame.Direction(pose.Heading)}
	}
	e.Jumped = l.jumps.jumped()
	e.Trusted = pose.Good && !e.Jumped
	if e.Fresh = e.Trusted && (pose.At != e.At || !l.everTrusted); e.Fresh {
		e.At, l.everTrusted = pose.At, true
		e.Pose = steering.Pose{
			Position: l.jumps.last.position, Velocity: l.jumps.last.velocity, Heading: frame.Direction(pose.Heading),
			Drift: frame.FromEastNorth(pose.Drift), Error: pose.Error,
		}
		l.checkFence(now)
	}
	return *e
}

// checkFence measures how far outside the fence the vehicle is. While it is inside, once a second is enough.
func (l *Localiser) checkFence(now time.Duration) {
	const furthest = 100
	e := &l.estimate
	if e.Outside == 0 && now-l.fenceCheckedAt < time.Second && l.fenceCheckedAt != 0 {
		return
	}
	e.Outside, l.fenceCheckedAt = 0, now
	if !l.chart.Shore.Contains(e.Position) {
		e.Outside = max(l.chart.Shore.Clearance(e.Position, furthest), 1e-3)
	}
}
