package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
)

// conduct applies the safety rules, and has the autopilot do what they allow.
func (c *Core) conduct() {
	if c.stopped {
		return
	}
	state, m := c.driver.State(), c.mission
	facts := safety.Facts{Speed: c.speed}
	if m != nil {
		m.addFacts(&facts)
	}
	before := c.verdict
	c.verdict, c.speed = c.monitor.Step(c.now, state, facts), 0
	if c.verdict != before {
		c.announce(before)
	}

	switch action := c.verdict.Action; {
	case action.Moves() && state.Control != autopilot.Engaged: // one begun only to surface has no leave to arm
		c.driver.Engage(c.config.Arm)
	case action == safety.Surface && state.Control == autopilot.Engaged:
		c.driver.Surface()
	case action == safety.Surface && state.Control == autopilot.Released && state.Mode == "GUIDED" && !c.driver.Stopping():
		c.driver.Engage(false) // it was left at depth by an earlier run, and only who steers may ask it to come up
	case action == safety.Hold:
		c.steer(autopilot.Setpoint{Heading: state.Pose.Heading})
	case action == safety.Wait && state.Control == autopilot.Engaging:
		c.driver.Release()
	}
	if m != nil {
		m.act()
	}
}

func (c *Core) steer(setpoint autopilot.Setpoint) {
	setpoint.Depth, setpoint.Height = c.config.Depth, c.config.Height
	// Acoustic news is too slow for a right of way, so submersibles keep apart by depth as well.
	const layers, layerGap = 6, 1.5
	if m := c.mission; m != nil && m.node.Timing().Heartbeat > 10*time.Second {
		layer := layerGap * float64((m.ID-1)%layers)
		if setpoint.Depth += layer; setpoint.Height > 0 {
			setpoint.Height += layer
		}
	}
	c.driver.Steer(setpoint)
	c.speed = setpoint.Speed
}

func (c *Core) announce(before safety.Verdict) {
	cause := c.verdict.Cause
	switch {
	case cause == before.Cause:
	case cause == safety.Finished:
		c.tell(Finished, "Survey finished")
	case cause.Fault():
		c.tell(Fault, "Not surveying: %s", cause)
	case cause != safety.None:
		c.tell(Conduct, "Not surveying: %s", cause)
	case before.Cause != safety.NotStarted:
		c.tell(Conduct, "Surveying again")
	}
	if m := c.mission; m != nil && m.started && c.verdict.Release && !before.Release && cause != safety.Recalled && cause != safety.Paused {
		m.log(record.Dropout{Time: m.seconds(), Vehicle: m.ID, Position: m.pose.Position, Cause: cause})
	}
}

func (m *mission) addFacts(facts *safety.Facts) {
	_, revision, known := m.driver.Fence()
	facts.ChartLoaded = true
	facts.FenceCurrent = m.FenceRevision == 0 || (known && revision == m.FenceRevision)
	facts.Position, facts.Outside, facts.Jumped = m.pose.Position, m.outside, m.jumped()
	facts.Done = m.standing.State == care.Stopped
	if m.cover.Lapse == sonar.Silent {
		facts.SonarSilent = m.now - m.cover.Since
	}
	if m.started && m.located && !m.hasHome {
		m.home, m.hasHome = m.pose.Position, true
	}
	if m.hasHome {
		facts.AtHome, facts.TimeHome = m.atHome(), m.timeHome()
	}
}
