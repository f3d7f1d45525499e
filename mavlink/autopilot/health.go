package autopilot

import (
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	batteryTimeout = 10 * time.Second
	// textMemory is how long a status text may explain a refusal or a failsafe.
	textMemory = 3 * time.Second
	// leakMemory outlasts the 20 s after which ArduSub repeats its warning.
	leakMemory      = 45 * time.Second
	unnamedFailsafe = "the autopilot reports a failsafe"
)

// remark is a status text and when it came.
type remark struct {
	text string
	at   time.Duration
}

func (r remark) recent(now time.Duration) bool { return r.text != "" && now-r.at <= textMemory }

// health gathers the autopilot's complaints, to name the cause of a refusal or a failsafe.
type health struct {
	objection remark
	alarm     remark
	leakAt    time.Duration
	refused   string
	refusedAt time.Duration
	unhealthy common.MAV_SYS_STATUS_SENSOR

	hasBattery bool
	batteryID  uint8
}

// onBattery follows the lowest-numbered battery that knows its charge.
func (d *Driver) onBattery(now time.Duration, m *common.MessageBatteryStatus) {
	h := &d.health
	if m.BatteryRemaining < 0 || m.BatteryRemaining > 100 || h.hasBattery && m.Id > h.batteryID {
		return
	}
	h.hasBattery, h.batteryID = true, m.Id
	d.state.Battery = Battery{At: now, Known: true, Remaining: float64(m.BatteryRemaining) / 100}
}

func (d *Driver) onSystemStatus(now time.Duration, m *common.MessageSysStatus) {
	d.health.unhealthy = m.OnboardControlSensorsPresent & m.OnboardControlSensorsEnabled &^ m.OnboardControlSensorsHealth
	if !d.health.hasBattery && m.BatteryRemaining >= 0 && m.BatteryRemaining <= 100 && m.VoltageBattery > 0 {
		d.state.Battery = Battery{At: now, Known: true, Remaining: float64(m.BatteryRemaining) / 100}
	}
}

func (d *Driver) ageHealth(now time.Duration) {
	if now-d.state.Battery.At > batteryTimeout {
		d.state.Battery.Known = false
	}
	if now-d.health.leakAt > leakMemory {
		d.state.Leak = false
	}
}

func (d *Driver) onStatus(now time.Duration, status common.MAV_STATE) {
	switch {
	case status != common.MAV_STATE_CRITICAL && status != common.MAV_STATE_EMERGENCY && status != common.MAV_STATE_FLIGHT_TERMINATION:
		d.state.Failsafe = ""
	case d.health.alarm.recent(now):
		d.state.Failsafe = d.health.alarm.text
	case d.state.Failsafe == "":
		d.state.Failsafe = unnamedFailsafe
	}
}

func (d *Driver) onText(now time.Duration, m *common.MessageStatustext) {
	if m.Severity > common.MAV_SEVERITY_WARNING || m.ChunkSeq > 0 {
		return
	}
	h, text := &d.health, strings.TrimSpace(m.Text)
	lower := strings.ToLower(text)
	switch {
	case containsAny(lower, "cleared", "recovered", "regained"):
	case containsAny(lower, "arm:", "arming denied", "preflight fail", "mode change", "mode failed"):
		h.objection = remark{text, now}
		// The reason may trail the refusal.
		if d.state.Control == Engaging && h.refused != "" && now-h.refusedAt < modeRetry {
			d.state.Refusal = h.refused + " was refused: " + text
		}
	case strings.Contains(lower, "leak detected"):
		d.state.Leak, h.leakAt, h.alarm = true, now, remark{text, now}
	case containsAny(lower, "failsafe", "lost", "breach", "battery", "crash", "critical", "ekf variance"):
		h.alarm = remark{text, now}
	}
}

func containsAny(text string, parts ...string) bool {
	for _, part := range parts {
		if strings.Contains(text, part) {
			return true
		}
	}
	return false
}

// refusalReason prefers the autopilot's own words. PX4 sends none that can be read without its event catalogue.
func (d *Driver) refusalReason(now time.Duration, result common.MAV_RESULT) string {
	sensors := d.health.unhealthy &^ common.MAV_SYS_STATUS_PREARM_CHECK
	switch {
	case d.health.objection.recent(now):
		return d.health.objection.text
	case !d.state.Pose.Good:
		return d.state.Pose.Doubt
	case sensors != 0:
		names := strings.NewReplacer("MAV_SYS_STATUS_SENSOR_", "", "MAV_SYS_STATUS_", "", " |", ",").Replace(sensors.String())
		return "unhealthy: " + plainName(names, "")
	case d.health.unhealthy != 0:
		return "the pre-arm checks fail; the ground station shows which"
	}
	return "the autopilot answered \"" + plainName(result.String(), "MAV_RESULT_") + "\""
}
