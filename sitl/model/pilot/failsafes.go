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

// protected is what the failsafes need of the autopilot.
type protected interface {
	Armed() bool
	Mode() uint32
	param(name string) float64
	setpointFresh() bool
	enter(mode uint32)
	say(severity common.MAV_SEVERITY, text string)
}

// failsafes are the autopilot's own protections: against a lost ground station, a leak, and set-points that cease.
type failsafes struct {
	vehicle  protected
	firmware *firmware

	groundHeard   bool
	groundAt      time.Duration
	groundLost    bool
	setpointsLost bool
	leaking       bool
	nextLeakText  time.Duration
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
	v := f.vehicle
	if f.groundHeard && !f.groundLost && v.Armed() && v.param("FS_GCS_ENABLE") != 0 {
		timeout := time.Duration(v.param("FS_GCS_TIMEOUT") * float64(time.Second))
		if now-f.groundAt > timeout+roverFailsafeDelay {
			f.groundLost = true
			v.say(common.MAV_SEVERITY_WARNING, "GCS Failsafe")
			v.enter(f.firmware.holdMode)
		}
	}
	if f.leaking && now >= f.nextLeakText {
		f.nextLeakText = now + leakRepeat
		v.say(common.MAV_SEVERITY_CRITICAL, "Leak Detected")
		if v.param("FS_LEAK_ENABLE") == surfaceOnLeak {
			v.enter(autopilot.SubSurface)
		}
	}
	if f.firmware.family == autopilot.PX4 {
		f.checkOffboard()
	}
}

// checkOffboard leaves OFFBOARD when set-points cease, and goes back by itself when they resume.
func (f *failsafes) checkOffboard() {
	switch v := f.vehicle; {
	case f.setpointsLost && v.setpointFresh():
		f.setpointsLost = false
		v.enter(autopilot.PX4Offboard)
	case v.Armed() && v.Mode() == autopilot.PX4Offboard && !v.setpointFresh():
		f.setpointsLost = true
		if v.param("COM_OBL_RC_ACT") == px4HoldOnLoss {
			v.enter(autopilot.PX4Hold)
		} else {
			v.enter(autopilot.PX4Return)
		}
	}
}
