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

// failsafes is which of the autopilot's own protections have tripped.
type failsafes struct {
	groundHeard   bool
	groundAt      time.Duration
	groundLost    bool
	setpointsLost bool
	nextLeakText  time.Duration
}

func (a *Autopilot) inFailsafe() bool {
	return a.failsafes.groundLost || a.failsafes.setpointsLost || a.faults.leaking
}

// onHeartbeat feeds the ground-station failsafe. Recovery does not bring the old mode back.
func (a *Autopilot) onHeartbeat(system uint8) {
	if f := &a.failsafes; system == groundStationSystem {
		f.groundHeard, f.groundAt, f.groundLost = true, a.now, false
	}
}

func (a *Autopilot) checkFailsafes() {
	f := &a.failsafes
	if f.groundHeard && !f.groundLost && a.armed && a.param("FS_GCS_ENABLE") != 0 {
		timeout := time.Duration(a.param("FS_GCS_TIMEOUT") * float64(time.Second))
		if a.now-f.groundAt > timeout+roverFailsafeDelay {
			f.groundLost = true
			a.say(common.MAV_SEVERITY_WARNING, "GCS Failsafe")
			a.enter(a.firmware.holdMode)
		}
	}
	if a.faults.leaking && a.now >= f.nextLeakText {
		f.nextLeakText = a.now + leakRepeat
		a.say(common.MAV_SEVERITY_CRITICAL, "Leak Detected")
		if a.param("FS_LEAK_ENABLE") == surfaceOnLeak {
			a.enter(autopilot.SubSurface)
		}
	}
	if a.firmware.family == autopilot.PX4 {
		a.checkOffboard()
	}
}

// checkOffboard leaves OFFBOARD when set-points cease, and goes back by itself when they resume.
func (a *Autopilot) checkOffboard() {
	switch f := &a.failsafes; {
	case f.setpointsLost && a.setpointFresh():
		a.SetMode(autopilot.PX4Offboard)
	case a.armed && a.mode == autopilot.PX4Offboard && !a.setpointFresh():
		f.setpointsLost = true
		if a.param("COM_OBL_RC_ACT") == px4HoldOnLoss {
			a.enter(autopilot.PX4Hold)
		} else {
			a.enter(autopilot.PX4Return)
		}
	}
}
