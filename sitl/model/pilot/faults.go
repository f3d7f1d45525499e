package pilot

import "github.com/shoal-fleet/shoal/geo"

// faults is what the simulator has done to the vehicle.
type faults struct {
	offset  geo.Vec
	glitch  bool
	snagged bool
}

// Kill stops the vehicle dead and silent, for good. A flat battery does the same.
func (a *Autopilot) Kill() {
	a.dead, a.armed = true, false
	a.hull.Halt()
}

// PowerCycle switches the autopilot off and on, while someone holds the hull. The caller takes the time in between
// by not stepping it. It keeps its parameters and its fence, and lies moored until it is armed again.
func (a *Autopilot) PowerCycle() {
	a.hull.Halt()
	a.boot()
}

// Dead tells whether the vehicle has been killed, or its battery is flat.
func (a *Autopilot) Dead() bool { return a.dead }

// OperatorHold switches to the firmware's holding mode, as an operator would.
func (a *Autopilot) OperatorHold() { a.SetMode(a.firmware.holdMode) }

// OperatorManual switches to the firmware's manual mode, with the sticks centred.
func (a *Autopilot) OperatorManual() { a.SetMode(a.firmware.pilotMode) }

// SetPositionOffset makes the reported position jump to this far from the truth. The estimator does not notice.
func (a *Autopilot) SetPositionOffset(offset geo.Vec) { a.faults.offset = offset }

// SetGlitch makes the estimator distrust its position, or trust it again.
func (a *Autopilot) SetGlitch(glitch bool) { a.faults.glitch = glitch }

// SetLeak starts or ends a leak.
func (a *Autopilot) SetLeak(leaking bool) { a.failsafes.leaking = leaking }

// SetSnagged holds the hull fast, as a line round the propeller would, or frees it. The autopilot does not notice.
func (a *Autopilot) SetSnagged(snagged bool) {
	if a.faults.snagged = snagged; snagged {
		a.hull.Halt()
	}
}

func (a *Autopilot) hasPosition() bool { return a.now >= a.config.ReadyAfter }
