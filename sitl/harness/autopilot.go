package harness

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// autopilotState follows what an autopilot says of itself, and gives it the scenario's battery.
type autopilotState struct {
	endurance time.Duration // 0 leaves the firmware's own battery alone
	used      time.Duration // how long it has been armed
	clock     time.Duration

	armed, armable bool
	armingText     string // its last complaint about arming
	offboard       bool   // PX4 obeys set-points
	failsafe       bool
}

// observe takes a message at a time on the firmware's clock. It rewrites any charge that the message reports.
func (a *autopilotState) observe(clock time.Duration, body message.Message) {
	if a.armed {
		a.used += clock - a.clock
	}
	a.clock = clock
	switch body := body.(type) {
	case *common.MessageHeartbeat:
		a.offboard = body.Autopilot == common.MAV_AUTOPILOT_PX4 && body.CustomMode == autopilot.PX4Offboard
		a.armed, a.failsafe = body.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0, body.SystemStatus == common.MAV_STATE_CRITICAL
	case *common.MessageSysStatus:
		a.armable = body.OnboardControlSensorsHealth&common.MAV_SYS_STATUS_PREARM_CHECK != 0
		a.replaceCharge(&body.BatteryRemaining)
	case *common.MessageBatteryStatus:
		a.replaceCharge(&body.BatteryRemaining)
	case *common.MessageStatustext:
		if strings.Contains(body.Text, "Arm:") {
			a.armingText = body.Text
		}
	}
}

func (a *autopilotState) replaceCharge(percent *int8) {
	if a.endurance > 0 {
		*percent = int8(math.Round(100 * max(0, 1-a.used.Seconds()/a.endurance.Seconds())))
	}
}

func (a *autopilotState) batteryFlat() bool { return a.endurance > 0 && a.used >= a.endurance }
