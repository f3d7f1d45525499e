package care

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWorthAgreesWithTheDirectPoissonSum(t *testing.T) {
	for _, mean := range []float64{0.2, 1, 7.5, 32, 200} {
		for found := range 260 {
			direct, mass := 0.0, math.Exp(-mean)
			for x := 1; x < 900; x++ {
				mass *= mean / float64(x)
				direct += float64(max(x-found, 0)) * mass
			}
			assert.InDelta(t, direct, Worth(mean, found), 1e-9*direct+1e-300, "mean %v, %d found", mean, found)
		}
	}
}

func TestWorthAtTheExtremes(t *testing.T) {
	assert.Zero(t, Worth(0, 3))
	assert.InDelta(t, math.Sqrt(5000/(2*math.Pi)), Worth(5000, 5000), 0.01, "the normal limit")
}

func TestBatteryFitsThePapersTwoPoints(t *testing.T) {
	battery := BatteryForShare(780)
	assert.InDelta(t, 0.9, battery.Reliability(780), 1e-12)
	assert.InDelta(t, 0.4, battery.Reliability(1560), 1e-12)
	assert.InDelta(t, 0.5, battery.Reliability(battery.HalfLife), 1e-12)
	// The paper rounds these to 0.003 and 1400.
	assert.InDelta(t, 3e-3, battery.Steepness, 0.5e-3)
	assert.InDelta(t, 1400, battery.HalfLife, 50)
	assert.Zero(t, battery.Reliability(math.Inf(1)))
}
