package companion

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
)

// credit turns the measured track of a working sonar into swept water. Nothing else ever does.
type credit struct {
	recorder  *coverage.Recorder
	unvouched []fix // positions reached since the sonar was last heard
	sampledAt time.Duration
	cutAt     time.Duration
	previewAt time.Duration
}

// longestGap is the most time between two positions that a straight line may stand for.
const longestGap = 1100 * time.Millisecond

func (m *mission) newCredit() credit { return credit{recorder: coverage.NewRecorder(m.chart)} }

// brush is what the sonar searches at present, less the doubt in the position.
func (m *mission) brush() coverage.Footprint {
	brush := coverage.Footprint{Radius: min(m.Settings.Swath/2, m.cover.Reach), Blind: m.cover.Blind, Abeam: m.cover.Abeam}
	return brush.Narrowed(m.pose.Error + m.strokeSlack())
}

// strokeSlack trades a little swath for straighter strokes on a slow radio, which cannot carry every wobble of
// a noisy position.
func (m *mission) strokeSlack() float64 {
	const slowHeartbeat = 10 * time.Second
	if m.node.Timing().Heartbeat <= slowHeartbeat {
		return 0
	}
	return min(1.5*m.pose.Error, m.chart.Size/32)
}

// earning tells whether the water passing now counts as searched.
func (m *mission) earning() bool {
	const tooFast = 1.1
	speed := m.velocity.Len()
	return m.started && m.located && !m.stopped && m.cover.Lapse == sonar.Sensing &&
		m.driver.State().Control == autopilot.Engaged && m.verdict.Action != safety.Surface && m.verdict.Cause != safety.Finished &&
		(m.Settings.TransitSpeed == m.Settings.Speed || speed <= tooFast*m.Settings.Speed)
}

// creditTrack extends the open stroke, and logs it from time to time.
func (m *mission) creditTrack() {
	if !m.earning() || m.now-m.sampledAt > longestGap {
		m.lift()
		m.unvouched = m.unvouched[:0]
	}
	if !m.earning() {
		return
	}
	if m.fresh {
		m.unvouched, m.sampledAt = append(m.unvouched, fix{at: m.fixAt, position: m.pose.Position}), m.now
	}
	// A sonar is known to have stopped only some time after it has, so a position waits for a later ping.
	brush, vouched := m.brush(), 0
	m.recorder.Slack = m.strokeSlack()
	for ; vouched < len(m.unvouched) && m.unvouched[vouched].at <= m.cover.Heard; vouched++ {
		if m.recorder.Corners() == 0 {
			m.cutAt = m.now
		}
		m.recorder.Add(m.unvouched[vouched].position, brush)
	}
	if m.unvouched = slices.Delete(m.unvouched, 0, vouched); vouched == 0 {
		return
	}
	// On a slow radio, long strokes take less airtime.
	if period := max(15*time.Second, 6*m.node.Timing().Heartbeat); m.now-m.cutAt >= period || m.recorder.Differs(brush) {
		m.cut()
	} else if m.now-m.previewAt >= time.Second {
		m.preview()
	}
}

// preview puts the end of the open stroke on the vehicle's own map. It is drawn narrow enough to lie within
// whatever is logged for it, so that all maps still come out the same.
func (m *mission) preview() {
	m.previewAt = m.now
	if stroke, ok := m.recorder.Open(); ok {
		stroke.Path = stroke.Path[max(0, len(stroke.Path)-4):]
		last := len(stroke.Path) - 1
		if reach := 2 * m.Settings.TransitSpeed; stroke.Path[last].Dist(stroke.Path[last-1]) > reach {
			stroke.Path = stroke.Path[last-1:]
			stroke.Path[0] = stroke.Path[1].Add(stroke.Path[0].Sub(stroke.Path[1]).Unit().Scale(reach))
		}
		stroke.Footprint = stroke.Narrowed(4*m.chart.Grain() + 2*m.recorder.Slack)
		m.picture.Map.Sweep(stroke)
	}
}

// cut logs the open stroke, and goes on with another.
func (m *mission) cut() {
	m.cutAt = m.now
	m.logStroke(m.recorder.Cut(m.brush()))
}

// lift logs the open stroke, and leaves a break after it.
func (m *mission) lift() {
	if m.recorder.Corners() > 0 {
		m.logStroke(m.recorder.Finish())
	}
}

func (m *mission) logStroke(stroke coverage.Pass, ok bool) {
	if ok {
		m.log(record.Swept{Time: m.seconds(), Pass: stroke})
	}
}
