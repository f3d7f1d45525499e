package autopilot_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/internal/geo"
	"github.com/shoal-fleet/shoal/internal/sitl/pilot"
)

func TestTrackIsMadeGoodAcrossACurrent(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.Hull.Current = geo.Vec{X: 0.5}
		b := underWay(t, config)
		b.run(10 * time.Second)
		assert.InDelta(t, 0, b.vehicle.Truth().Velocity.X, 0.02)
		assert.InDelta(t, 2, b.vehicle.Truth().Velocity.Y, 0.02)
		assert.True(t, b.State().Pose.Good)
		_, _, known := b.Fence()
		assert.True(t, known)
	})
}
