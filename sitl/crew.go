package sitl

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// crewReach is how far from its home the crew will fetch a vehicle that others have crowded out, in metres.
	crewReach = 100.0
	// crewDelay is how long a vehicle lies at home before the crew has hold of it.
	crewDelay = 3 * time.Second
)

// Crew plays the people who change one vehicle's battery.
type Crew struct {
	stillSince time.Duration // 0 unless the vehicle is waiting for them
	delay      time.Duration // how much longer than usual they will take over the next battery
}

// Fetches tells whether it is time to switch the vehicle off, given whether it lies at home waiting for that.
func (c *Crew) Fetches(now time.Duration, waiting bool) bool {
	if !waiting {
		c.stillSince = 0
		return false
	}
	if c.stillSince == 0 {
		c.stillSince = now
	}
	return now-c.stillSince >= crewDelay
}

// Sortie is the truth about a vehicle's time on one battery. Times are from the start.
type Sortie struct {
	From, To time.Duration
	Charge   float64 // at To
}

// BeginSortie notes that the vehicle has a fresh battery, or that the survey has started.
func (l *Log) BeginSortie(at time.Duration, charge float64) {
	l.Sorties = append(l.Sorties, Sortie{From: at, To: at, Charge: charge})
}

// ExtendSortie notes how far the present sortie has got.
func (l *Log) ExtendSortie(at time.Duration, charge float64) {
	if n := len(l.Sorties); n > 0 {
		l.Sorties[n-1].To, l.Sorties[n-1].Charge = at, charge
	}
}

// fromHome returns how far a vehicle is from its launch point, or from where the operator has moved its home.
func (v *Vehicle) fromHome(position geo.Vec) float64 {
	home := v.world.LaunchPoints[v.ID-1]
	if state := v.Core.FleetState(); state != nil {
		if order := state.HomeOrder(uint8(v.ID)); order.Clock > 0 {
			home = v.world.Truth.Frame.ToLocal(order.Place)
		}
	}
	return position.Dist(home)
}

// changeBattery plays the crew: it switches the vehicle off at home, on again with a full battery, and presses resume.
func (v *Vehicle) changeBattery(now, elapsed time.Duration) {
	truth, verdict := v.Pilot.Truth(), v.status.Verdict
	wantsBattery := verdict.Cause == safety.BatteryChange || verdict.Cause == safety.LateBack
	switch {
	case v.offUntil > now:
	case v.offUntil > 0:
		v.Pilot.Battery.Replace()
		v.BeginSortie(elapsed, 1)
		v.offUntil, v.resuming = 0, true
	case v.Core == nil:
	case v.resuming:
		v.resuming = verdict.Cause != safety.Disturbed || v.Core.Order(safety.Resume, false) != nil
		v.resuming = v.resuming && !verdict.Action.Moves()
	case v.crew.Fetches(now, wantsBattery && !verdict.Action.Moves() && v.fromHome(truth.Position) <= crewReach):
		v.SwitchOff(now, elapsed, v.world.Swap+v.crew.delay)
	}
}

// SwitchOff has the crew switch the whole vehicle off for a while, and then give it a full battery and resume it.
// The scenario must have a Swap.
func (v *Vehicle) SwitchOff(now, elapsed, span time.Duration) {
	v.ExtendSortie(elapsed, v.Pilot.Battery.Charge())
	v.crew, v.offUntil, v.inbox = Crew{}, now+span, nil
	v.Pilot.PowerCycle()
	v.reboot(now, 0, false)
}

// SwitchedOff tells whether the crew is changing the vehicle's battery.
func (v *Vehicle) SwitchedOff() bool { return v.offUntil > 0 }
