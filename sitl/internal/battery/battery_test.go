package battery_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/sitl/internal/battery"
)

func TestDrainIsATenthForElectronicsAndTheRestCubic(t *testing.T) {
	for speed, used := range map[float64]float64{0: 0.01, 1: 0.02125, 2: 0.1, 4: 0.73} {
		b := battery.New(battery.Config{Endurance: 1000 * time.Second, Speed: 2})
		b.Drain(100*time.Second, speed)
		assert.InDelta(t, 1-used, b.Charge(), 1e-9, speed)
	}
}

func TestFaultsGoWithTheBattery(t *testing.T) {
	b := battery.New(battery.Config{Endurance: 100 * time.Second, Speed: 2})
	b.Weaken(1)
	b.Overread(0.5)
	b.Drain(60*time.Second, 2)
	assert.True(t, b.Flat())
	assert.EqualValues(t, 40, b.Percent())

	b.Replace()
	b.Drain(60*time.Second, 2)
	assert.InDelta(t, 0.4, b.Charge(), 1e-9)
	assert.EqualValues(t, 40, b.Percent())
}
