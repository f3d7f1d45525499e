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

// setpointSender is what modeControl needs of the steering.
type setpointSender interface {
	// stop replaces the caller's set-point with a standstill.
	stop()
	// repeatStop makes the next standstill go out, even to firmware that is sent only the first few.
	repeatStop()
	// flush sends the set-point if one is due, and send does so regardless.
	flush(now time.Duration, f firmware)
	send(now time.Duration, f firmware)
}

// modeControl takes control of the vehicle, by its mode and arming, and gives it back.
//
// To take control it asks for the mode that obeys set-points and for arming, and repeats each request until a heartbeat
// shows the result. Any change of mode that it did not ask for, and any disarming, is a person's or a failsafe's doing:
// it then stops sending set-points, and does not ask again until it is told to engage.
type modeControl struct {
	out       *outbox
	setpoints setpointSender

	stage   Control
	refusal string // why the last request came to nothing

	// What the latest heartbeat said. firmware is nil until one has come.
	firmware firmware
	mode     uint32
	armed    bool
	armedAt  time.Duration

	attempt    attempt
	stopMode   uint32
	stopsLeft  int    // how many more times to ask for stopMode
	ownMode    uint32 // a holding mode that Shoal asked for, which a heartbeat may yet show
	ownModeEnd time.Duration
	refused    string // what the autopilot last refused
	refusedAt  time.Duration
}

// attempt is the progress of one attempt to take control.
type attempt struct {
	mayArm    bool
	leading   bool // set-points are flowing ahead of the switch
	leadSince time.Duration
	asked     int  // requests for the steering mode
	accepted  bool // one of them was acknowledged
	reached   bool // and a later heartbeat showed the mode
	modeTimer timer
	armTimer  timer
}

func (c *modeControl) active() bool { return c.stage == Engaged || c.stage == Engaging }

func (c *modeControl) stopping() bool { return c.stopsLeft > 0 }

func (c *modeControl) engage(mayArm bool) {
	if c.active() {
		c.attempt.mayArm = mayArm
		return
	}
	c.stage, c.refusal, c.attempt, c.stopMode, c.stopsLeft = Engaging, "", attempt{mayArm: mayArm}, 0, 0
	c.setpoints.stop()
	c.setpoints.repeatStop()
}

func (c *modeControl) release() {
	c.stopsLeft = 0
	if c.stage != Overruled {
		c.stage = Released
	}
	c.setpoints.stop()
}

// stop releases the vehicle, and if Shoal had changed its mode, begins to ask for one that holds or surfaces.
func (c *modeControl) stop(surface, located bool) {
	if !c.active() {
		return
	}
	ours := c.stage == Engaged || c.attempt.asked > 0
	c.release()
	if !ours {
		return
	}
	switch traits := c.firmware.traits(); {
	case surface:
		c.stopMode = traits.surfaceMode
	case located:
		c.stopMode = traits.holdMode
	default:
		c.stopMode = traits.unlocatedMode
	}
	c.stopsLeft, c.attempt.modeTimer = stopTries, timer{}
	c.setpoints.repeatStop()
}

func (c *modeControl) onHeartbeat(now time.Duration, f firmware, mode uint32, armed bool) {
	a, traits := &c.attempt, f.traits()
	changed := c.firmware != nil && mode != c.mode && c.mode != traits.bootMode
	disarmed := c.armed && !armed
	if armed && !c.armed {
		c.armedAt = now
	}
	c.firmware, c.mode, c.armed = f, mode, armed
	steering := mode == traits.steerMode

	switch c.stage {
	case Engaged:
		if !steering || !armed {
			c.overrule()
		}
	case Engaging:
		ownDoing := mode == c.ownMode && now < c.ownModeEnd && !a.reached
		if disarmed || changed && !steering && !ownDoing {
			c.overrule()
			return
		}
		// A heartbeat sent before our request proves nothing: a Hold of ours may be on its way.
		a.reached = steering && (a.accepted || a.asked > 1)
		if a.reached && armed {
			c.stage, c.refusal = Engaged, ""
		}
	default:
		if !steering && (changed || mode == c.stopMode && c.stopsLeft < stopTries) {
			c.stopsLeft = 0
		}
	}
}

func (c *modeControl) overrule() {
	c.stage = Overruled
	c.setpoints.stop()
}

// flush sends what is due. unfit and failsafe are as in State.
func (c *modeControl) flush(now time.Duration, unfit, failsafe string) {
	switch {
	case c.stage == Engaged:
		if unfit != "" {
			c.setpoints.stop()
		}
		c.setpoints.flush(now, c.firmware)
	case c.stage == Engaging:
		c.flushEngaging(now, unfit, failsafe)
	case c.stopsLeft > 0 && c.attempt.modeTimer.due(now, modeRetry):
		c.stopsLeft--
		c.setpoints.send(now, c.firmware)
		c.askOwnMode(now, c.stopMode)
	}
}

func (c *modeControl) flushEngaging(now time.Duration, unfit, failsafe string) {
	switch traits := c.firmware.traits(); {
	case unfit != "":
		c.refusal = unfit
	case failsafe != "" && !traits.latchesFailsafe:
		// Asking for the mode now would undo what the failsafe did.
		c.refusal = "a failsafe is active: " + failsafe
	case traits.armsInHold:
		c.armThenSwitch(now)
	case !c.attempt.reached:
		c.askSteeringMode(now)
	default:
		c.askArming(now)
	}
}

func (c *modeControl) armThenSwitch(now time.Duration) {
	a, hold := &c.attempt, c.firmware.traits().holdMode
	if !c.armed {
		if c.mode == hold || !a.mayArm {
			c.askArming(now)
		} else if a.modeTimer.due(now, modeRetry) {
			c.askOwnMode(now, hold)
		}
		return
	}
	if !a.leading {
		a.leading, a.leadSince = true, now
	}
	c.setpoints.flush(now, c.firmware)
	if now-a.leadSince >= setpointLead && now-c.armedAt >= armedSettle {
		c.askSteeringMode(now)
	}
}

func (c *modeControl) askSteeringMode(now time.Duration) {
	if c.attempt.modeTimer.due(now, modeRetry) {
		c.attempt.asked++
		c.askMode(c.firmware.traits().steerMode)
	}
}

func (c *modeControl) askOwnMode(now time.Duration, mode uint32) {
	c.ownMode, c.ownModeEnd = mode, now+modeLag
	c.askMode(mode)
}

func (c *modeControl) askMode(mode uint32) {
	main, sub := c.firmware.modeParams(mode)
	c.out.command(common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), main, sub)
}

// askArming never forces: the autopilot's own checks decide.
func (c *modeControl) askArming(now time.Duration) {
	if !c.attempt.mayArm {
		c.refusal = "the vehicle is not armed, and Shoal is not allowed to arm it"
	} else if c.attempt.armTimer.due(now, armRetry) {
		c.out.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0, 0)
	}
}

func (c *modeControl) onAccepted(command common.MAV_CMD) {
	if a := &c.attempt; c.stage == Engaging {
		a.accepted = a.accepted || command == common.MAV_CMD_DO_SET_MODE && a.asked > 0
		c.refusal = ""
	}
}

func (c *modeControl) onRefused(now time.Duration, command common.MAV_CMD, reason string) {
	if c.stage != Engaging {
		return
	}
	c.refused, c.refusedAt = "arming", now
	if command == common.MAV_CMD_DO_SET_MODE {
		c.refused = "the change of mode"
	}
	c.explainRefusal(now, reason)
}

// explainRefusal gives the reason for a refusal that has just come. The autopilot's text may arrive after its answer.
func (c *modeControl) explainRefusal(now time.Duration, reason string) {
	if c.stage == Engaging && c.refused != "" && now-c.refusedAt < modeRetry {
		c.refusal = c.refused + " was refused: " + reason
	}
}
