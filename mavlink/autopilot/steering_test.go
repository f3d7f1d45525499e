package autopilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

func TestTrackIsMadeGoodAcrossACurrent(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.Hull.Current = geo.Vec{X: 0.5}
		b := underWay(t, config)
		b.run(10 * time.Second)
		assert.InDelta(t, 0, b.vehicle.Truth().Velocity.X, 0.02)
		assert.InDelta(t, 2, b.vehicle.Truth().Velocity.Y, 0.02)
	})
}

func TestStandstillKeepsHeadingAndStation(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := underWay(t, config)
		b.want.Heading = math.Pi / 2
		b.run(20 * time.Second)
		b.want = &autopilot.Setpoint{}
		b.run(20 * time.Second)
		assert.Less(t, b.vehicle.Truth().Velocity.Len(), 0.01)
		assert.InDelta(t, 1, b.vehicle.Truth().Bow.X, 0.01, "it must not swing north")
		assert.Equal(t, autopilot.Engaged, b.State().Control)
	})
}

func TestStoppedBoatDoesNotDriftInACurrent(t *testing.T) {
	config := boat()
	config.Hull.Current = geo.Vec{X: 0.5}
	b := underWay(t, config)
	b.want = &autopilot.Setpoint{}
	b.run(10 * time.Second)
	place := b.vehicle.Truth().Position
	b.run(time.Minute)
	assert.Less(t, b.vehicle.Truth().Position.Dist(place), 0.1)
}

func TestOrderLapsesWhenTheCallerStalls(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := underWay(t, config)
		b.want = nil
		b.run(15 * time.Second)
		assert.Less(t, b.vehicle.Truth().Velocity.Len(), 0.01)
	})
}

func TestOrderThatIsNotANumberStops(t *testing.T) {
	b := underWay(t, boat())
	b.want.Heading = math.NaN()
	b.run(3 * time.Second)
	assert.Less(t, b.vehicle.Truth().Velocity.Len(), 0.01)
}

func TestDeadCompanionMeansAStoppedVehicle(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := underWay(t, config)
		place := b.vehicle.Truth().Position
		b.loss = 1
		b.run(30 * time.Second)
		assert.Less(t, b.vehicle.Truth().Velocity.Len(), 0.01)
		assert.Less(t, b.vehicle.Truth().Position.Dist(place), 10.5)
	})
}

// Firmware that let nothing expire would follow a position target to its end, wherever the fence had moved to.
func TestOnlyVelocitiesAreSent(t *testing.T) {
	const noPosition = common.POSITION_TARGET_TYPEMASK_X_IGNORE | common.POSITION_TARGET_TYPEMASK_Y_IGNORE
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b, setpoints := underWay(t, config), 0
		b.onSend = func(m message.Message) {
			if target, ok := m.(*common.MessageSetPositionTargetLocalNed); ok {
				setpoints++
				assert.Equal(t, noPosition, target.TypeMask&noPosition)
			}
		}
		b.run(10 * time.Second)
		assert.Equal(t, 50, setpoints)
	})
}

func TestSubHoldsDepthWithItsBowAlongTheTrack(t *testing.T) {
	b := underWay(t, submersible())
	b.want = &autopilot.Setpoint{Heading: math.Pi * 1.5, Speed: 1, Depth: 5}
	b.run(40 * time.Second)
	assert.InDelta(t, 5, b.vehicle.Truth().Depth, 0.05)
	assert.InDelta(t, 5, b.State().Pose.Depth, 0.05)
	assert.InDelta(t, -1, b.vehicle.Truth().Bow.X, 0.01)
}

func TestSubFollowsTheBottomOnlyWhileItSeesIt(t *testing.T) {
	b := underWay(t, submersible())
	b.want = &autopilot.Setpoint{Speed: 1, Depth: 2, Height: 4}
	for _, stage := range []struct{ water, depth float64 }{{0, 2}, {12, 8}, {7, 3}, {0, 3}, {2, 0}} {
		b.water = stage.water
		b.run(40 * time.Second)
		assert.InDelta(t, stage.depth, b.vehicle.Truth().Depth, 0.1, "in %v m of water (0 is no echo)", stage.water)
	}
}

func TestAVehicleGoesAsternOrElseStops(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		for _, track := range []float64{0.3, 2, 3.5, 5} {
			b := underWay(t, config)
			b.want = &autopilot.Setpoint{Heading: track, Speed: 0.5, Astern: true}
			b.run(40 * time.Second)
			truth, wanted := b.vehicle.Truth(), lake.Direction(track)
			if config.PX4 {
				assert.Less(t, truth.Velocity.Len(), 0.01)
				continue
			}
			assert.InDelta(t, 0.5, truth.Velocity.Dot(wanted), 0.02)
			assert.InDelta(t, -1, truth.Bow.Dot(wanted), 0.01)
		}
	})
}
