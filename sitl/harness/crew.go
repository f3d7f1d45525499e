package harness

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

// batteryChange is how far the crew has got with one vehicle's battery. They kill its firmware and its daemon, and
// later start both again: the firmware afresh where the hull lies, and the daemon on its journal.
type batteryChange struct {
	crew     sitl.Crew
	offUntil time.Duration // 0 unless it is switched off
	held     bool          // the crew has hold of the hull, until the autopilot is ready to arm
	resuming bool          // it has been switched on, and is not yet back at work
}

func (v *vehicle) switchedOff() bool { return v.change.offUntil > 0 }

// running returns the vehicles that are neither lost nor switched off.
func (h *Harness) running() []*vehicle {
	return slices.DeleteFunc(h.living(), (*vehicle).switchedOff)
}

// changeBattery plays the crew, who fetch a vehicle from wherever it says that its home is.
func (h *Harness) changeBattery(v *vehicle) {
	now, health, change := h.timeline.Now, &v.daemon.health, &v.change
	waits := health.Reason == safety.BatteryChange.String() || health.Reason == safety.LateBack.String()
	switch {
	case change.offUntil > now:
		h.operator.pausedAt = now
	case change.offUntil > 0:
		h.switchOn(v)
	case change.resuming:
		change.held = change.held && (!v.autopilot.armable || !health.Located)
		if change.resuming = health.Action != safety.Survey.String() && health.Action != safety.GoHome.String(); change.resuming && !change.held && health.Reason == safety.Disturbed.String() {
			v.order(groundstation.Resume)
		}
	case change.crew.Fetches(now, waits && health.Action != safety.GoHome.String()):
		h.sayf("Vehicle %d is switched off at home at %.0f s, with %.0f%% left.", v.id, h.elapsed().Seconds(), 100*v.autopilot.charge())
		v.log.ExtendSortie(h.elapsed(), v.autopilot.charge())
		v.firmware.Close()
		v.daemon.kill(0)
		v.motion.halt()
		*change = batteryChange{offUntil: now + h.world.Swap, held: true}
	}
}

func (h *Harness) switchOn(v *vehicle) {
	h.sayf("Vehicle %d is switched on with a full battery at %.0f s.", v.id, h.elapsed().Seconds())
	v.autopilot.battery.Replace()
	v.autopilot = autopilotState{battery: v.autopilot.battery}
	v.truth, v.askedAt = firmware.Truth{BootedAt: h.timeline.Now, Clock: h.timeline.Now}, 0
	v.change.offUntil, v.change.resuming = 0, true
	v.log.BeginSortie(h.elapsed(), 1)
	if err := v.startFirmware(&h.Config, h.world, h.area.fence, h.world.BowAt(v.motion.position), h.Speedup); err != nil {
		h.err = fmt.Errorf("vehicle %d: %w", v.id, err)
		return
	}
	h.listenToFirmware(v)
}

// skipToSwitchOn moves the time on when every vehicle is switched off, since no firmware's clock is then running.
func (h *Harness) skipToSwitchOn() {
	if living := h.living(); len(living) > 0 && len(h.running()) == 0 && !h.over {
		h.timeline.Now = slices.MinFunc(living, func(a, b *vehicle) int { return cmp.Compare(a.change.offUntil, b.change.offUntil) }).change.offUntil
		h.tick()
	}
}
