package harness

import (
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
)

const noRadioControl = "it has no radio control, and will not arm without it: add --param FS_THR_ENABLE=0"

// autopilotState follows what an autopilot says of itself, and gives it the scenario's battery.
type autopilotState struct {
	battery *battery.Battery // nil leaves the firmware's own alone
	clock   time.Duration

	armed, armable bool
	objections     []objection // to arming, in the order in which they were first made
	offboard       bool        // PX4 obeys set-points
	failsafe       bool
}

// observe takes a message at a time on the firmware's clock, and the hull's speed through the water. It rewrites any
// charge that the message reports.
func (a *autopilotState) observe(clock time.Duration, throughWater float64, body message.Message) {
	if a.armed && a.battery != nil {
		a.battery.Drain(clock-a.clock, throughWater)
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
			a.noteObjection(body.Text)
		}
	}
}

// objection is a reason that ArduPilot gives for not arming, and when it last gave it.
type objection struct {
	text string
	at   time.Duration
}

// objectionRound is how long ArduPilot may take to list its objections, which it does every 30 s.
const objectionRound = 5 * time.Second

func (a *autopilotState) noteObjection(text string) {
	if i := slices.IndexFunc(a.objections, func(o objection) bool { return o.text == text }); i >= 0 {
		a.objections[i].at = a.clock
	} else {
		a.objections = append(a.objections, objection{text, a.clock})
	}
}

// whyNotArmable returns all of the latest objections, the oldest first. A later one may only follow from the wait,
// as when an unarmed boat has glided out of the fence.
func (a *autopilotState) whyNotArmable() string {
	var latest time.Duration
	for _, o := range a.objections {
		latest = max(latest, o.at)
	}
	var texts []string
	for _, o := range a.objections {
		switch {
		case latest-o.at > objectionRound:
		case strings.Contains(o.text, "Radio failsafe"):
			return noRadioControl
		default:
			texts = append(texts, o.text)
		}
	}
	return strings.Join(texts, "; ")
}

func (a *autopilotState) replaceCharge(percent *int8) {
	if a.battery != nil {
		*percent = a.battery.Percent()
	}
}

func (a *autopilotState) batteryFlat() bool { return a.battery != nil && a.battery.Flat() }

func (a *autopilotState) charge() float64 {
	if a.battery == nil {
		return 1
	}
	return a.battery.Charge()
}
