package companion

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

// navigation is where the vehicle is, and what time of the survey it is.
type navigation struct {
	pose     steering.Pose
	velocity geo.Vec
	fixAt    time.Duration
	fresh    bool // the pose came in this step
	located  bool // it is to be trusted
	placed   bool // there has been one

	jumps jumpWatch

	outside   float64 // metres beyond the fence
	checkedAt time.Duration

	started  bool
	startsAt time.Duration // when the survey began, on the core's clock
}

// locate places the autopilot's latest pose on the chart.
func (m *mission) locate(in Input) {
	pose := &m.driver.State().Pose
	// Until the autopilot first trusts its position, leaps are only the estimator settling.
	arrived := m.placed && pose.At != m.jumps.last.at || !m.placed && pose.Good
	if arrived {
		frame := &m.chart.Frame
		next := fix{at: pose.At, position: frame.ToLocal(pose.Position), velocity: frame.FromEastNorth(geo.Vec{X: pose.East, Y: pose.North})}
		if !m.placed {
			m.jumps.last = next
		}
		m.jumps.observe(next, 5*pose.Error+m.chart.Size/100)
	}
	m.located = pose.Good && !m.jumped()
	if m.fresh = m.located && (pose.At != m.fixAt || !m.placed); m.fresh {
		m.pose = steering.Pose{Position: m.jumps.last.position, Heading: m.chart.Frame.Direction(pose.Heading), Error: pose.Error}
		m.pose.Velocity, m.pose.Drift = m.jumps.last.velocity, m.chart.Frame.FromEastNorth(pose.Drift)
		m.velocity, m.fixAt, m.placed = m.jumps.last.velocity, pose.At, true
		m.watchFence()
	} else if !m.located {
		m.velocity = geo.Vec{} // it is holding, and peers must not reckon it onwards
	}
	m.keepTime(in)
}

func (m *mission) jumped() bool { return m.jumps.jumped() }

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
