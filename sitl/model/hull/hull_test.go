package hull_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

const dt = 0.2

func drive(h *hull.Hull, velocity geo.Vec, seconds float64, each func()) {
	for range int(seconds / dt) {
		h.Step(hull.Order{Drive: hull.Follow, Velocity: velocity}, dt)
		if each != nil {
			each()
		}
	}
}

// uTurnWidth is how far to the side a boat ends up when it turns about at a steady speed.
func uTurnWidth(speed float64) float64 {
	h := hull.New(hull.Config{TopSpeed: 2}, geo.Vec{}, geo.Vec{})
	drive(h, geo.Vec{X: speed}, 10, nil)
	drive(h, geo.Vec{X: -speed, Y: 1e-6}, 30, nil)
	return h.Position.Y
}

func TestBoatTurnsTighterWhenSlow(t *testing.T) {
	assert.InDelta(t, 6, uTurnWidth(2), 0.5)
	assert.InDelta(t, 3, uTurnWidth(1), 0.3)
	assert.InDelta(t, 2.4, uTurnWidth(0.3), 0.3, "the rudder is hard over")
}

func TestBoatHasInertia(t *testing.T) {
	h := hull.New(hull.Config{TopSpeed: 2}, geo.Vec{}, geo.Vec{})
	drive(h, geo.Vec{X: 2}, 1, nil)
	assert.InDelta(t, 1, h.Velocity.X, 1e-9)
}

func TestIdealTurnsOnTheSpot(t *testing.T) {
	h := hull.New(hull.Config{Kind: hull.Ideal, TopSpeed: 0.4}, geo.Vec{}, geo.Vec{})
	drive(h, geo.Vec{X: 0.4}, 5, nil)
	drive(h, geo.Vec{Y: 0.4}, 5, nil)
	assert.Less(t, h.Position.Dist(geo.Vec{X: 2, Y: 2}), 1e-9)
	assert.Equal(t, geo.Vec{Y: 1}, h.Bow)
}

func TestSubCrabsUnlessToldWhereToFace(t *testing.T) {
	h := hull.New(hull.Config{Kind: hull.Sub, TopSpeed: 1}, geo.Vec{}, geo.Vec{})
	drive(h, geo.Vec{Y: 1}, 20, nil)
	assert.InDelta(t, 1, h.Velocity.Y, 0.01)
	assert.Equal(t, geo.Vec{X: 1}, h.Bow)
}

func TestUnpoweredHullGoesWithTheCurrent(t *testing.T) {
	for _, kind := range []hull.Kind{hull.Boat, hull.Sub, hull.Ideal} {
		h := hull.New(hull.Config{Kind: kind, TopSpeed: 2, Current: geo.Vec{Y: 0.5}}, geo.Vec{}, geo.Vec{})
		for range 100 {
			h.Step(hull.Order{}, dt)
		}
		assert.InDelta(t, 0.5, h.Velocity.Y, 1e-3, kind)
	}
}

func TestNeverFasterOverTheGroundThanTheAutopilotAllows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 90 {
		config := hull.Config{Kind: hull.Kind(trial % 3), Speed: 2, TopSpeed: 3, Current: geo.Polar(random.Float64(), 7*random.Float64())}
		h := hull.New(config, geo.Vec{}, geo.Vec{})
		before := h.Position
		for range 30 {
			drive(h, geo.Polar(4*random.Float64(), 7*random.Float64()), 6*random.Float64(), func() {
				require.LessOrEqual(t, h.Position.Dist(before)/dt, 2+1e-9, "%+v", config)
				before = h.Position
			})
		}
	}
}

func TestTheTopSpeedIsThroughTheWater(t *testing.T) {
	for _, kind := range []hull.Kind{hull.Boat, hull.Sub, hull.Ideal} {
		h := hull.New(hull.Config{Kind: kind, Speed: 2, TopSpeed: 2.5, Current: geo.Vec{X: -1.2}}, geo.Vec{}, geo.Vec{})
		drive(h, geo.Vec{X: 2}, 30, nil)
		assert.InDelta(t, 1.3, h.Velocity.X, 0.01, kind)
		assert.InDelta(t, 2.5, h.ThroughWater(), 0.01, kind)

		h.SetCurrent(geo.Vec{X: -3})
		for range 100 {
			h.Step(hull.Order{Drive: hull.KeepStation}, dt)
		}
		assert.InDelta(t, -0.5, h.Velocity.X, 0.01, "%v cannot keep station", kind)
	}
}

func TestParseKind(t *testing.T) {
	kind, err := hull.ParseKind(hull.Sub.String())
	require.NoError(t, err)
	assert.Equal(t, hull.Sub, kind)
	_, err = hull.ParseKind("raft")
	assert.ErrorContains(t, err, "boat, sub or ideal")
}
