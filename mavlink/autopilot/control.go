package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	modeRetry = time.Second
	armRetry  = 2 * time.Second
	// armedSettle is how long PX4 stays in HOLD after arming. Switched sooner, its rover may circle for ever.
	armedSettle = 2 * time.Second
	// setpointLead is how long set-points flow before PX4 is asked to obey them.
	setpointLead = 600 * time.Millisecond
	// modeLag is the longest that a mode change takes to show in a heartbeat.
	modeLag   = 2 * time.Second
	stopTries = 5
)

// control tracks the taking and giving back of the helm.
type control struct {
	mayArm     bool
	armedAt    time.Duration
	leading    bool // set-points are flowing ahead of the switch
	leadSince  time.Duration
	asked      int  // requests for the steering mode
	accepted   bool // one of them was acknowledged
	reached    bool // and a later heartbeat showed it
	modeTimer  timer
	armTimer   timer
	stopMode   uint32
	stopsLeft  int
	ownMode    uint32 // a stopping mode that we asked for, and may yet see
	ownModeEnd time.Duration
}

// Engage asks for the mode that obeys set-points, and arms the vehicle if arm is set; otherwise it waits for
// someone else to. It keeps trying, with the reason in State.Refusal, until it succeeds or is overruled.
// Call it only on an operator's order: it is the one way out of Overruled.
func (d *Driver) Engage(arm bool) {
	c := &d.control
	if d.state.Control == Engaged || d.state.Control == Engaging {
		c.mayArm = arm
		return
	}
	*c = control{mayArm: arm, armedAt: c.armedAt, ownMode: c.ownMode, ownModeEnd: c.ownModeEnd}
	d.state.Control, d.state.Refusal = Engaging, ""
	d.helm.stop()
	d.helm.stops = 0
}

// Hold stops the vehicle cleanly and lets go: the next Flush has a zero velocity and the change to a holding mode.
// It leaves alone a vehicle that Shoal is not steering. A boat in HOLD drifts; to keep station, Steer at speed 0.
func (d *Driver) Hold() { d.letGo(false) }

// Surface is Hold, except that a submersible comes up.
func (d *Driver) Surface() { d.letGo(true) }

// Stopping tells whether a Hold or Surface has yet to show in a heartbeat, and is still being repeated.
func (d *Driver) Stopping() bool { return d.control.stopsLeft > 0 && d.state.Alive }

// Release lets go without a word. The last set-point expires by itself.
func (d *Driver) Release() {
	d.control.stopsLeft = 0
	if d.state.Control != Overruled {
		d.state.Control = Released
	}
	d.helm.stop()
}

func (d *Driver) letGo(surface bool) {
	c := &d.control
	if d.state.Control != Engaged && d.state.Control != Engaging {
		return
	}
	ours := d.state.Control == Engaged || c.asked > 0
	d.Release()
	if !ours || d.firmware == nil {
		return
	}
	switch traits := d.firmware.traits(); {
	case surface:
		c.stopMode = traits.surfaceMode
	case d.state.Pose.Good:
		c.stopMode = traits.holdMode
	default:
		c.stopMode = traits.blindMode
	}
	c.stopsLeft, c.modeTimer, d.helm.stops = stopTries, timer{}, 0
}

func (d *Driver) onMode(now time.Duration, mode uint32, armed bool) {
	c, traits := &d.control, d.firmware.traits()
	first := d.state.Mode == ""
	changed := !first && mode != d.mode && d.mode != traits.bootMode
	disarmed := d.state.Armed && !armed
	if armed && !d.state.Armed {
		c.armedAt = now
	}
	if first || mode != d.mode {
		d.mode, d.state.Mode = mode, d.firmware.modeName(mode)
	}
	d.state.Armed = armed
	steering := mode == traits.steerMode

	switch d.state.Control {
	case Engaged:
		if !steering || !armed {
			d.overrule()
		}
	case Engaging:
		ownDoing := mode == c.ownMode && now < c.ownModeEnd && !c.reached
		if disarmed || changed && !steering && !ownDoing {
			d.overrule()
			return
		}
		// A heartbeat sent before our request proves nothing: a Hold of ours may be on its way.
		c.reached = steering && (c.accepted || c.asked > 1)
		if c.reached && armed {
			d.state.Control, d.state.Refusal = Engaged, ""
		}
	default:
		if !steering && (changed || mode == c.stopMode && c.stopsLeft < stopTries) {
			c.stopsLeft = 0
		}
	}
}

func (d *Driver) overrule() {
	d.state.Control = Overruled
	d.helm.stop()
}

func (d *Driver) flushControl(now time.Duration) {
	c := &d.control
	switch {
	case d.state.Control == Engaged:
		if d.state.Unfit != "" {
			d.helm.stop()
		}
		d.flushHelm(now)
	case d.state.Control == Engaging:
		d.flushEngaging(now)
	case c.stopsLeft > 0 && c.modeTimer.due(now, modeRetry):
		c.stopsLeft--
		d.sendSetpoint(now)
		d.askOwnMode(now, c.stopMode)
	}
}

func (d *Driver) flushEngaging(now time.Duration) {
	c, traits := &d.control, d.firmware.traits()
	switch {
	case d.state.Unfit != "":
		d.state.Refusal = d.state.Unfit
	case d.state.Failsafe != "" && !traits.latchesFailsafe:
		// Asking for the mode now would undo what the failsafe did.
		d.state.Refusal = "a failsafe is active: " + d.state.Failsafe
	case traits.armsInHold:
		d.armThenSwitch(now)
	case !c.reached:
		d.askSteeringMode(now)
	default:
		d.askArming(now)
	}
}

func (d *Driver) armThenSwitch(now time.Duration) {
	c, traits := &d.control, d.firmware.traits()
	if !d.state.Armed {
		if d.mode == traits.holdMode || !c.mayArm {
			d.askArming(now)
		} else if c.modeTimer.due(now, modeRetry) {
			d.askOwnMode(now, traits.holdMode)
		}
		return
	}
	if !c.leading {
		c.leading, c.leadSince = true, now
	}
	d.flushHelm(now)
	if now-c.leadSince >= setpointLead && now-c.armedAt >= armedSettle {
		d.askSteeringMode(now)
	}
}

func (d *Driver) askSteeringMode(now time.Duration) {
	if d.control.modeTimer.due(now, modeRetry) {
		d.control.asked++
		d.askMode(d.firmware.traits().steerMode)
	}
}

func (d *Driver) askOwnMode(now time.Duration, mode uint32) {
	d.control.ownMode, d.control.ownModeEnd = mode, now+modeLag
	d.askMode(mode)
}

func (d *Driver) askMode(mode uint32) {
	main, sub := d.firmware.modeParams(mode)
	d.command(common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), main, sub)
}

// askArming never forces: the autopilot's own checks decide.
func (d *Driver) askArming(now time.Duration) {
	if !d.control.mayArm {
		d.state.Refusal = "the vehicle is not armed, and Shoal is not allowed to arm it"
	} else if d.control.armTimer.due(now, armRetry) {
		d.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0, 0)
	}
}

func (d *Driver) onControlAck(now time.Duration, ack *common.MessageCommandAck) {
	if d.state.Control != Engaging {
		return
	}
	isMode := ack.Command == common.MAV_CMD_DO_SET_MODE
	if ack.Result == common.MAV_RESULT_ACCEPTED {
		d.control.accepted = d.control.accepted || isMode && d.control.asked > 0
		d.state.Refusal = ""
		return
	}
	what := "arming"
	if isMode {
		what = "the change of mode"
	}
	d.health.refused, d.health.refusedAt = what, now
	d.state.Refusal = what + " was refused: " + d.refusalReason(now, ack.Result)
}
