package pilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	groundStationSystem = 255
	roverFailsafeDelay  = 1500 * time.Millisecond
	leakRepeat          = 20 * time.Second
	surfaceOnLeak       = 2 // FS_LEAK_ENABLE
	px4HoldOnLoss       = 5 // COM_OBL_RC_ACT
)

// failsafes are the autopilot's own protections: against a lost ground station, a leak, and set-points that cease.
type failsafes struct {
	modes    *modes
	guidance *guidance
	params   *parameters
	say      func(severity common.MAV_SEVERITY, text string)
	firmware *firmware

	groundHeard   bool
	groundAt      time.Duration
	groundLost    bool
	setpointsLost bool
	leaking       bool
	nextLeakText  time.Duration
}

// boot forgets all but a leak, which a restart does not mend.
func (f *failsafes) boot() {
	f.groundHeard, f.groundLost, f.setpointsLost, f.nextLeakText = false, false, false, 0
}

func (f *failsafes) tripped() bool { return f.groundLost || f.setpointsLost || f.leaking }

// onHeartbeat feeds the ground-station failsafe. Recovery does not bring the old mode back.
func (f *failsafes) onHeartbeat(now time.Duration, system uint8) {
	if system == groundStationSystem {
		f.groundHeard, f.groundAt, f.groundLost = true, now, false
	}
}

// onModeChosen ends the failsafe for lost set-points.
func (f *failsafes) onModeChosen() { f.setpointsLost = false }

func (f *failsafes) check(now time.Duration) {
	if f.groundHeard && !f.groundLost && f.modes.armed && f.params.value("FS_GCS_ENABLE") != 0 {
		timeout := time.Duration(f.params.value("FS_GCS_TIMEOUT") * float64(time.Second))
		if now-f.groundAt > timeout+roverFailsafeDelay {
			f.groundLost = true
			f.say(common.MAV_SEVERITY_WARNING, "GCS Failsafe")
			f.modes.enter(f.firmware.holdMode)
		}
	}
	if f.leaking && now >= f.nextLeakText {
		f.nextLeakText = now + leakRepeat
		f.say(common.MAV_SEVERITY_CRITICAL, "Leak Detected")
		if f.params.value("FS_LEAK_ENABLE") == surfaceOnLeak {
			f.modes.enter(autopilot.SubSurface)
		}
	}
	if f.firmware.family == autopilot.PX4 {
		f.checkOffboard(now)
	}
}

// checkOffboard leaves OFFBOARD when set-points cease, and goes back by itself when they resume.
func (f *failsafes) checkOffboard(now time.Duration) {
	switch {
	case f.setpointsLost && f.guidance.fresh(now):
		f.setpointsLost = false
		f.modes.enter(autopilot.PX4Offboard)
	case f.modes.armed && f.modes.mode == autopilot.PX4Offboard && !f.guidance.fresh(now):
		f.setpointsLost = true
		if f.params.value("COM_OBL_RC_ACT") == px4HoldOnLoss {
			f.modes.enter(autopilot.PX4Hold)
		} else {
			f.modes.enter(autopilot.PX4Return)
		}
	}
}
