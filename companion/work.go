package companion

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// work is the strategy's part of a mission.
type work struct {
	scene      care.Situation
	standing   care.Status
	worked     time.Duration // spent under way
	ageing     care.Battery  // for a battery that does not drain
	actedAt    time.Duration
	tailAt     time.Duration
	tailMemory safety.Memory

	homeward   homeward
	reentering bool // it has been outside the fence, and has yet to get clear of the shore
}

func (m *mission) newScene() care.Situation {
	m.standing.Task = care.None
	return care.Situation{
		Self:   care.Peer{Member: care.Member{ID: m.ID, Battery: care.BatteryForShare(1)}, Health: care.Alive, Able: true},
		Router: m.picture.Router, Targets: prior.NewProspects(m.chart, m.Prior, &m.picture.Fusion),
		Speed: m.Settings.Speed, TransitSpeed: m.Settings.TransitSpeed, TurnRadius: m.Settings.TurnRadius,
	}
}

func (m *mission) rules(shareTime float64) care.Rules {
	if m.Rules != nil {
		return *m.Rules
	}
	return care.RulesForShare(shareTime)
}

// act does what the safety rules have allowed.
func (m *mission) act() {
	if m.speed > 0 || m.helm.Underway() {
		m.worked += m.now - m.actedAt
	}
	m.actedAt = m.now
	engaged := m.driver.State().Control == autopilot.Engaged
	switch {
	case !engaged || !m.verdict.Action.Moves():
		m.interrupt()
		if m.verdict.Cause == safety.Finished { // water may yet open up
			m.consult()
		}
	case m.outside > 0 || m.reentering:
		m.interrupt()
		m.reenter()
	case m.verdict.Action == safety.GoHome:
		if m.verdict.Cause == safety.Finished {
			m.consult()
		} else {
			m.scene.Progress = care.Interrupted
		}
		m.goHome()
	default:
		if m.homeward.begun {
			m.interrupt()
		}
		m.homeward.arrived = false
		m.consult()
		m.followRoute()
	}
}

func (m *mission) interrupt() {
	if m.helm.Underway() {
		m.helm.Stop()
		m.scene.Progress = care.Interrupted
	}
	m.homeward.begun = false
}

// consult lets the strategy decide.
func (m *mission) consult() {
	scene := &m.scene
	if scene.ShareTime == 0 {
		scene.ShareTime = max(1, m.chart.Water.Area()/(m.chart.Size*m.Settings.Speed*float64(1+len(m.peers))))
		scene.Rules = m.rules(scene.ShareTime)
		m.ageing = care.BatteryForShare(scene.ShareTime)
		if m.Battery != nil {
			m.ageing = *m.Battery
		}
	}
	scene.Now, scene.Heading, scene.RouteLeft = m.elapsed().Seconds(), m.pose.Heading, m.helm.Left()
	scene.Footprint = coverage.Recorded(m.chart, m.brush())
	self := &scene.Self
	self.Position, self.State, self.Task, self.WorkLeft = m.pose.Position, m.standing.State, m.standing.Task, m.standing.WorkLeft
	self.Battery, self.Worked = m.ageing, m.worked.Seconds()
	if curve, known := m.monitor.Battery().Curve(); known {
		self.Battery, self.Worked = curve, 0
	}

	m.standing = m.Strategy.Step(scene, crew{m})
	scene.Progress = care.Arrived
	if m.helm.Underway() && !m.homeward.begun {
		scene.Progress = care.Underway
	}
}

// crew is the mission as its strategy may use it.
type crew struct{ m *mission }

func (c crew) Follow(points []geo.Vec, speed float64) {
	if len(points) > 0 || !c.m.homeward.begun {
		c.m.helm.Follow(c.m.pose.Position, points, speed)
		c.m.homeward.begun = false
	}
}

func (c crew) Extend(points []geo.Vec, speed float64) {
	c.m.helm.Extend(c.m.pose.Position, points, speed)
}

func (c crew) Publish(note []byte) { c.m.log(record.Note(note)) }

func (c crew) Report(game care.GameRecord) {
	game.Moves = slices.Clone(game.Moves)
	c.m.log(record.Game{Time: c.m.seconds(), GameRecord: game})
}
