package pilot_test

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

const tick = 200 * time.Millisecond

var lake = geo.NewFrame(orb.Point{8, 47})

type clocked struct {
	*pilot.Autopilot
	now time.Duration
}

func newVehicle(px4 bool) *clocked {
	return &clocked{Autopilot: pilot.New(pilot.Config{System: 1, Frame: lake, PX4: px4, Hull: hull.Config{TopSpeed: 2}})}
}

func (c *clocked) tell(body message.Message) {
	c.Handle(c.now, mavlink.Message{System: 1, Component: mavlink.CompanionComponent, Body: body})
}

// run steps for a span, sending the set-point, if there is one, before each step.
func (c *clocked) run(span time.Duration, setpoint message.Message) {
	for end := c.now + span; c.now < end; {
		if setpoint != nil {
			c.tell(setpoint)
		}
		c.now += tick
		c.Step(c.now, tick)
	}
}

func eastward(speed float32) message.Message {
	return &common.MessageSetPositionTargetLocalNed{CoordinateFrame: common.MAV_FRAME_LOCAL_NED, TypeMask: 0x0DC7, Vy: speed}
}

func guidedRover() *clocked {
	c := newVehicle(false)
	c.SetMode(autopilot.RoverGuided)
	c.SetArmed(true)
	c.run(10*time.Second, eastward(5))
	return c
}

func TestRoverRunsOnForThreeSecondsAfterTheLastSetpoint(t *testing.T) {
	c := guidedRover()
	assert.InDelta(t, 2, c.Truth().Velocity.X, 1e-6, "capped at WP_SPEED")
	place := c.Truth().Position
	c.run(30*time.Second, nil)
	assert.InDelta(t, 7.7, c.Truth().Position.Dist(place), 0.3)
	assert.EqualValues(t, autopilot.RoverGuided, c.Mode())
}

func TestZeroVelocitySteersNorth(t *testing.T) {
	c := guidedRover()
	c.run(5*time.Second, eastward(0))
	assert.Greater(t, c.Truth().Bow.Y, 0.4)
}

func TestSetpointsAreIgnoredOutsideGuided(t *testing.T) {
	c := newVehicle(false)
	c.SetArmed(true)
	c.run(5*time.Second, eastward(2))
	c.SetMode(autopilot.RoverGuided)
	c.run(5*time.Second, nil)
	assert.Zero(t, c.Truth().Position)
}

func TestPX4NeedsSetpointsAndReturnsToOffboardByItself(t *testing.T) {
	c := newVehicle(true)
	c.SetParam("COM_OBL_RC_ACT", 0)
	c.SetArmed(true)
	offboard := &common.MessageCommandLong{Command: common.MAV_CMD_DO_SET_MODE, Param1: 1, Param2: 6}
	c.tell(offboard)
	assert.EqualValues(t, autopilot.PX4Hold, c.Mode())
	c.run(time.Second, eastward(2))
	c.tell(offboard)
	c.run(10*time.Second, eastward(2))
	assert.EqualValues(t, autopilot.PX4Offboard, c.Mode())
	c.run(2*time.Second, nil)
	assert.EqualValues(t, autopilot.PX4Return, c.Mode())
	c.run(tick, eastward(2))
	assert.EqualValues(t, autopilot.PX4Offboard, c.Mode())
}

func TestKilledVehicleIsStillAndSilent(t *testing.T) {
	c := guidedRover()
	c.Kill()
	place := c.Truth().Position
	c.run(5*time.Second, eastward(2))
	assert.Empty(t, c.Step(c.now+time.Minute, tick))
	assert.Empty(t, c.Sound(10))
	assert.Equal(t, place, c.Truth().Position)
}

func TestFlatBatteryKills(t *testing.T) {
	c := &clocked{Autopilot: pilot.New(pilot.Config{System: 1, Frame: lake, Hull: hull.Config{TopSpeed: 2}, Endurance: time.Second})}
	c.run(time.Minute, nil)
	assert.Equal(t, 1.0, c.Battery.Charge(), "it drains only while armed")
	c.SetArmed(true)
	c.run(11*time.Second, nil)
	assert.True(t, c.Dead())
}

func TestAPowerCycleLeavesItDisarmedInItsBootMode(t *testing.T) {
	c := newVehicle(false)
	c.SetMode(autopilot.RoverGuided)
	c.SetArmed(true)
	c.SetCurrent(geo.Vec{X: 1})
	c.PowerCycle()
	c.run(time.Minute, nil)
	assert.False(t, c.Armed())
	assert.EqualValues(t, autopilot.RoverManual, c.Mode())
	assert.Zero(t, c.Truth().Position, "it is moored")
}

func TestUploadReplacesTheFenceUnlessItIsMalformed(t *testing.T) {
	c := newVehicle(false)
	zones := []geo.Zone{{Ring: orb.Ring{{8, 47}, {8.01, 47}, {8, 47.01}}}, {Exclusion: true, Centre: orb.Point{8.002, 47.002}, Radius: 9}}
	upload := func(zones []geo.Zone) *firmware.Upload {
		u := firmware.NewUpload(1, zones, func(body message.Message) {
			c.Handle(c.now, mavlink.Message{System: firmware.LauncherSystem, Component: firmware.LauncherComponent, Body: body})
		})
		for ; !u.Done && u.Err == nil; c.now += tick {
			for _, m := range c.Step(c.now, tick) {
				u.Take(c.now, m.Body)
			}
		}
		return u
	}
	require.NoError(t, upload(zones).Err)
	assert.ErrorContains(t, upload([]geo.Zone{{Ring: zones[0].Ring[:2]}}).Err, "MAV_MISSION_ERROR")
	fence, err := c.Fence()
	require.NoError(t, err)
	assert.Equal(t, zones, fence.Zones)
}
