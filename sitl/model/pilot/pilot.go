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

// Autopilot is one vehicle's autopilot and hull. It lies moored at its start until it is first armed.
type Autopilot struct {
	Battery *battery.Battery

	config   Config
	firmware *firmware
	hull     *hull.Hull
	now      time.Duration

	replies []mavlink.Message
	out     []mavlink.Message

	mode     uint32
	armed    bool
	launched bool
	dead     bool

	guidance  guidance
	failsafes failsafes
	faults    faults
	estimator estimator
	telemetry telemetry
	plans     plans.Store
	params    params.List
}

// New returns a disarmed autopilot in its firmware's boot mode.
func New(config Config) *Autopilot {
	config.Hull = config.Hull.WithDefaults()
	a := &Autopilot{
		Battery:   battery.New(battery.Config{Endurance: config.Endurance, Speed: config.Hull.Speed}),
		config:    config,
		firmware:  firmwareFor(config),
		hull:      hull.New(config.Hull, config.Start, config.Bow),
		estimator: newEstimator(config.Seed, uint64(config.System)),
	}
	a.boot()
	a.params = a.firmware.params(config)
	a.plans = plans.Store{System: config.System, Send: a.Send, AcceptFence: a.acceptFence}
	a.SetFence(config.Fence)
	return a
}

// boot forgets all that the autopilot does not store.
func (a *Autopilot) boot() {
	a.mode, a.armed, a.launched, a.replies = a.firmware.bootMode, false, false, nil
	a.guidance = guidance{behaviour: a.firmware.modes[a.mode]}
	a.failsafes = failsafes{vehicle: a, firmware: a.firmware, leaking: a.failsafes.leaking}
	a.telemetry = telemetry{positionPeriod: time.Second}
}

// SetCurrent changes the current, which is in the frame's axes.
func (a *Autopilot) SetCurrent(current geo.Vec) { a.hull.SetCurrent(current) }

// Truth returns where the hull really is. The caller must not change it.
func (a *Autopilot) Truth() *hull.State { return &a.hull.State }

// Mode returns the firmware's custom mode, such as autopilot.RoverGuided.
func (a *Autopilot) Mode() uint32 { return a.mode }

// Guided tells whether the mode is the one that obeys a companion's set-points.
func (a *Autopilot) Guided() bool { return a.guidance.behaviour == obeysSetpoints }

// Armed tells whether the motors may run.
func (a *Autopilot) Armed() bool { return a.armed }

// Family tells which firmware this behaves as.
func (a *Autopilot) Family() autopilot.Family { return a.firmware.family }

// Handle takes in a message from the companion or a ground station. Any answer comes out of the next Step.
func (a *Autopilot) Handle(now time.Duration, m mavlink.Message) {
	if a.dead {
		return
	}
	a.now = now
	switch body := m.Body.(type) {
	case *common.MessageSetPositionTargetLocalNed:
		if a.isTarget(body.TargetSystem, body.TargetComponent) {
			a.onSetpoint(body)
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
		a.plans.Handle(m)
	}
}

func (a *Autopilot) isTarget(system, component uint8) bool {
	return plans.Addressed(a.config.System, system, component)
}

// Send queues a message to go out with the next Step, as the autopilot's own.
func (a *Autopilot) Send(body message.Message) { a.replies = append(a.replies, a.asOwn(body)) }

func (a *Autopilot) asOwn(body message.Message) mavlink.Message {
	return mavlink.Message{System: a.config.System, Component: mavlink.AutopilotComponent, Body: body}
}

func (a *Autopilot) say(severity common.MAV_SEVERITY, text string) {
	if a.firmware.family != autopilot.PX4 { // PX4 sends events in place of text
		a.Send(&common.MessageStatustext{Severity: severity, Text: text})
	}
}

// Step moves the vehicle through the dt that ends at now, and returns what the autopilot sends at now.
// The slice and its messages are valid until the next Step. It is meant to run at 5 Hz.
func (a *Autopilot) Step(now, dt time.Duration) []mavlink.Message {
	a.out = a.out[:0]
	if a.dead {
		return a.out
	}
	a.now = now
	a.failsafes.check(now)
	a.plans.RequestItems(now)
	if a.armed {
		a.Battery.Drain(dt, a.hull.ThroughWater())
	}
	if a.Battery.Flat() {
		a.Kill()
		return a.out
	}
	if a.launched && !a.faults.snagged && dt > 0 {
		a.hull.Step(a.order(), dt.Seconds())
	}
	a.out = append(a.out, a.replies...)
	a.replies = a.replies[:0]
	a.report()
	return a.out
}
