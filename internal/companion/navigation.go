package companion

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/internal/companion/record"
	"github.com/shoal-fleet/shoal/internal/coverage/helm"
	"github.com/shoal-fleet/shoal/internal/geo"
)

// navigation is where the vehicle is, and what time of the survey it is.
type navigation struct {
	pose     helm.Pose
	velocity geo.Vec
	fixAt    time.Duration
	fresh    bool // the pose came in this step
	located  bool // it is to be trusted
	placed   bool // there has been one

	jump     geo.Vec // how far the position has leapt, less any leap back
	jumpedAt time.Duration

	outside   float64 // metres beyond the fence
	checkedAt time.Duration

	started  bool
	startsAt time.Duration // when the survey began, on the core's clock
}

// distrustJump is how long a position that has leapt and not come back is doubted. After that the leap is
// taken for the correction of an earlier drift.
const distrustJump = 5 * time.Minute

// locate places the autopilot's latest pose on the chart.
func (m *mission) locate(in Input) {
	pose := &m.driver.State().Pose
	m.fresh = pose.Good && (pose.At != m.fixAt || !m.placed)
	if m.fresh {
		frame := &m.chart.Frame
		position := frame.ToLocal(pose.Position)
		velocity := frame.FromEastNorth(geo.Vec{X: pose.East, Y: pose.North})
		m.watchForJump(position, velocity, pose.At, pose.Error)
		m.pose = helm.Pose{Position: position, Heading: frame.Direction(pose.Heading), Error: pose.Error}
		m.velocity, m.fixAt, m.placed = velocity, pose.At, true
		m.watchFence()
	}
	if m.now-m.jumpedAt > distrustJump {
		m.jump = geo.Vec{}
	}
	m.located = pose.Good && !m.jumped()
	m.keepTime(in)
}

func (m *mission) jumped() bool { return m.jump != geo.Vec{} }

func (m *mission) watchForJump(position, velocity geo.Vec, at time.Duration, positionError float64) {
	elapsed := (at - m.fixAt).Seconds()
	if !m.placed || elapsed > 2 {
		return
	}
	leap := position.Sub(m.pose.Position).Sub(velocity.Add(m.velocity).Scale(elapsed / 2))
	// A message may be a step late.
	tolerance := max(velocity.Len(), m.velocity.Len())*(elapsed+StepPeriod.Seconds()) + 5*positionError + m.chart.Size/100
	if leap.Len() <= tolerance {
		return
	}
	if m.jump, m.jumpedAt = m.jump.Add(leap), m.now; m.jump.Len() <= 1.5*tolerance && m.jump != leap {
		m.jump = geo.Vec{}
	}
}

func (m *mission) watchFence() {
	if m.outside == 0 && m.now-m.checkedAt < time.Second && m.checkedAt != 0 {
		return
	}
	m.outside, m.checkedAt = 0, m.now
	if !m.chart.Shore.Contains(m.pose.Position) {
		const farOutside = 100
		m.outside = max(m.chart.Shore.Clearance(m.pose.Position, farOutside), 1e-3)
	}
}

// keepTime moves the survey's clock on to any later time that a peer has recorded, so that a vehicle that
// was off, or started late, counts as the others do. It dates the survey once the autopilot knows the date.
func (m *mission) keepTime(in Input) {
	if !m.started {
		return
	}
	m.startsAt = min(m.startsAt, m.now-time.Duration(m.picture.Latest)*time.Second)
	if m.picture.Epoch != 0 {
		return
	}
	for _, heard := range in.Autopilot {
		if clock, ok := heard.Body.(*common.MessageSystemTime); ok && heard.System == m.driver.State().System {
			const earliestPlausible = 1_600_000_000
			if unix := int64(clock.TimeUnixUsec / 1e6); unix > earliestPlausible {
				m.log(record.Epoch{Unix: unix - int64(m.seconds())})
				return
			}
		}
	}
}

// elapsed returns the time since the survey began.
func (m *mission) elapsed() time.Duration {
	if !m.started {
		return 0
	}
	return m.now - m.startsAt
}

func (m *mission) seconds() int { return int(m.elapsed() / time.Second) }
