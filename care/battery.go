package care

import "math"

// Battery is the sigmoid model of a vehicle's reliability. Times are in seconds of work.
type Battery struct {
	Steepness float64 // ρ0, per second
	HalfLife  float64 // ρ1, when reliability is one half
}

// Reliability returns the probability that the battery still works after the given time.
func (b Battery) Reliability(seconds float64) float64 {
	return 1 / (1 + math.Exp(b.Steepness*(seconds-b.HalfLife)))
}

// fitBattery returns the curve with reliability r1 at time t1 and r2 at t2.
// It needs t1 < t2 and 1 > r1 > r2 > 0.
func fitBattery(t1, r1, t2, r2 float64) Battery {
	logOdds1, logOdds2 := math.Log((1-r1)/r1), math.Log((1-r2)/r2)
	steepness := (logOdds2 - logOdds1) / (t2 - t1)
	return Battery{Steepness: steepness, HalfLife: t1 - logOdds1/steepness}
}

// BatteryForShare returns the curve that leaves 0.9 after the time one share takes, and 0.4 after two.
func BatteryForShare(shareSeconds float64) Battery {
	shareSeconds = max(shareSeconds, 1)
	return fitBattery(shareSeconds, 0.9, 2*shareSeconds, 0.4)
}
