package autopilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

func TestNothingMovesUntilEngaged(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := newBench(config)
		b.forbidSteering(t)
		b.want = &autopilot.Setpoint{Speed: 2}
		b.run(10 * time.Second)
		b.Hold()
		b.run(10 * time.Second)
		assert.False(t, b.vehicle.Armed())
	})
}

func TestArmsOnlyWhenAllowed(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := newBench(config)
		b.Engage(false)
		b.run(20 * time.Second)
		assert.False(t, b.vehicle.Armed())
		assert.Contains(t, b.State().Refusal, "not allowed to arm")

		b.vehicle.SetArmed(true)
		b.until(t, 10*time.Second, func() bool { return b.State().Control == autopilot.Engaged })
		assert.Empty(t, b.State().Refusal)
	})
}

func TestRefusalHasAReasonAndIsRetried(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		config.ReadyAfter = 40 * time.Second
		b := newBench(config)
		b.Engage(true)
		b.run(20 * time.Second)
		if config.PX4 {
			assert.Equal(t, "arming was refused: no position has come from the autopilot", b.State().Refusal)
		} else {
			assert.Equal(t, "arming was refused: Arm: AHRS: waiting for home", b.State().Refusal)
		}
		b.engage(t)
	})
}

func TestEngagesAndHoldsOverALossyLink(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		for config.Seed = range 20 {
			b := newBench(config)
			if b.loss = 0.2; config.PX4 {
				b.loss = 0.1 // five set-points lost in a row rightly trip its failsafe
			}
			b.engage(t)
			steering := b.vehicle.Mode()
			b.Hold()
			b.run(10 * time.Second)
			assert.NotEqual(t, steering, b.vehicle.Mode(), "seed %d", config.Seed)
		}
	})
}

func TestPX4WaitsInHoldAfterArming(t *testing.T) {
	b := newBench(px4Boat())
	b.Engage(true)
	b.until(t, time.Minute, b.vehicle.Armed)
	b.run(2 * time.Second)
	assert.EqualValues(t, autopilot.PX4Hold, b.vehicle.Mode())
	b.engage(t)
}

func TestOperatorWins(t *testing.T) {
	takeovers := map[string]func(*pilot.Autopilot){
		"hold":   (*pilot.Autopilot).OperatorHold,
		"manual": (*pilot.Autopilot).OperatorManual,
		"disarm": func(a *pilot.Autopilot) { a.SetArmed(false) },
	}
	for name, takeOver := range takeovers {
		t.Run(name, func(t *testing.T) {
			eachFirmware(t, func(t *testing.T, config pilot.Config) {
				b := underWay(t, config)
				steering := b.vehicle.Mode()
				takeOver(b.vehicle)
				b.until(t, 1200*time.Millisecond, func() bool { return b.State().Control == autopilot.Overruled })
				b.forbidSteering(t)
				b.Hold()
				b.run(10 * time.Second)
				b.vehicle.SetMode(steering)
				b.run(10 * time.Second)
				assert.Equal(t, autopilot.Overruled, b.State().Control, "the mode alone is not an order to resume")

				b.onSend = nil
				b.engage(t)
				b.run(20 * time.Second)
				assert.InDelta(t, 2, b.vehicle.Truth().Velocity.Y, 0.01)
			})
		})
	}
}

func TestOperatorWinsWhileEngaging(t *testing.T) {
	config := boat()
	config.ReadyAfter = 30 * time.Second
	b := newBench(config)
	b.Engage(true)
	b.run(10 * time.Second)
	b.vehicle.OperatorManual()
	b.forbidSteering(t)
	b.run(time.Minute)
	assert.Equal(t, autopilot.Overruled, b.State().Control)
}

func TestCleanStopCommandsHoldAtOnce(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := underWay(t, config)
		var last *common.MessageSetPositionTargetLocalNed
		b.onSend = func(m message.Message) {
			if target, ok := m.(*common.MessageSetPositionTargetLocalNed); ok {
				last = target
			}
		}
		b.Hold()
		b.step()
		require.NotNil(t, last)
		assert.InDelta(t, 0, math.Hypot(float64(last.Vx), float64(last.Vy)), 0.002)
		b.until(t, 2*time.Second, func() bool { return !b.Stopping() })
		assert.Contains(t, b.State().Mode, "HOLD")
		assert.Equal(t, autopilot.Released, b.State().Control)
		b.forbidSteering(t)
		b.run(10 * time.Second)
	})
}

func TestOwnHoldIsNotATakeover(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		for steps := range 8 {
			b := underWay(t, config)
			b.Hold()
			b.run(time.Duration(steps) * tick)
			b.engage(t)
			b.run(10 * time.Second)
			assert.Equal(t, autopilot.Engaged, b.State().Control, "after %d steps", steps)
		}
	})
}

func TestLeakingSubSurfaces(t *testing.T) {
	b := underWay(t, submersible())
	b.want.Depth = 5
	b.run(30 * time.Second)
	b.vehicle.SetLeak(true)
	b.run(30 * time.Second)
	assert.True(t, b.State().Leak)
	assert.Equal(t, "Leak Detected", b.State().Failsafe)
	b.Surface()
	b.run(20 * time.Second)
	assert.Equal(t, "SURFACE", b.State().Mode)
	assert.Zero(t, b.vehicle.Truth().Depth)
}

func TestGroundStationFailsafeIsNeitherMaskedNorUndone(t *testing.T) {
	b := underWay(t, boat())
	b.vehicle.SetParam("FS_GCS_ENABLE", 1)
	ground := mavlink.Message{System: 255, Component: 190, Body: &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS}}
	b.vehicle.Handle(b.now, ground)
	b.run(7 * time.Second)
	assert.Equal(t, autopilot.Overruled, b.State().Control)
	assert.Equal(t, "GCS Failsafe", b.State().Failsafe)

	b.forbidSteering(t)
	b.Engage(true)
	b.run(20 * time.Second)
	assert.EqualValues(t, autopilot.RoverHold, b.vehicle.Mode())
	assert.Contains(t, b.State().Refusal, "GCS Failsafe")
}

func TestPX4IsNotCoaxedBackAfterLosingSetpoints(t *testing.T) {
	b := underWay(t, px4Boat())
	b.loss = 1
	b.run(6 * time.Second)
	b.loss = 0
	b.run(20 * time.Second)
	assert.EqualValues(t, autopilot.PX4Hold, b.vehicle.Mode())
	assert.Equal(t, autopilot.Overruled, b.State().Control)
	b.engage(t)
}
