// Package energy estimates the current, and how long the battery will last, from what the autopilot reports.
// Energy is counted as effort, which package propulsion defines.
package energy

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Charges are fractions of a full battery.
const (
	gaugeStep   = 0.01 // BATTERY_STATUS reports whole percentages
	gaugeError  = 0.05
	gaugeJump   = 0.05 // a fall that differs by this much from the expected is the gauge's doing
	swapRise    = 0.1  // a rise this large is a fresh battery, not noise
	leastSpent  = 1.5 * gaugeStep
	drainMemory = 0.2 // older drain fades

	drainError  = 0.1    // how far the coming drain may differ from the past one, as a share of it
	longestGap  = 10.0   // seconds between readings beyond which the vehicle's doings are unknown
	longestLife = 1e7    // seconds; keeps the arithmetic finite
	logisticSD  = 1.8138 // standard deviation of the unit logistic distribution, π/√3
)

// Battery estimates the charge, and the effort that a full battery holds.
//
// It adds up the effort between one fall of the gauge and the next, and compares the two. Until the next fall it
// reckons the charge from that effort, so a gauge that sticks does not hide the drain.
type Battery struct {
	reserve float64

	last    autopilot.Battery
	lowest  float64 // the reading at the last fall
	since   stretch // what the vehicle has done since then
	hidden  float64 // drain that the gauge missed while it was stuck
	counted bool    // that stretch began with a fall, so it is a whole one

	spent, effort float64 // charge used under way, and for how much effort, both fading
	measured      bool
}

// stretch is what a vehicle has done in some time, in seconds.
type stretch struct{ effort, underWay, atRest float64 }

// NewBattery returns an estimator that keeps a fraction of a full charge in reserve.
func NewBattery(reserve float64) *Battery { return &Battery{reserve: reserve} }

// Expect gives the endurance to go by until some drain has been measured. Zero is ignored.
func (b *Battery) Expect(endurance time.Duration) {
	if endurance > 0 && !b.measured {
		b.spent, b.effort = leastSpent, leastSpent*endurance.Seconds()
	}
}

// Observe takes the latest reading, and the effort that each second has lately taken. A repeated reading is
// ignored. Drain at rest says little of the way home, so the endurance is not judged by it.
func (b *Battery) Observe(reading autopilot.Battery, load float64, underWay bool) {
	before, seconds := b.last, (reading.At - b.last.At).Seconds()
	if !reading.Known || before.Known && seconds == 0 {
		return
	}
	if b.last = reading; !before.Known || seconds > longestGap || reading.Remaining > b.lowest+swapRise {
		b.lowest, b.since, b.counted, b.hidden = reading.Remaining, stretch{}, false, 0
		return
	}
	if b.since.effort += load * seconds; underWay {
		b.since.underWay += seconds
	} else {
		b.since.atRest += seconds
	}
	if fall := b.lowest - reading.Remaining; fall > 0 {
		b.learn(fall)
		b.lowest, b.since, b.counted = reading.Remaining, stretch{}, true
	}
}

// learn takes in a fall of the gauge. One that is far from what was expected tells of the gauge, not of the drain.
func (b *Battery) learn(fall float64) {
	if endurance, known := b.Endurance(); known {
		missed := b.since.effort/endurance - fall
		if missed < -gaugeJump || missed > gaugeJump && b.spent > gaugeJump {
			b.hidden = max(0, b.hidden+missed)
			return
		}
	}
	if !b.counted || b.since.atRest > b.since.underWay {
		return
	}
	b.spent, b.effort, b.measured = b.spent+fall, b.effort+b.since.effort, true
	if b.spent > drainMemory {
		b.spent, b.effort = drainMemory, b.effort*drainMemory/b.spent
	}
}

// Endurance returns the effort that a full battery holds, once there is a way to tell.
func (b *Battery) Endurance() (effort float64, known bool) {
	if b.spent < leastSpent {
		return 0, false
	}
	return max(1, min(b.effort/b.spent, longestLife)), true
}

// Charge returns the fraction of a full charge that is left, if there is a gauge.
func (b *Battery) Charge() (charge float64, known bool) {
	charge = b.last.Remaining
	if endurance, known := b.Endurance(); known {
		charge = max(0, min(charge, b.lowest+gaugeStep/2-b.since.effort/endurance)-b.hidden)
	}
	return charge, b.last.Known
}

// Left returns the effort that the vehicle can make before it is down to its reserve.
func (b *Battery) Left() (effort float64, known bool) {
	endurance, known := b.Endurance()
	charge, gauged := b.Charge()
	return max(0, charge-b.reserve) * endurance, known && gauged
}

// Usable returns the effort that a full battery holds above the reserve, or 0 if that is not known.
func (b *Battery) Usable() float64 {
	endurance, _ := b.Endurance()
	return (1 - b.reserve) * endurance
}

// Lacks tells whether the charge above the reserve is no more than some effort would take.
func (b *Battery) Lacks(effort float64) bool {
	charge, gauged := b.Charge()
	left, known := b.Left()
	return gauged && charge <= b.reserve || known && left <= effort
}

// Curve fits the reliability curve, with time counted from now. It is centred on the effort left, and is as wide
// as the uncertainty in the gauge and in the drain.
func (b *Battery) Curve() (curve care.Battery, known bool) {
	left, known := b.Left()
	if !known {
		return care.Battery{}, false
	}
	endurance, _ := b.Endurance()
	uncertainty := math.Hypot(gaugeError*endurance, left*(drainError+gaugeStep/b.spent))
	return care.Battery{Steepness: logisticSD / uncertainty, HalfLife: left}, true
}
