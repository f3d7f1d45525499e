package preflight

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sonar/live"
)

type values = map[string]float64

// absent stands for a parameter that the firmware does not have.
const absent = -99

type fakeAutopilot struct {
	state  autopilot.State
	params values
}

func (f *fakeAutopilot) State() *autopilot.State { return &f.state }

func (f *fakeAutopilot) Param(name string) (float64, autopilot.ParamStatus) {
	if value, ok := f.params[name]; ok && value != absent {
		return value, autopilot.ParamKnown
	}
	return 0, autopilot.ParamAbsent
}

var fittedOut = map[autopilot.Family]values{
	autopilot.ArduRover: {
		"WP_SPEED": 2, "FRAME_CLASS": 2, "FS_THR_ENABLE": 0, "FS_GCS_ENABLE": 0, "FS_ACTION": 1, "FENCE_ENABLE": 1, "FENCE_ACTION": 2,
		"FENCE_MARGIN": 2, "FENCE_TYPE": 4, "SYSID_MYGCS": 255, "SERIAL1_OPTIONS": 0,
	},
	autopilot.ArduSub: {
		"WPNAV_SPEED": 200, "FS_PILOT_INPUT": 0, "FS_GCS_ENABLE": 0, "FS_LEAK_ENABLE": 1, "FENCE_TYPE": 4, "SYSID_MYGCS": 255, "SERIAL1_OPTIONS": 0,
	},
	autopilot.PX4: {
		"RO_SPEED_LIM": 3, "COM_OBL_RC_ACT": 5, "COM_OF_LOSS_T": 1, "MAV_FWDEXTSP": 1, "NAV_DLL_ACT": 0,
		"COM_RC_IN_MODE": 3, "COM_RCL_EXCEPT": 6, "NAV_RCL_ACT": 2,
	},
}

// requireFaults requires the findings that are not Fit to match the patterns, in order.
func requireFaults(t *testing.T, report Report, patterns ...string) {
	t.Helper()
	var faults []string
	for _, f := range report {
		if f.Grade != Fit {
			faults = append(faults, fmt.Sprintf("%s %s %s", f.Grade, f.Subject, f.Detail))
		}
	}
	require.Len(t, faults, len(patterns), strings.Join(faults, "\n"))
	for i, pattern := range patterns {
		assert.Regexp(t, "^"+pattern, faults[i])
	}
}

func TestParametersAreJudged(t *testing.T) {
	const rover, sub, px4 = autopilot.ArduRover, autopilot.ArduSub, autopilot.PX4
	for name, c := range map[string]struct {
		family  autopilot.Family
		changes values
		faults  []string
	}{
		"rover fitted out": {family: rover},
		"sub fitted out":   {family: sub},
		"px4 fitted out":   {family: px4},

		"rover holds without radio control": {rover, values{"FS_THR_ENABLE": 1, "FS_ACTION": 2}, []string{"advice FS_THR_ENABLE is 1: .*stop the survey.* Set it to 0"}},
		"rover goes on in AUTO only":        {rover, values{"FS_THR_ENABLE": 2, "FS_ACTION": 0}, []string{"advice FS_THR_ENABLE is 2"}},
		"rover drives home":                 {rover, values{"FS_THR_ENABLE": 1}, []string{"advice FS_THR_ENABLE", "UNFIT FS_ACTION is 1: .*island. Set it to 2"}},
		"px4 drives home":                   {px4, values{"COM_RCL_EXCEPT": 1}, []string{"advice COM_RCL_EXCEPT .* Set it to 7", "UNFIT NAV_RCL_ACT .*island"}},
		"px4 exempts only Offboard":         {px4, values{"COM_RCL_EXCEPT": 4, "NAV_RCL_ACT": 1}, []string{"advice COM_RCL_EXCEPT .* Set it to 6"}},
		"px4 has no radio control":          {px4, values{"COM_RCL_EXCEPT": 0, "COM_RC_IN_MODE": 4}, nil},

		"4.6 port does not forward": {rover, values{"SERIAL2_OPTIONS": 1025}, []string{"advice SERIAL2_OPTIONS is 1025: .* Set it to 1$"}},
		"4.7 port does not forward": {rover, values{"SERIAL2_OPTIONS": 1024, "MAV1_OPTIONS": 0, "MAV3_OPTIONS": 6}, []string{"advice MAV3_OPTIONS .* Set it to 4"}},
		"4.7 sub": {
			sub, values{"WPNAV_SPEED": absent, "WP_SPD": 1, "SYSID_MYGCS": absent, "MAV_GCS_SYSID": 7},
			[]string{"UNFIT WP_SPD is 1: .* Set it to 2$", "UNFIT MAV_GCS_SYSID"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			params := maps.Clone(fittedOut[c.family])
			maps.Copy(params, c.changes)
			report, done := Parameters(&fakeAutopilot{autopilot.State{Family: c.family, System: 7}, params}, Plan{Speed: 2, Standoff: 8})
			require.True(t, done)
			requireFaults(t, report, c.faults...)
		})
	}
}

func TestAMissingParameterIsNamed(t *testing.T) {
	for family, fitted := range fittedOut {
		for name := range fitted {
			if name == "FS_ACTION" || name == "NAV_RCL_ACT" || name == "COM_RC_IN_MODE" {
				continue // they matter only when a failsafe is enabled
			}
			params := maps.Clone(fitted)
			delete(params, name)
			report, _ := Parameters(&fakeAutopilot{autopilot.State{Family: family, System: 7}, params}, Plan{Speed: 2, Standoff: 8})
			var table strings.Builder
			require.NoError(t, report.Print(&table))
			assert.Regexp(t, "advice +"+name+" +was not found", table.String())
		}
	}
}

func TestTheRangefindersLimitIsNamed(t *testing.T) {
	s := &settings.Settings{Sonar: settings.Sonars{{Spec: live.Spec{Driver: live.Rangefinder}}}}
	state := &autopilot.State{Family: autopilot.ArduRover, Rangefinder: autopilot.Rangefinder{ID: 1, Max: 7, Problem: "it is too deep"}}
	var report Report
	checkRangefinder(&report, s, state)
	checkSonars(&report, s.Sonar, make([]*link.Stream, 1), nil, state.Rangefinder)
	requireFaults(t, report, "advice rangefinder it reads to 7 m.*RNGFND2_MAX_CM.*RNGFND2_MAX in", "UNFIT sonar rangefinder gives no sounding: it is too deep")
}

func TestASilentPingOnASerialPortSuggestsBlueOS(t *testing.T) {
	var sonars settings.Sonars
	require.NoError(t, sonars.Set("ping1d:serial:/dev/ttyUSB0:115200;ping1d:udp:127.0.0.1:9090"))
	var report Report
	checkSonars(&report, sonars, make([]*link.Stream, 2), nil, autopilot.Rangefinder{})
	requireFaults(t, report, "UNFIT sonar .*BlueOS.*ping1d:udp:127.0.0.1:9090$", "UNFIT sonar .*is silent$")
}

func TestOnlyAMeshThroughArduPilotLimitsTheFleet(t *testing.T) {
	limit := func(mesh string, key settings.Text, family autopilot.Family) int {
		s := &settings.Settings{SigningKey: key}
		require.NoError(t, s.Mesh.Set(mesh))
		most, _ := FleetLimit(s, family)
		return most
	}
	assert.Equal(t, 9, limit("autopilot", "", autopilot.ArduRover))
	assert.Equal(t, 8, limit("autopilot", "signing.key", autopilot.ArduRover))
	assert.Zero(t, limit("autopilot", "", autopilot.PX4))
	assert.Zero(t, limit("serial:/dev/ttyUSB0:57600", "", autopilot.ArduRover))
}
