package safety

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// DefaultReserve is the fraction of a full charge that a vehicle plans to arrive home with.
const DefaultReserve = 0.1

const (
	gaugeStep   = 0.01 // BATTERY_STATUS reports whole percentages
	gaugeError  = 0.05 // of a full charge
	drainError  = 0.1  // how far the coming drain may differ from the past one
	leastSpent  = 2.5 * gaugeStep
	swapRise    = 0.1    // a rise this large is a fresh battery, not noise
	drainMemory = 0.2    // of a full charge: older drain fades
	homeMargin  = 1.3    // for a head wind or a detour
	longestGap  = 10.0   // seconds between readings beyond which the vehicle's doings are unknown
	longestLife = 1e7    // seconds; keeps the arithmetic finite
	logisticSD  = 1.8138 // standard deviation of the unit logistic distribution, π/√3
)

// Battery estimates endurance from the drain that it has seen under way. Its zero value keeps no reserve.
type Battery struct {
	Reserve float64 // a fraction of a full charge

	last           autopilot.Battery
	spent, seconds float64 // charge used under way, and in how long, both fading
}

// Observe takes the latest reading; a repeat is ignored. Drain at rest says little of the way home,
// so it is left out.
func (b *Battery) Observe(reading autopilot.Battery, underWay bool) {
	if !reading.Known || b.last.Known && reading.At == b.last.At {
		return
	}
	before := b.last
	b.last = reading
	drop, elapsed := before.Remaining-reading.Remaining, (reading.At - before.At).Seconds()
	if !before.Known || !underWay || drop < -swapRise || elapsed > longestGap {
		return
	}
	b.spent += drop
	b.seconds += elapsed
	if b.spent > drainMemory {
		b.seconds *= drainMemory / b.spent
		b.spent = drainMemory
	}
}

// endurance returns the seconds under way that a full charge gives, once enough has been spent to tell.
func (b *Battery) endurance() (float64, bool) {
	if b.spent < leastSpent {
		return 0, false
	}
	return min(b.seconds/b.spent, longestLife), true
}

// TimeLeft returns how long the vehicle can keep going before it is down to its reserve.
func (b *Battery) TimeLeft() (left time.Duration, known bool) {
	endurance, known := b.endurance()
	return time.Duration(max(0, b.last.Remaining-b.Reserve) * endurance * float64(time.Second)), known
}

// MustReturn tells whether the charge is only just enough for a trip home of the given length.
func (b *Battery) MustReturn(trip time.Duration) bool {
	if !b.last.Known {
		return false
	}
	left, known := b.TimeLeft()
	return b.last.Remaining <= b.Reserve || known && left.Seconds() <= homeMargin*trip.Seconds()
}

// Curve fits the reliability curve, with time counted from now. It is centred on the time left, and
// is as wide as the uncertainty in the gauge and in the drain.
func (b *Battery) Curve() (curve care.Battery, known bool) {
	endurance, known := b.endurance()
	if !known {
		return care.Battery{}, false
	}
	left, _ := b.TimeLeft()
	uncertainty := math.Hypot(gaugeError*endurance, left.Seconds()*(drainError+gaugeStep/b.spent))
	return care.Battery{Steepness: logisticSD / uncertainty, HalfLife: left.Seconds()}, true
}
