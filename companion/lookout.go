package companion

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// lookout is the state of charting obstacles.
type lookout struct {
	lastScan     uint32
	restingSince time.Duration
	restedAt     []geo.Vec // where the vehicle has lain still, and so may have been taken for a rock
	restsChecked int       // the map's revision when they last were
}

// lookOut shares the obstacles that the range sensor and any scanning sonar have found.
func (m *mission) lookOut(beams []sonar.Beam) {
	if !m.located {
		return
	}
	now := m.now.Seconds()
	var marks record.Marks
	if ranges := &m.driver.State().Ranges; ranges.Scan != m.lastScan && m.started {
		m.lastScan = ranges.Scan
		scan := steering.Scan{First: ranges.First, Width: ranges.Width, Max: ranges.Max, Distances: ranges.Distances}
		marks = m.helm.Look(now, m.pose, scan, m.vessels)
	}
	for _, beam := range beams {
		if beam.Blocked && m.started {
			const beamWidth = 0.035 // radians
			marks = append(marks, m.helm.Hear(now, m.pose, beam.To, beamWidth*beam.From.Dist(beam.To), m.vessels)...)
		}
	}
	if marks = append(marks, m.strikeOwnHull()...); len(marks) > 0 {
		m.log(marks)
	}
}

// strikeOwnHull withdraws marks that others have made of this vehicle: it knows that no rock is there.
func (m *mission) strikeOwnHull() (marks record.Marks) {
	const mostRests = 64
	reach := 2.5 * m.Settings.HullRadius
	if m.velocity.Len() > m.Settings.Speed/2 {
		m.restingSince = m.now
	}
	// The first place counts, however soon it is left: the hull may have lain there through a reboot.
	if n := len(m.restedAt); n == 0 || (m.now-m.restingSince > 2*time.Second && m.restedAt[n-1].Dist(m.pose.Position) > reach/4) {
		m.restedAt = append(m.restedAt[max(0, n+1-mostRests):], m.pose.Position)
		m.restsChecked = 0
	}
	chart := m.picture.Map
	if chart.Revision() == m.restsChecked || !m.able() {
		return nil
	}
	m.restsChecked = chart.Revision()
	for _, rest := range m.restedAt {
		for place := range chart.MarksNear(rest, reach) {
			if mark := chart.Toggled(place); !slices.Contains(marks, mark) {
				marks = append(marks, mark)
			}
		}
	}
	return marks
}
