package pilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// modes holds the mode and the arming, and refuses the changes that the firmware would.
type modes struct {
	firmware *firmware
	guidance *guidance
	say      func(severity common.MAV_SEVERITY, text string)
	locateAt time.Duration // until then there is no position

	mode     uint32
	armed    bool
	launched bool // it has been armed since it booted
	changed  bool // since the last heartbeat
}

func (m *modes) boot() {
	m.mode, m.armed, m.launched, m.changed = m.firmware.bootMode, false, false, false
	m.guidance.reset(m.firmware.modes[m.mode])
}

// allowsMode tells whether a request for a mode would be granted, and otherwise says why not if the firmware does.
func (m *modes) allowsMode(now time.Duration, mode uint32) bool {
	behaviour, known := m.firmware.modes[mode]
	if known && m.armed && behaviour != drifts && behaviour != surfaces && now < m.locateAt {
		m.say(common.MAV_SEVERITY_WARNING, "Mode change failed: requires position")
		return false
	}
	return known && (!m.armed || mode != autopilot.PX4Offboard || m.guidance.fresh(now))
}

// askArming arms or disarms if the firmware's checks allow it, and tells whether they did.
func (m *modes) askArming(now time.Duration, arm bool) bool {
	switch {
	case !arm || m.armed:
	case now < m.locateAt:
		m.say(common.MAV_SEVERITY_CRITICAL, "Arm: AHRS: waiting for home")
		return false
	case m.firmware.modes[m.mode] == returnsHome:
		m.say(common.MAV_SEVERITY_CRITICAL, "Arm: Mode not armable")
		return false
	case m.mode == autopilot.PX4Offboard && !m.guidance.fresh(now):
		return false
	}
	m.setArmed(arm)
	return true
}

func (m *modes) enter(mode uint32) {
	if mode != m.mode {
		m.mode, m.changed = mode, true
		m.guidance.behave(m.firmware.modes[mode])
	}
}

func (m *modes) setArmed(armed bool) {
	m.armed, m.launched, m.changed = armed, m.launched || armed, true
}

// takeChange tells whether a heartbeat is due at once, as ArduPilot sends one on a change. PX4 lets it wait for the next.
func (m *modes) takeChange() bool {
	changed := m.changed
	m.changed = false
	return changed && m.firmware.family != autopilot.PX4
}
