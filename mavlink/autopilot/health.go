package autopilot

import (
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	batteryTimeout = 10 * time.Second
	// textMemory is how long a status text may explain a refusal or a failsafe.
	textMemory = 3 * time.Second
	// leakMemory outlasts the 20 s after which ArduSub repeats its warning.
	leakMemory       = 45 * time.Second
	unnamedFailsafe  = "the autopilot reports a failsafe"
	radioControlLost = "radio control is lost"
)

// statusText is a text from the autopilot, and when it came.
type statusText struct {
	text string
	at   time.Duration
}

func (s statusText) recent(now time.Duration) bool { return s.text != "" && now-s.at <= textMemory }

// healthMonitor follows the battery and the autopilot's warnings, to name the cause of a refusal or a failsafe.
type healthMonitor struct {
	battery  Battery
	failsafe string
	leak     bool

	objection  statusText // why it would not arm or change mode
	alarm      statusText // what may have set off a failsafe
	leakAt     time.Duration
	unhealthy  common.MAV_SYS_STATUS_SENSOR
	hasBattery bool
	batteryID  uint8
}

// onBattery follows the lowest-numbered battery that knows its charge.
func (h *healthMonitor) onBattery(now time.Duration, m *common.MessageBatteryStatus) {
	if m.BatteryRemaining < 0 || m.BatteryRemaining > 100 || h.hasBattery && m.Id > h.batteryID {
		return
	}
	h.hasBattery, h.batteryID = true, m.Id
	h.battery = Battery{At: now, Known: true, Remaining: float64(m.BatteryRemaining) / 100}
}

func (h *healthMonitor) onSystemStatus(now time.Duration, m *common.MessageSysStatus) {
	h.unhealthy = m.OnboardControlSensorsPresent & m.OnboardControlSensorsEnabled &^ m.OnboardControlSensorsHealth
	if !h.hasBattery && m.BatteryRemaining >= 0 && m.BatteryRemaining <= 100 && m.VoltageBattery > 0 {
		h.battery = Battery{At: now, Known: true, Remaining: float64(m.BatteryRemaining) / 100}
	}
}

func (h *healthMonitor) age(now time.Duration) {
	h.battery.Known = h.battery.Known && now-h.battery.At <= batteryTimeout
	h.leak = h.leak && now-h.leakAt <= leakMemory
}

// onStatus takes the state from a heartbeat. A failsafe keeps the name that it was last given until it ends.
func (h *healthMonitor) onStatus(now time.Duration, status common.MAV_STATE) {
	switch named := h.failsafe != "" && h.failsafe != unnamedFailsafe; {
	case status != common.MAV_STATE_CRITICAL && status != common.MAV_STATE_EMERGENCY && status != common.MAV_STATE_FLIGHT_TERMINATION:
		h.failsafe = ""
	case h.alarm.recent(now):
		h.failsafe = h.alarm.text
	case named:
	case h.unhealthy&common.MAV_SYS_STATUS_SENSOR_RC_RECEIVER != 0:
		h.failsafe = radioControlLost
	default:
		h.failsafe = unnamedFailsafe
	}
}

// onText notes a warning. If it is a reason for not arming or not changing mode, it is returned.
func (h *healthMonitor) onText(now time.Duration, m *common.MessageStatustext) (objection string) {
	if m.Severity > common.MAV_SEVERITY_WARNING || m.ChunkSeq > 0 {
		return ""
	}
	text := strings.TrimSpace(m.Text)
	switch lower := strings.ToLower(text); {
	case containsAny(lower, "cleared", "recovered", "regained"):
	case containsAny(lower, "arm:", "arming denied", "preflight fail", "mode change", "mode failed"):
		h.objection = statusText{text, now}
		// This is the only word of a loss that began before Shoal was listening.
		if strings.Contains(lower, "radio failsafe") {
			h.alarm = statusText{radioControlLost, now}
		}
		return text
	case strings.Contains(lower, "leak detected"):
		h.leak, h.leakAt, h.alarm = true, now, statusText{text, now}
	case containsAny(lower, "failsafe", "lost", "breach", "battery", "crash", "critical", "ekf variance"):
		h.alarm = statusText{text, now}
	}
	return ""
}

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

// refusalReason prefers the autopilot's own words. PX4 sends none that can be read without its event catalogue.
func (h *healthMonitor) refusalReason(now time.Duration, result common.MAV_RESULT, positionProblem string) string {
	sensors := h.unhealthy &^ common.MAV_SYS_STATUS_PREARM_CHECK
	switch {
	case h.objection.recent(now):
		return h.objection.text
	case positionProblem != "":
		return positionProblem
	case sensors != 0:
		names := strings.NewReplacer("MAV_SYS_STATUS_SENSOR_", "", "MAV_SYS_STATUS_", "", " |", ",").Replace(sensors.String())
		return "unhealthy: " + plainName(names, "")
	case h.unhealthy != 0:
		return "the pre-arm checks fail; the ground station shows which"
	}
	return "the autopilot answered \"" + plainName(result.String(), "MAV_RESULT_") + "\""
}
