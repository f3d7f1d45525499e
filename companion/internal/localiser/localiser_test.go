package localiser

import (
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

func TestEstimateKeepsTheLastTrustedPose(t *testing.T) {
	chart := coretest.NewPond(t).Chart
	l := New(chart)
	step := func(at time.Duration, place geo.Vec, good bool) Estimate {
		return l.Step(at, &autopilot.Pose{At: at, Good: good, Position: chart.Frame.ToLonLat(place), Error: 0.5})
	}
	require.False(t, step(time.Second, geo.Vec{X: 900}, false).Trusted)

	first := step(2*time.Second, geo.Vec{X: 100, Y: 100}, true)
	assert.True(t, first.Trusted && first.Fresh, "the estimator's settling is no jump")
	assert.False(t, step(2*time.Second, geo.Vec{X: 100, Y: 100}, true).Fresh)

	jumped := step(3*time.Second, geo.Vec{X: 140, Y: 100}, true)
	assert.True(t, jumped.Jumped)
	assert.False(t, jumped.Trusted)
	assert.Equal(t, first.Position, jumped.Position)
}

func TestDistanceOutsideTheFence(t *testing.T) {
	chart := coretest.NewPond(t).Chart
	tenMetresSouth := orb.Point{0.001, -10 / 110574.0}
	assert.InDelta(t, 10, New(chart).Step(time.Second, &autopilot.Pose{Good: true, Position: tenMetresSouth}).Outside, 0.1)
}
