package companion

import (
	"math"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// followRoute sends the set-point for this step, and notes how the route has fared.
func (m *mission) followRoute() {
	wasUnderway := m.helm.Underway()
	course, blocked := m.helm.Steer(m.now.Seconds(), m.pose, m.vessels)
	m.hold(course)
	if m.helm.Cornered() {
		m.countAsStuck()
	}
	if !wasUnderway || m.helm.Underway() {
		return
	}
	if m.homeward.begun {
		m.homeward.begun, m.homeward.arrived = false, !blocked
		return
	}
	if m.scene.Progress = care.Arrived; blocked {
		m.scene.Progress = care.Blocked
	} else if m.recorder.Corners() > 0 {
		m.cut() // so that the strategy, and the fleet, see all that has been done
	}
}

func (m *mission) hold(course steering.Course) {
	m.steer(autopilot.Setpoint{Heading: m.chart.Frame.Bearing(course.Direction), Speed: m.deadManSpeed(course)})
}

// countAsStuck notes the speed that a stopped vehicle would be making, so that it is found to make no progress
// and gives up its share.
func (m *mission) countAsStuck() { m.speed = m.Settings.Speed }

// deadManSpeed slows a vehicle that is heading for the fence, so that if this set-point were the daemon's
// last it would still come to rest inside, whatever the stand-off.
func (m *mission) deadManSpeed(course steering.Course) float64 {
	const (
		runOn   = 5.5 // seconds at speed: the set-point's life, then stopping
		slowest = 0.2 // of the survey's speed; it must still be able to reach a fence with no stand-off
	)
	speed, from := course.Speed, m.pose.Position
	if m.Settings.TurnRadius == 0 || m.outside > 0 {
		return speed
	}
	for speed > slowest*m.Settings.Speed && !m.chart.Shore.Clear(geo.Segment{A: from, B: from.Add(course.Direction.Scale(runOn * speed))}, 0) {
		speed *= 0.9
	}
	return speed
}

// nearestWater returns a place near p that keeps the stand-off.
func (m *mission) nearestWater(p geo.Vec) (geo.Vec, bool) {
	const bearings, rings = 24, 40
	step := max(m.Settings.HullRadius, m.chart.Margin()/4)
	for ring := 1; ring <= rings; ring++ {
		for i := range bearings {
			if place := p.Add(geo.Polar(step*float64(ring), 2*math.Pi*float64(i)/bearings)); m.picture.Map.Navigable(place, step) {
				return place, true
			}
		}
	}
	return p, false
}

// reenter makes straight for the water from just outside the fence, where no route can begin. It goes on until
// it is a turn's width inside: a boat that stopped on the line would drift out again.
func (m *mission) reenter() {
	course := steering.Course{Direction: m.pose.Heading}
	place, found := m.nearestWater(m.pose.Position)
	mayBeInside := !m.reentering && m.outside < 3*m.pose.Error
	if found && mayBeInside && m.helm.BowOnToShore(m.pose, place) {
		m.hold(course)
		m.countAsStuck()
		return
	}
	if found {
		course = steering.Course{Direction: place.Sub(m.pose.Position).Unit(), Speed: m.Settings.Speed / 2}
	}
	room := min(m.Settings.TurnRadius, m.Settings.Standoff/2)
	m.reentering = found && (m.outside > 0 || m.chart.Shore.Clearance(m.pose.Position, room) < room)
	m.hold(course)
}
