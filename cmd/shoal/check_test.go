package main

import (
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// checkVehicle runs shoal check against an embedded autopilot, in a fence 400 m square unless it has none.
func checkVehicle(t *testing.T, config pilot.Config, fenced bool, params map[string]float64, args ...string) outcome {
	t.Helper()
	world := loopback.NewWorld(t, orb.Point{5, 52})
	if config.Start = config.Start.Add(geo.Vec{X: 20, Y: 20}); fenced {
		config.Fence = world.Box(400, 400)
	}
	vehicle := world.Launch(config)
	for name, value := range params {
		vehicle.SetParam(name, value)
	}
	vehicle.OnHear = func(m mavlink.Message) {
		switch body := m.Body.(type) {
		case *common.MessageParamSet, *common.MessageMissionCount, *common.MessageSetPositionTargetLocalNed:
			t.Errorf("the check sent %T", body)
		case *common.MessageCommandLong:
			require.Contains(t, []common.MAV_CMD{common.MAV_CMD_SET_MESSAGE_INTERVAL, common.MAV_CMD_REQUEST_MESSAGE}, body.Command)
		}
	}
	var got atomic.Pointer[outcome]
	args = append([]string{"check", "--autopilot", vehicle.URL(), "--clock", "autopilot", "--state", t.TempDir()}, args...)
	go func() { got.Store(new(shoal(t, args...))) }()
	world.Pace(vehicle)
	world.Follow(vehicle, func() bool { return got.Load() != nil })
	return *got.Load()
}

func TestCheckPassesEachFirmwareWhenFittedOut(t *testing.T) {
	for firmware, config := range map[string]pilot.Config{
		"ArduPilot Rover": {}, "ArduSub": {Hull: hull.Config{Kind: hull.Sub}}, "PX4": {PX4: true},
	} {
		got := checkVehicle(t, config, true, nil)
		require.Equal(t, exitDone, got.status, got.stdout)
		for _, line := range []string{"link +system 1", "firmware +" + firmware, "position +52.000", "fence +0.160 km²", "battery +100%"} {
			require.Regexp(t, "(?m)^ok +"+line, got.stdout)
		}
	}
}

func TestCheckSaysWhatToChange(t *testing.T) {
	notAFolder := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(notAFolder, nil, 0o600))
	for name, c := range map[string]struct {
		config   pilot.Config
		unfenced bool
		params   map[string]float64
		args     []string
		unfit    []string
	}{
		"rover": {
			params: map[string]float64{"FENCE_ENABLE": 1, "FENCE_TYPE": 7, "SYSID_MYGCS": 1}, args: []string{"--speed", "2.5"},
			unfit: []string{"WP_SPEED +is 2: .* Set it to 2.5", "FENCE_TYPE +is 7: a 300 m circle.*537 m.* Set it to 5", "SYSID_MYGCS .* Set it to 255"},
		},
		"sub": {
			config: pilot.Config{Hull: hull.Config{Kind: hull.Sub, TopSpeed: 1}}, params: map[string]float64{"FS_PILOT_INPUT": 2},
			unfit: []string{"FS_PILOT_INPUT +is 2: .* Set it to 0", "WPNAV_SPEED +is 100: .* Set it to 200"},
		},
		"px4": {
			config: pilot.Config{PX4: true}, params: map[string]float64{"COM_OBL_RC_ACT": 0},
			unfit: []string{"COM_OBL_RC_ACT +is 0: .* Set it to 5"},
		},
		"ashore": {config: pilot.Config{Start: geo.Vec{X: -50}}, unfit: []string{"fence .*outside"}},
		"bare": {
			config: pilot.Config{ReadyAfter: 1 << 60}, unfenced: true,
			args:  []string{"--sonar", "rangefinder", "--mesh", "autopilot", "--state", notAFolder},
			unfit: []string{"position", "fence .*upload one", "sonar +rangefinder is silent", "key .*shoal keygen", "disk"},
		},
	} {
		got := checkVehicle(t, c.config, !c.unfenced, c.params, c.args...)
		require.Equal(t, exitFailed, got.status, name)
		require.Contains(t, got.stderr, "not fit to start")
		for _, line := range c.unfit {
			require.Regexp(t, "(?m)^UNFIT +"+line, got.stdout)
		}
	}
}

func TestCheckRefusesBadSettings(t *testing.T) {
	requireRefusal(t, shoal(t, "check", "--swath", "wide"), "--swath", "not a number")
}
