package autopilot

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	heartbeatPeriod  = time.Second
	heartbeatTimeout = 3500 * time.Millisecond
	// An autopilot forwards other vehicles' heartbeats. One heard this soon after the first could as well be ours.
	ambiguousWithin = 3 * time.Second
)

// Config is what the caller chooses. The zero value suits a real vehicle.
type Config struct {
	System      uint8 // the autopilot's system id; 0 takes the one that is heard
	IgnoreFence bool  // do not download the fence, because the caller has its area from elsewhere
}

// Driver talks to one autopilot. Call Handle for each message from it, then Flush, about five times a second.
type Driver struct {
	config   Config
	state    State
	firmware firmware // nil until a vehicle that Shoal can drive is heard
	out      []message.Message

	firstHeard, lastHeard time.Duration
	mode                  uint32
	wrongVehicle          string
	ambiguity             string
	beat                  common.MessageHeartbeat
	beatTimer             timer

	control control
	helm    helm
	streams streams
	fix     fix
	health  health
	sectors sectors
	params  params
	fence   fenceReader
}

// New returns a driver that has heard nothing yet.
func New(config Config) *Driver {
	return &Driver{
		config: config,
		state:  State{Pose: Pose{Doubt: noPosition}},
		beat: common.MessageHeartbeat{
			Type:           common.MAV_TYPE_ONBOARD_CONTROLLER,
			Autopilot:      common.MAV_AUTOPILOT_INVALID,
			SystemStatus:   common.MAV_STATE_ACTIVE,
			MavlinkVersion: 3,
		},
	}
}

// State returns the driver's own state, which Handle and Flush keep current. The caller must not change it.
func (d *Driver) State() *State { return &d.state }

// Handle takes in a message from the autopilot's link. Those of other systems are ignored.
func (d *Driver) Handle(now time.Duration, m mavlink.Message) {
	if beat, ok := m.Body.(*common.MessageHeartbeat); ok {
		d.onHeartbeat(now, m, beat)
		return
	}
	if m.System != d.state.System || d.firmware == nil {
		return
	}
	// A range sensor may be a component of its own.
	switch body := m.Body.(type) {
	case *common.MessageObstacleDistance:
		d.onScan(now, body)
	case *common.MessageDistanceSensor:
		d.onDistance(now, body)
	default:
		if m.Component == mavlink.AutopilotComponent {
			d.onTelemetry(now, m.Body)
		}
	}
}

func (d *Driver) onTelemetry(now time.Duration, body message.Message) {
	switch body := body.(type) {
	case *common.MessageGlobalPositionInt:
		d.onPosition(now, body)
	case *common.MessageGpsRawInt:
		d.onGPS(body)
	case *ardupilotmega.MessageEkfStatusReport:
		d.onEKFStatus(now, body)
	case *common.MessageEstimatorStatus:
		d.onEstimatorStatus(now, body)
	case *common.MessageBatteryStatus:
		d.onBattery(now, body)
	case *common.MessageSysStatus:
		d.onSystemStatus(now, body)
	case *common.MessageStatustext:
		d.onText(now, body)
	case *common.MessageCommandAck:
		d.onAck(now, body)
	case *common.MessageAutopilotVersion:
		d.onVersion(body)
	case *common.MessageParamValue:
		d.onParam(body)
	case *common.MessageMissionCount:
		d.onFenceCount(now, body)
	case *common.MessageMissionItemInt:
		d.onFenceItem(now, body)
	case *common.MessageMissionAck:
		d.onFenceRefusal(now, body)
	case *common.MessageMissionCurrent:
		d.onFenceID(now, body.FenceId)
	}
}

func (d *Driver) onHeartbeat(now time.Duration, m mavlink.Message, beat *common.MessageHeartbeat) {
	if m.Component != mavlink.AutopilotComponent || m.System == 0 ||
		beat.Autopilot == common.MAV_AUTOPILOT_INVALID || beat.Type == common.MAV_TYPE_GCS {
		return
	}
	if d.config.System != 0 && m.System != d.config.System {
		return
	}
	if d.state.System == 0 {
		d.state.System, d.firstHeard = m.System, now
	}
	if m.System != d.state.System {
		if now-d.firstHeard < ambiguousWithin {
			d.ambiguity = fmt.Sprintf("autopilots %d and %d are both heard on this link: say which system id is this vehicle's",
				d.state.System, m.System)
			d.judgeFitness()
		}
		return
	}
	if !d.state.Alive {
		d.startAfresh()
	}
	d.state.Alive, d.lastHeard = true, now
	d.firmware, d.wrongVehicle = recognise(beat)
	d.judgeFitness()
	if d.firmware == nil {
		return
	}
	traits := d.firmware.traits()
	d.state.Firmware, d.state.Family, d.state.Dives = traits.name, traits.family, traits.family == ArduSub
	d.onStatus(now, beat.SystemStatus)
	d.onMode(now, beat.CustomMode, beat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0)
}

// startAfresh forgets what a reboot or a spell of silence may have made untrue.
func (d *Driver) startAfresh() {
	d.streams = streams{}
	d.fence.doubt()
}

func (d *Driver) judgeFitness() {
	switch {
	case d.ambiguity != "":
		d.state.Unfit = d.ambiguity
	case d.fix.conflict != "":
		d.state.Unfit = d.fix.conflict
	default:
		d.state.Unfit = d.wrongVehicle
	}
}

// Flush ages the state and returns what to send, as component 191 of State().System.
// The slice and its messages are valid until the next Flush.
//
// It returns nothing while the autopilot is silent: a ground station counts any message
// from the vehicle's system as a sign that the autopilot lives.
func (d *Driver) Flush(now time.Duration) []message.Message {
	d.out = d.out[:0]
	if now-d.lastHeard > heartbeatTimeout {
		d.state.Alive = false
	}
	d.judgePose(now)
	d.ageHealth(now)
	if !d.state.Alive {
		return d.out
	}
	if d.beatTimer.due(now, heartbeatPeriod) {
		d.send(&d.beat)
	}
	if d.firmware == nil {
		return d.out
	}
	d.flushControl(now)
	d.flushStreams(now)
	d.flushFence(now)
	d.flushParams(now)
	return d.out
}

func (d *Driver) send(m message.Message) { d.out = append(d.out, m) }

func (d *Driver) command(id common.MAV_CMD, p1, p2, p3 float32) {
	d.send(&common.MessageCommandLong{
		TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent,
		Command: id, Param1: p1, Param2: p2, Param3: p3,
	})
}

func (d *Driver) onAck(now time.Duration, ack *common.MessageCommandAck) {
	if !d.addressedToUs(ack.TargetSystem, ack.TargetComponent) || ack.Result == common.MAV_RESULT_IN_PROGRESS {
		return
	}
	switch ack.Command {
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		d.streams.advance()
	case common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_COMPONENT_ARM_DISARM:
		d.onControlAck(now, ack)
	}
}

// addressedToUs tells our answers from a ground station's on a shared link.
func (d *Driver) addressedToUs(system, component uint8) bool {
	return (system == 0 || system == d.state.System) && (component == 0 || component == mavlink.CompanionComponent)
}

// timer paces something that repeats. The zero value is due at once.
type timer struct{ next time.Duration }

// due tells whether the time has come, and if so sets the next. A late call does not slow the average rate.
func (t *timer) due(now, period time.Duration) bool {
	if now < t.next {
		return false
	}
	if t.next == 0 || now-t.next >= period/2 {
		t.next = now
	}
	t.next += period
	return true
}
