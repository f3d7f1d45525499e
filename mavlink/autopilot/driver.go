// Package autopilot drives ArduPilot Rover, ArduSub and PX4 through one interface.
// It does no I/O and reads no clock: messages and the time go in, and messages come out.
package autopilot

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	heartbeatPeriod  = time.Second
	heartbeatTimeout = 3500 * time.Millisecond
	// An autopilot forwards other vehicles' heartbeats. One heard this soon after the first could as well be ours.
	ambiguousWithin = 3 * time.Second
	// maxUnanswered is how many commands in a row may go unanswered before that is more than bad luck.
	maxUnanswered = 10
)

// Config is what the caller chooses. The zero value suits a real vehicle.
type Config struct {
	System      uint8 // the autopilot's system id; 0 takes the one that is heard
	Component   uint8 // Shoal's own component id; 0 means mavlink.CompanionComponent
	IgnoreFence bool  // do not download the fence, because the caller has its area from elsewhere
}

// Driver talks to one autopilot. Call Handle for each message from it, then Flush, about five times a second.
//
// The Driver itself only finds the autopilot by its heartbeat. It hands every other message to the component that
// deals with it, and gathers what they conclude in a State.
type Driver struct {
	config   Config
	state    State
	out      outbox
	firmware firmware // nil until a vehicle that Shoal can drive is heard

	firstHeard, lastHeard time.Duration
	wrongVehicle          string
	ambiguity             string
	heartbeat             common.MessageHeartbeat
	heartbeatTimer        timer

	position positionTracker
	health   healthMonitor
	ranges   rangeReader
	streams  streamRequester
	params   paramReader
	fence    fenceReader
	steering steering
	control  modeControl
}

// New returns a driver that has heard nothing yet.
func New(config Config) *Driver {
	component := cmp.Or(config.Component, mavlink.CompanionComponent)
	d := &Driver{
		config: config, state: State{Component: component, Pose: Pose{Problem: noPosition}},
		out: outbox{component: component}, heartbeat: mavlink.CompanionHeartbeat(),
	}
	d.position = positionTracker{pose: &d.state.Pose}
	d.ranges = rangeReader{level: &d.state.Ranges, bottom: &d.state.Bottom, sounder: &d.state.Rangefinder}
	d.fence = fenceReader{out: &d.out, params: &d.params}
	d.steering = steering{out: &d.out, pose: &d.state.Pose, bottom: &d.state.Bottom}
	d.control = modeControl{out: &d.out, setpoints: &d.steering}
	return d
}

// State returns the driver's own state, which its methods keep current. The caller must not change it.
func (d *Driver) State() *State { return &d.state }

// Engage asks for the mode that obeys set-points, and arms the vehicle if arm is set; otherwise it waits for
// someone else to. It keeps trying, with the reason in State.Refusal, until it succeeds or is overruled.
// Call it only on an operator's order: it is the one way out of Overruled.
func (d *Driver) Engage(arm bool) {
	d.control.engage(arm)
	d.publish()
}

// Steer sets the velocity to hold. It has no effect unless the state is Engaged, and lapses after a second.
func (d *Driver) Steer(want Setpoint) {
	if d.state.Control == Engaged {
		d.steering.set(want)
	}
}

// Hold stops the vehicle cleanly and lets go: the next Flush has a zero velocity and the change to a holding mode.
// It leaves alone a vehicle that Shoal is not steering. A boat in HOLD drifts; to keep station, Steer at speed 0.
func (d *Driver) Hold() {
	d.control.stop(false, d.state.Pose.Good)
	d.publish()
}

// Surface is Hold, except that a submersible comes up.
func (d *Driver) Surface() {
	d.control.stop(true, d.state.Pose.Good)
	d.publish()
}

// Stopping tells whether a Hold or Surface has yet to show in a heartbeat, and is still being repeated.
func (d *Driver) Stopping() bool { return d.control.stopping() && d.state.Alive }

// Release stops steering, and sends nothing more. The last set-point expires by itself.
func (d *Driver) Release() {
	d.control.release()
	d.publish()
}

// Param returns one of the autopilot's parameters. The first call starts the reading; call again until it is not pending.
func (d *Driver) Param(name string) (float64, ParamStatus) { return d.params.get(name) }

// Fence returns the autopilot's fence, which has no zones if none is stored. The revision counts from 1 and rises with each
// change. known is false until the first download ends, and from the first sign of a change until the new fence has been read:
// nothing may steer by the fence then. The caller must not change the zones.
func (d *Driver) Fence() (fence geo.Fence, revision int, known bool) { return d.fence.current() }

// Handle takes in a message from the autopilot's link.
func (d *Driver) Handle(now time.Duration, m mavlink.Message) {
	switch heartbeat, ok := m.Body.(*common.MessageHeartbeat); {
	case ok:
		d.onHeartbeat(now, m, heartbeat)
	case d.firmware == nil:
		return
	case m.System != d.state.System:
		d.fence.overhear(now, m.Body)
	case !d.ranges.handle(now, m.Body, d.state.Pose.Heading) && m.Component == mavlink.AutopilotComponent:
		d.onTelemetry(now, m.Body) // a range sensor may be a component of its own, and nothing else may
	}
	d.publish()
}

func (d *Driver) onTelemetry(now time.Duration, body message.Message) {
	switch body := body.(type) {
	case *common.MessageGlobalPositionInt:
		d.onPosition(now, body)
	case *common.MessageGpsRawInt:
		if d.state.Family != PX4 { // whose estimator reports its own error
			d.position.onGPS(body)
		}
	case *ardupilotmega.MessageEkfStatusReport:
		d.position.onEKFStatus(now, body)
	case *common.MessageEstimatorStatus:
		d.position.onEstimatorStatus(now, body)
	case *common.MessageBatteryStatus:
		d.health.onBattery(now, body)
	case *common.MessageSysStatus:
		d.health.onSystemStatus(now, body)
	case *common.MessageStatustext:
		if objection := d.health.onText(now, body); objection != "" {
			d.control.explainRefusal(now, objection)
		}
	case *common.MessageCommandAck:
		d.onAck(now, body)
	case *common.MessageAutopilotVersion:
		d.state.Version = versionName(body)
	case *common.MessageParamValue:
		d.params.onValue(body, d.state.Family)
		d.fence.handle(now, body)
	default:
		d.fence.handle(now, body)
	}
}

func (d *Driver) onPosition(now time.Duration, m *common.MessageGlobalPositionInt) {
	d.streams.countPosition()
	moved, rebooted := d.position.onPosition(now, m, d.state.System, d.state.Dives)
	if rebooted {
		d.startAfresh()
	}
	if drift, learnt := d.steering.learnDrift(moved); learnt {
		d.state.Pose.Drift = drift
	}
}

func (d *Driver) onAck(now time.Duration, ack *common.MessageCommandAck) {
	if !d.out.isAnswer(ack.TargetSystem, ack.TargetComponent) || ack.Result == common.MAV_RESULT_IN_PROGRESS {
		return
	}
	switch ack.Command {
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		d.streams.advance()
	case common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_COMPONENT_ARM_DISARM:
		if ack.Result == common.MAV_RESULT_ACCEPTED {
			d.control.onAccepted(ack.Command)
		} else {
			d.control.onRefused(now, ack.Command, d.health.refusalReason(now, ack.Result, d.state.Pose.Problem))
		}
	}
}

func (d *Driver) onHeartbeat(now time.Duration, m mavlink.Message, heartbeat *common.MessageHeartbeat) {
	if m.Component != mavlink.AutopilotComponent || m.System == 0 || d.config.System != 0 && m.System != d.config.System ||
		heartbeat.Autopilot == common.MAV_AUTOPILOT_INVALID || heartbeat.Type == common.MAV_TYPE_GCS {
		return
	}
	if d.state.System == 0 {
		d.state.System, d.out.system, d.firstHeard = m.System, m.System, now
	}
	if m.System != d.state.System {
		if now-d.firstHeard < ambiguousWithin {
			d.ambiguity = fmt.Sprintf("autopilots %d and %d are both heard on this link: say which system id is this vehicle's",
				d.state.System, m.System)
		}
		return
	}
	if !d.state.Alive {
		d.startAfresh()
	}
	d.state.Alive, d.lastHeard = true, now
	if d.firmware, d.wrongVehicle = recognise(heartbeat); d.firmware == nil {
		return
	}
	traits := d.firmware.traits()
	d.state.Firmware, d.state.Family, d.state.Dives = traits.name, traits.family, traits.family == ArduSub
	d.state.Mode, d.state.Armed = d.firmware.modeName(heartbeat.CustomMode), heartbeat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
	d.health.onStatus(now, heartbeat.SystemStatus)
	d.control.onHeartbeat(now, d.firmware, heartbeat.CustomMode, d.state.Armed)
}

// startAfresh forgets what a reboot or a spell of silence may have made untrue.
func (d *Driver) startAfresh() {
	d.streams, d.out.unanswered = streamRequester{}, 0
	d.fence.withdraw()
}

// publish copies the components' conclusions into the state.
func (d *Driver) publish() {
	s := &d.state
	s.Unfit = cmp.Or(d.ambiguity, d.position.conflict, d.wrongVehicle)
	s.Unanswering = d.out.unanswered >= maxUnanswered
	s.Control, s.Refusal = d.control.stage, d.control.refusal
	s.Failsafe, s.Leak, s.Battery = d.health.failsafe, d.health.leak, d.health.battery
	s.FenceProblem = d.fence.problem
}

// Flush ages the state and returns what to send, as State().Component of State().System.
// The slice and its messages are valid until the next Flush.
//
// It returns nothing while the autopilot is silent: a ground station counts any message
// from the vehicle's system as a sign that the autopilot lives.
func (d *Driver) Flush(now time.Duration) []message.Message {
	d.out.messages = d.out.messages[:0]
	if now-d.lastHeard > heartbeatTimeout {
		d.state.Alive = false
	}
	d.position.judge(now)
	d.health.age(now)
	d.publish()
	if d.state.Alive && d.heartbeatTimer.due(now, heartbeatPeriod) {
		d.out.send(&d.heartbeat)
	}
	if d.state.Alive && d.firmware != nil {
		traits := d.firmware.traits()
		d.control.flush(now, d.state.Unfit, d.state.Failsafe)
		d.streams.flush(now, &d.out, traits.streams, d.position.estimatorSilent(now), d.state.Version == "")
		if !d.config.IgnoreFence {
			d.fence.flush(now, traits.fence)
		}
		d.params.flush(now, &d.out)
		d.publish()
	}
	return d.out.messages
}
