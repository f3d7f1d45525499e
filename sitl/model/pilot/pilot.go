// Package pilot is the simulator's embedded autopilot. It steers a hull, and speaks MAVLink as ArduPilot Rover,
// ArduSub and PX4 were measured to: set-points expire, modes and arming can be refused, and the fence is uploaded
// and downloaded item by item. It does no I/O and reads no clock.
package pilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/params"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
	"github.com/shoal-fleet/shoal/sitl/internal/plans"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// Config describes one vehicle.
type Config struct {
	System uint8
	Frame  geo.Frame // of Start, Bow, the current and Truth
	Hull   hull.Config
	Start  geo.Vec
	Bow    geo.Vec // zero faces +X
	PX4    bool    // behave as PX4; otherwise as ArduSub for a sub hull, and ArduPilot Rover for the rest

	Fence      geo.Fence
	Endurance  time.Duration // how long the battery lasts at Hull.Speed in still water; 0 is for ever. It drains only while armed
	ReadyAfter time.Duration // until then it has no position, and refuses to arm
	Seed       uint64        // for position noise
}

// Autopilot is one vehicle's autopilot and hull. It lies moored at its start until it is first armed. It passes
// messages and the simulator's faults to its components, and steps them in turn.
type Autopilot struct {
	Battery *battery.Battery

	config   Config
	firmware *firmware
	hull     *hull.Hull
	now      time.Duration
	dead     bool
	snagged  bool

	outbox    outbox
	params    parameters
	fence     *fenceStore
	guidance  guidance
	modes     modes
	failsafes failsafes
	estimator estimator
	telemetry telemetry
}

// New returns a disarmed autopilot in its firmware's boot mode.
func New(config Config) *Autopilot {
	config.Hull = config.Hull.WithDefaults()
	f := firmwareFor(config)
	a := &Autopilot{
		Battery: battery.New(battery.Config{Endurance: config.Endurance, Speed: config.Hull.Speed}),
		config:  config, firmware: f, hull: hull.New(config.Hull, config.Start, config.Bow),
		outbox:    outbox{system: config.System, texts: f.family != autopilot.PX4},
		params:    parameters{f.params(config)},
		estimator: newEstimator(config.Seed, uint64(config.System)),
	}
	a.fence = newFenceStore(config.System, f.family == autopilot.PX4, &a.params, a.outbox.queue)
	a.guidance = guidance{firmware: f, frame: &a.config.Frame, home: config.Start}
	a.modes = modes{firmware: f, guidance: &a.guidance, say: a.outbox.say, locateAt: config.ReadyAfter}
	a.failsafes = failsafes{firmware: f, modes: &a.modes, guidance: &a.guidance, params: &a.params, say: a.outbox.say}
	a.telemetry = telemetry{firmware: f, frame: &a.config.Frame, fixes: &a.estimator, out: &a.outbox}
	a.boot()
	a.fence.set(config.Fence)
	return a
}

// boot forgets all that the autopilot does not store.
func (a *Autopilot) boot() {
	a.outbox.waiting = nil
	a.modes.boot()
	a.failsafes.boot()
	a.telemetry.boot()
}

// Handle takes in a message from the companion or a ground station. Any answer comes out of the next Step.
func (a *Autopilot) Handle(now time.Duration, m mavlink.Message) {
	if a.dead {
		return
	}
	a.setTime(now)
	switch body := m.Body.(type) {
	case *common.MessageSetPositionTargetLocalNed:
		if a.isTarget(body.TargetSystem, body.TargetComponent) {
			a.guidance.onSetpoint(now, body)
		}
	case *common.MessageHeartbeat:
		a.failsafes.onHeartbeat(now, m.System)
	case *common.MessageCommandLong:
		if a.isTarget(body.TargetSystem, body.TargetComponent) {
			a.onCommand(m, body)
		}
	case *common.MessageSetMode:
		if a.isTarget(body.TargetSystem, 0) {
			a.askMode(body.CustomMode)
		}
	case *common.MessageParamRequestRead:
		if a.isTarget(body.TargetSystem, body.TargetComponent) {
			a.params.Answer(body, a.Send)
		}
	default:
		a.fence.plans.Handle(m)
	}
}

func (a *Autopilot) setTime(now time.Duration) { a.now, a.fence.running = now, now > 0 }

func (a *Autopilot) isTarget(system, component uint8) bool {
	return plans.Addressed(a.config.System, system, component)
}

func (a *Autopilot) onCommand(from mavlink.Message, m *common.MessageCommandLong) {
	accepted := true
	switch m.Command {
	case common.MAV_CMD_DO_SET_MODE:
		accepted = a.askMode(a.firmware.modeIn(m))
	case common.MAV_CMD_COMPONENT_ARM_DISARM:
		accepted = a.modes.askArming(a.now, m.Param1 == 1)
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		a.telemetry.setInterval(uint32(m.Param1), time.Duration(m.Param2)*time.Microsecond)
	case common.MAV_CMD_REQUEST_MESSAGE:
		if uint32(m.Param1) != a.Version().GetID() {
			return
		}
		a.Send(a.Version())
	default:
		return
	}
	a.Send(&common.MessageCommandAck{Command: m.Command, Result: a.firmware.result(accepted), TargetSystem: from.System, TargetComponent: from.Component})
}

func (a *Autopilot) askMode(mode uint32) bool {
	allowed := a.modes.allowsMode(a.now, mode)
	if allowed {
		a.SetMode(mode)
	}
	return allowed
}

// Step moves the vehicle through the dt that ends at now, and returns what the autopilot sends at now.
// The slice and its messages are valid until the next Step. It is meant to run at 5 Hz.
func (a *Autopilot) Step(now, dt time.Duration) []mavlink.Message {
	if a.outbox.step = a.outbox.step[:0]; a.dead {
		return a.outbox.step
	}
	a.setTime(now)
	a.failsafes.check(now)
	a.fence.plans.RequestItems(now)
	var order hull.Order
	if a.modes.armed {
		a.Battery.Drain(dt, a.hull.ThroughWater())
		order = a.guidance.order(now, a.hull.Position)
	}
	if a.Battery.Flat() {
		a.Kill()
		return a.outbox.step
	}
	if a.modes.launched && !a.snagged && dt > 0 {
		a.hull.Step(order, dt.Seconds())
	}
	a.outbox.flush()
	a.telemetry.report(&condition{
		now: now, truth: a.Truth(), located: now >= a.config.ReadyAfter, mode: a.modes.mode, armed: a.modes.armed,
		changed: a.modes.takeChange(), failsafe: a.failsafes.tripped(), fenceID: a.fence.plans.FenceID, battery: a.Battery,
	})
	return a.outbox.step
}

// Sound adds a reading of the downward rangefinder to the messages that the last Step returned, and returns them
// all. It takes the depth of the water, in metres.
func (a *Autopilot) Sound(waterDepth float64) []mavlink.Message {
	if !a.dead {
		a.telemetry.reportSounding(a.now, waterDepth-a.hull.Depth)
	}
	return a.outbox.step
}

// Send queues a message to go out with the next Step, as the autopilot's own.
func (a *Autopilot) Send(body message.Message) { a.outbox.queue(body) }

// Truth returns where the hull really is. The caller must not change it.
func (a *Autopilot) Truth() *hull.State { return &a.hull.State }

// Family tells which firmware this behaves as.
func (a *Autopilot) Family() autopilot.Family { return a.firmware.family }

// Version returns the message that says which firmware this behaves as, and what it can do.
func (a *Autopilot) Version() *common.MessageAutopilotVersion {
	return a.firmware.versionMessage(a.config.System)
}

// Mode returns the firmware's custom mode, such as autopilot.RoverGuided.
func (a *Autopilot) Mode() uint32 { return a.modes.mode }

// SetMode changes mode as an operator's switch would.
func (a *Autopilot) SetMode(mode uint32) {
	a.failsafes.onModeChosen()
	a.modes.enter(mode)
}

// OperatorHold switches to the firmware's holding mode, as an operator would.
func (a *Autopilot) OperatorHold() { a.SetMode(a.firmware.holdMode) }

// OperatorManual switches to the firmware's manual mode, with the sticks centred.
func (a *Autopilot) OperatorManual() { a.SetMode(a.firmware.pilotMode) }

// Guided tells whether the mode is the one that obeys a companion's set-points.
func (a *Autopilot) Guided() bool { return a.guidance.behaviour == obeysSetpoints }

// Armed tells whether the motors may run.
func (a *Autopilot) Armed() bool { return a.modes.armed }

// SetArmed arms or disarms as an operator's switch would, with no checks.
func (a *Autopilot) SetArmed(armed bool) { a.modes.setArmed(armed) }

// Params lists the parameters. The caller must not change the list.
func (a *Autopilot) Params() params.List { return a.params.List }

// SetParam changes a parameter, or adds it. Those that alter behaviour are FS_GCS_ENABLE, FS_GCS_TIMEOUT,
// FS_LEAK_ENABLE and COM_OBL_RC_ACT.
func (a *Autopilot) SetParam(name string, value float64) { a.params.set(name, value) }

// Fence returns the stored fence. It is not enforced, so that a simulation shows where Shoal's own steering
// would take a vehicle.
func (a *Autopilot) Fence() (geo.Fence, error) { return a.fence.get() }

// SetFence replaces the stored fence, as an upload would.
func (a *Autopilot) SetFence(fence geo.Fence) { a.fence.set(fence) }

// SetCurrent changes the current, which is in the frame's axes.
func (a *Autopilot) SetCurrent(current geo.Vec) { a.hull.SetCurrent(current) }

// Kill stops the vehicle dead and silent, for good. A flat battery does the same.
func (a *Autopilot) Kill() {
	a.dead = true
	a.modes.setArmed(false)
	a.hull.Halt()
}

// Dead tells whether the vehicle has been killed, or its battery is flat.
func (a *Autopilot) Dead() bool { return a.dead }

// PowerCycle switches the autopilot off and on, while someone holds the hull. The caller takes the time in between
// by not stepping it. It keeps its parameters and its fence, and lies moored until it is armed again.
func (a *Autopilot) PowerCycle() {
	a.hull.Halt()
	a.boot()
}

// SetPositionNoise makes the reported position wander about the truth, by sigma metres along each axis.
func (a *Autopilot) SetPositionNoise(sigma float64) { a.estimator.sigma = sigma }

// UnreportedError returns how far the noise in the last position exceeded the accuracy that was reported, in metres.
func (a *Autopilot) UnreportedError() float64 {
	return max(0, a.estimator.error.Len()-a.estimator.accuracy)
}

// SetPositionOffset makes the reported position jump to this far from the truth. The estimator does not notice.
func (a *Autopilot) SetPositionOffset(offset geo.Vec) { a.estimator.offset = offset }

// SetGlitch makes the estimator distrust its position, or trust it again.
func (a *Autopilot) SetGlitch(glitch bool) { a.estimator.glitch = glitch }

// SetLeak starts or ends a leak.
func (a *Autopilot) SetLeak(leaking bool) { a.failsafes.leaking = leaking }

// SetSnagged holds the hull fast, as a line round the propeller would, or frees it. The autopilot does not notice.
func (a *Autopilot) SetSnagged(snagged bool) {
	if a.snagged = snagged; snagged {
		a.hull.Halt()
	}
}
