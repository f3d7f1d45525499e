package harness

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
)

func TestTrackHasAPointForEachWholeSecondOfTheSurvey(t *testing.T) {
	var m motion
	for at := 700 * time.Millisecond; at < 6*time.Second; at += 700 * time.Millisecond {
		m.update(at, geo.Vec{X: 2 * at.Seconds()}, geo.Vec{X: 1}, sitl.Timeline{Started: at > 2*time.Second, StartAt: 2 * time.Second})
	}
	require.Len(t, m.track, 4)
	for second, p := range m.track {
		require.InDelta(t, 4+2*second, p.X, 1e-9)
	}
	ahead, _ := m.pose(m.at + 100*time.Millisecond)
	require.InDelta(t, m.position.X+0.2, ahead.X, 1e-9)
}

func TestBatteryDrainsOnlyWhileArmed(t *testing.T) {
	a, status := autopilotState{battery: battery.New(battery.Config{Endurance: 100 * time.Second, Speed: 2})}, &common.MessageBatteryStatus{}
	a.observe(time.Minute, 2, &common.MessageHeartbeat{BaseMode: common.MAV_MODE_FLAG_SAFETY_ARMED})
	a.observe(time.Minute+25*time.Second, 2, status)
	require.EqualValues(t, 75, status.BatteryRemaining)
	require.False(t, a.batteryFlat())
	a.observe(time.Minute+100*time.Second, 2, status)
	require.True(t, a.batteryFlat())
}

func TestOperatorWaitsOnlySoLongForVehiclesToHearEachOther(t *testing.T) {
	fleet, o := []*vehicle{{id: 1}, {id: 2}}, operator{}
	require.ErrorContains(t, o.awaitFleet(fleet, time.Hour, time.Minute, false), "vehicle 1 is not fit to start")
	for _, v := range fleet {
		v.daemon.health.Loaded, v.daemon.health.Located, v.autopilot.armable = true, true, true
	}
	require.NoError(t, o.awaitFleet(fleet, time.Hour, time.Minute, false))
	require.False(t, o.fleetReady)
	require.NoError(t, o.awaitFleet(fleet, time.Hour+time.Minute, time.Minute, false))
	require.True(t, o.fleetReady)
}

func TestNMEAAnglesCarryIntoTheNextDegree(t *testing.T) {
	require.Equal(t, "00330.00000,W", nmeaAngle(-3.5, 3, "E", "W"))
	require.Equal(t, "5800.00000,N", nmeaAngle(57.99999999, 2, "N", "S"))
}

func TestOnlyTheLatestObjectionsToArmingAreGivenOldestFirst(t *testing.T) {
	var a autopilotState
	say := func(seconds time.Duration, texts ...string) string {
		for _, text := range texts {
			a.observe(seconds*time.Second, 2, &common.MessageStatustext{Text: "PreArm: " + text})
		}
		return a.whyNotArmable()
	}
	say(30, "Fence requires position", "Compass not healthy")
	assert.Equal(t, "PreArm: Compass not healthy; PreArm: outside fence", say(60, "outside fence", "Compass not healthy"))
	assert.Equal(t, noRadioControl, say(90, "Radio failsafe on", "outside fence"))
}
