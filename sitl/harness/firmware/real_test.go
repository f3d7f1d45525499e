package firmware_test

import (
	"math"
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

// follow steers for a point 8 m ahead on the line that runs north through x.
func (r *rig) follow(x, speed float64) {
	r.steer = func() autopilot.Setpoint {
		return autopilot.Setpoint{Heading: math.Atan2(x-lake.ToLocal(r.State().Pose.Position).X, 8), Speed: speed, Depth: 3}
	}
}

// modelLane is how long the embedded autopilot takes over the same lane, from rest.
func modelLane(b build, length float64) time.Duration {
	config := pilot.Config{System: 1, Frame: lake, Bow: geo.Vec{Y: 1}, Hull: hull.Config{TopSpeed: b.speed}}
	if b == sub {
		config.Hull.Kind = hull.Sub
	}
	vehicle, driver := pilot.New(config), autopilot.New(autopilot.Config{IgnoreFence: true})
	driver.Engage(true)
	var taken time.Duration
	for now := tick; vehicle.Truth().Position.Y < length; now += tick {
		for _, m := range vehicle.Step(now, tick) {
			driver.Handle(now, m)
		}
		if driver.Steer(autopilot.Setpoint{Speed: b.speed}); driver.State().Control == autopilot.Engaged {
			taken += tick
		}
		for _, body := range driver.Flush(now) {
			vehicle.Handle(now, mavlink.Message{System: 1, Component: mavlink.CompanionComponent, Body: body})
		}
	}
	return taken
}

func TestRealLaneIsHeldAtSpeedAndThenADeadCompanionStopsIt(t *testing.T) {
	eachBuild(t, func(t *testing.T, b build) {
		r := launch(t, b, nil)
		r.engage()
		start, slowest, widest := r.position, math.Inf(1), 0.0
		r.follow(start.X, b.speed)
		taken := r.until(5*time.Minute, func() bool {
			if r.position.Y > start.Y+20 {
				slowest, widest = min(slowest, r.velocity.Len()), max(widest, math.Abs(r.position.X-start.X))
			}
			return r.position.Y > start.Y+200
		})
		predicted := modelLane(b, 200)
		assert.Greater(t, slowest, 0.8*b.speed)
		assert.Less(t, widest, 1.5)
		assert.InEpsilon(t, predicted.Seconds(), taken.Seconds(), 0.1)

		r.dead = true
		last, furthest := r.position, 0.0
		for range 150 {
			r.step()
			furthest = max(furthest, r.position.Dist(last))
		}
		assert.Less(t, furthest, 12.0)
		t.Logf("%s %s: 200 m in %.1f s (model %.1f s), slowest %.2f m/s, off line %.2f m, ran on %.1f m",
			r.State().Firmware, r.State().Version, taken.Seconds(), predicted.Seconds(), slowest, widest, furthest)
	})
}

func TestRealOperatorWinsAndACleanStopHolds(t *testing.T) {
	eachBuild(t, func(t *testing.T, b build) {
		r := launch(t, b, nil)
		r.engage()
		r.hold(autopilot.Setpoint{Heading: math.Pi / 2, Speed: b.speed, Depth: 3}, 15*time.Second)
		if b == sub {
			assert.InDelta(t, 3, r.State().Pose.Depth, 0.2)
		}
		assert.InDelta(t, math.Pi/2, r.truth.Bearing, 0.3, "the bow follows the track")

		hold := map[build][2]float32{rudderBoat: {4}, skidBoat: {4}, sub: {16}, px4Rover: {4, 3}}[b]
		r.vehicle.Command(common.MAV_CMD_DO_SET_MODE, 1, hold[0], hold[1])
		r.until(3*time.Second, func() bool { return r.State().Control == autopilot.Overruled })
		r.run(10 * time.Second)
		assert.Contains(t, r.State().Mode, "HOLD")

		r.engage()
		r.run(15 * time.Second)
		assert.Greater(t, r.velocity.X, 0.7*b.speed)
		r.Hold()
		r.until(3*time.Second, func() bool { return !r.Stopping() })
		assert.Contains(t, r.State().Mode, "HOLD")
		r.until(30*time.Second, func() bool { return r.velocity.Len() < 0.3 })
	})
}

func TestRealFenceIsReadAndItsChangeNoticed(t *testing.T) {
	corner := func(east, north float64) orb.Point {
		return orb.Point{(8e7 + 100*east) / 1e7, (47e7 + 100*north) / 1e7}
	}
	zones := []geo.Zone{
		{Ring: orb.Ring{corner(-200, -200), corner(200, -200), corner(200, 200), corner(-200, 200)}},
		{Exclusion: true, Ring: orb.Ring{corner(50, 50), corner(90, 50), corner(50, 90)}},
		{Exclusion: true, Centre: corner(-80, 0), Radius: 12},
	}
	eachBuild(t, func(t *testing.T, b build) {
		r := launch(t, b, nil)
		r.until(time.Minute, func() bool { return r.State().Pose.Good })
		for _, radius := range []float64{12, 20} {
			zones[2].Radius = radius
			r.setFence(zones...)
			r.until(5*time.Second, func() bool {
				fence, _, known := r.Fence()
				return !known || assert.ObjectsAreEqual(zones, fence.Zones)
			})
			r.until(20*time.Second, func() bool { _, _, known := r.Fence(); return known })
			fence, _, _ := r.Fence()
			assert.Equal(t, zones, fence.Zones)
		}
	})
}

func TestRealRoverIsNotAskedDuringAnUploadAndAnnouncesItsEnd(t *testing.T) {
	circles := func(radius float64) (zones []geo.Zone) {
		for i := range 40 {
			zones = append(zones, geo.Zone{Exclusion: true, Centre: lake.ToLonLat(geo.Vec{X: 100, Y: 30 * float64(i)}), Radius: radius})
		}
		return zones
	}
	r := launch(t, rudderBoat, nil)
	r.until(time.Minute, func() bool { return r.State().Pose.Good })
	hasRadius := func(radius float64) func() bool {
		return func() bool {
			fence, _, known := r.Fence()
			return known && len(fence.Zones) > 0 && fence.Zones[0].Radius == radius
		}
	}
	for _, sharedLink := range []bool{true, false} {
		r.hidden = func(body message.Message) bool {
			switch m := body.(type) {
			case *common.MessageMissionAck:
				assert.NotEqual(t, common.MAV_MISSION_DENIED, m.Type)
				return !sharedLink
			case *common.MessageMissionRequest:
				return !sharedLink
			}
			return false
		}
		for _, radius := range []float64{5, 6, 7} { // FENCE_TOTAL stays the same, and is announced all the same
			r.setFence(circles(radius)...)
			t.Logf("read after %v", r.until(8*time.Second, hasRadius(radius)))
			r.run(time.Second)
		}
	}
}

func TestRealGroundStationFailsafeFiresAndStays(t *testing.T) {
	r := launch(t, rudderBoat, func(s *firmware.Spec) { s.Params = []firmware.Param{{Name: "FS_GCS_ENABLE", Value: 1}} })
	r.engage()
	for range 10 {
		ground := mavlink.Message{System: 255, Component: 190, Body: &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS}}
		require.NoError(t, r.vehicle.Link.Send(ground))
		r.hold(autopilot.Setpoint{Speed: 2}, time.Second)
	}
	r.until(8*time.Second, func() bool { return r.State().Control == autopilot.Overruled })
	r.Engage(true)
	r.run(20 * time.Second)
	assert.Equal(t, "HOLD", r.State().Mode)
	assert.Contains(t, r.State().Refusal, "a failsafe is active")
}

func TestRealBoatHoldsItsLaneAndItsStationInACurrent(t *testing.T) {
	r := launch(t, rudderBoat, func(s *firmware.Spec) { s.Current = geo.Vec{X: 0.5} })
	r.engage()
	lane := r.position.X
	r.follow(lane, 2)
	r.run(30 * time.Second)
	assert.InDelta(t, lane, r.position.X, 0.5)
	assert.Less(t, r.truth.Bearing, -0.15, "the bow points up into the current")

	r.hold(autopilot.Setpoint{}, 10*time.Second)
	place := r.position
	r.run(time.Minute)
	assert.Less(t, r.position.Dist(place), 5.0)
}

// Rover reads the sign of the northward velocity as ahead or astern, so every quarter of the compass is tried.
func TestRealBoatGoesAsternAndTurnsAsItDoes(t *testing.T) {
	for _, b := range []build{rudderBoat, skidBoat} {
		t.Run(b.name, func(t *testing.T) {
			r := launch(t, b, nil)
			r.engage()
			for quarter := range 4 {
				bow := 0.3 + float64(quarter)*math.Pi/2
				r.hold(autopilot.Setpoint{Heading: bow - math.Pi/2, Speed: 0.5}, 10*time.Second)
				from := r.position
				r.hold(autopilot.Setpoint{Heading: bow + math.Pi, Speed: 0.5, Astern: true}, tick)
				ahead := func() float64 { return r.velocity.Dot(geo.Polar(1, math.Pi/2-r.truth.Bearing)) }
				reversed := r.until(5*time.Second, func() bool { return ahead() < -0.125 })
				if !b.skid { // ArduPilot's simulator yaws a skid boat as if it had a rudder, so astern it turns the wrong way
					turned := r.until(10*time.Second, func() bool { return math.Cos(r.truth.Bearing-bow) > math.Cos(0.2) })
					t.Logf("astern after %v, and round after %v more, %.1f m away", reversed, turned, r.position.Dist(from))
					r.run(5 * time.Second)
					assert.Greater(t, math.Cos(r.truth.Bearing-bow), math.Cos(0.15))
				}
				r.run(5 * time.Second)
				assert.InDelta(t, -0.5, ahead(), 0.1)
			}
		})
	}
}
