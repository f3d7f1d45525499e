package harness

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

// pressStart gives each vehicle the operator's order, until it obeys.
func (t *Trial) pressStart() {
	for _, m := range t.living() {
		if m.health.Loaded && !m.health.Started {
			m.order(groundstation.Start)
		}
	}
}

func (m *member) order(action groundstation.Action) {
	m.forward(mavlink.Message{
		System: firmware.LauncherSystem, Component: firmware.LauncherComponent,
		Body: &common.MessageCommandLong{
			TargetSystem: uint8(m.id), TargetComponent: mavlink.CompanionComponent,
			Command: action.MAVCmd(), Param1: groundstation.ScopeVehicle,
		},
	})
}

// noticeTrip watches for PX4 leaving OFFBOARD by a failsafe, inside the fence and with its daemon running. Only some of
// its threads keep in step with its clock, so that happens whenever the computer keeps one of the others waiting.
func (t *Trial) noticeTrip(m *member, beat *common.MessageHeartbeat) {
	wasOffboard := m.offboard
	m.offboard = t.Firmware.Family == autopilot.PX4 && beat.CustomMode == autopilot.PX4Offboard
	m.failsafe = beat.SystemStatus == common.MAV_STATE_CRITICAL
	if wasOffboard && !m.offboard && m.failsafe && m.daemon != nil && !t.over && t.world.Truth.Shore.Contains(m.log.Last) {
		m.tripped = true
		t.trips++
		t.sayf("Vehicle %d's PX4 tripped a failsafe at %.0f s, and is told to resume. If that recurs, lower --speedup.",
			m.id, t.elapsed().Seconds())
	}
}

// resumeTripped does what an operator would: it chooses Hold, which ends PX4's failsafe, and then orders a resume.
func (t *Trial) resumeTripped() {
	const auto, hold = 4, 3
	for _, m := range t.living() {
		switch {
		case !m.tripped:
		case m.offboard:
			m.tripped = false
		case m.failsafe:
			m.autopilot.Command(common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), auto, hold)
		case m.health.Action == safety.HandsOff.String():
			m.order(groundstation.Resume)
		}
	}
}
