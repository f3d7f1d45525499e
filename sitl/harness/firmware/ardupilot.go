package firmware

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// arduPilotCommand has the firmware call address, and opens none of its usual TCP ports,
// so that any number of runs can share a computer.
func (b Binary) arduPilotCommand(spec Spec, address string) (*exec.Cmd, error) {
	// At exactly sea level Rover announces its elevation every second.
	model, params, home, altitude := "motorboat", boatParams(spec), aheadOfGlide(spec), 0.5
	if b.Family == autopilot.ArduSub {
		model, params, home, altitude = "vectored", subParams(spec), spec.Home, 0
	} else if spec.Skid {
		model = "motorboat-skid"
	}
	var text strings.Builder
	for _, p := range lastWins(append(append(arduPilotParams(spec), params...), spec.Params...)) {
		fmt.Fprintf(&text, "%s %s\n", p.Name, number(p.Value))
	}
	const defaults = "defaults.parm"
	if err := os.WriteFile(filepath.Join(spec.Dir, defaults), []byte(text.String()), 0o644); err != nil {
		return nil, err
	}
	args := []string{
		"--wipe", "--model", model, "--speedup", number(spec.Speedup), "--defaults", defaults,
		"--home", fmt.Sprintf("%.7f,%.7f,%g,%.1f", home.Lat(), home.Lon(), altitude, math.Mod(degrees(spec.Bearing)+360, 360)),
		"--sysid", strconv.Itoa(int(spec.System)), "--rc-in-port", "0",
	}
	used, unused := "0", "125678" // 3 and 4 are the simulated GPS receivers
	if spec.TelemetryPort {
		used, unused = "1", "025678"
	}
	args = append(args, "--serial"+used, "tcpclient:"+address)
	for _, port := range unused {
		args = append(args, "--serial"+string(port), "none")
	}
	return exec.Command(b.Path, args...), nil
}

// aheadOfGlide allows for a quirk of the simulated boats: their motors kick astern at boot,
// and they have glided this far by the time that they can be armed.
func aheadOfGlide(spec Spec) orb.Point {
	const glide = 7.5 // metres
	frame := geo.NewFrame(spec.Home)
	return frame.ToLonLat(frame.Direction(spec.Bearing).Scale(glide))
}

func arduPilotParams(spec Spec) []Param {
	params := []Param{
		{"BATT_MONITOR", 4}, {"BATT_CAPACITY", 1e8}, // counts charge, and never runs out of it
		{"LOG_BACKEND_TYPE", 0}, {"TERRAIN_ENABLE", 0},
		{"FENCE_TYPE", 4}, {"FENCE_MARGIN", 1}, // polygons only: no circle round home
		{"SIM_RATE_HZ", 400}, // a third of the usual, and ample for a hull
	}
	if spec.Fenced { // it will not arm with an enabled fence that is empty
		params = append(params, Param{"FENCE_ENABLE", 1})
	}
	// It will not arm while an accelerometer has its factory calibration.
	for _, sensor := range []string{"INS_ACC", "INS_ACC2"} {
		for _, axis := range "XYZ" {
			params = append(params, Param{sensor + "OFFS_" + string(axis), 0.001}, Param{sensor + "SCAL_" + string(axis), 1.001})
		}
	}
	return params
}

func boatParams(spec Spec) []Param {
	const holdOnBreach, leftMotor, rightMotor = 2, 73, 74
	params := []Param{
		{"FRAME_CLASS", 2}, {"FENCE_ACTION", holdOnBreach},
		{"SERVO1_MIN", 1000}, {"SERVO1_MAX", 2000}, {"SERVO3_MIN", 1000}, {"SERVO3_MAX", 2000},
		{"WP_SPEED", spec.Speed}, {"ATC_STR_RAT_MAX", degrees(spec.Speed / spec.TurnRadius)},
		// The model's drag is v²/2 newtons, and each percent of throttle gives half a newton.
		{"CRUISE_SPEED", 5 * max(1, 5/spec.Speed)}, {"CRUISE_THROTTLE", math.Round(max(25, 5*spec.Speed))},
		{"ATC_SPEED_P", 0.1}, {"ATC_SPEED_I", 0.05}, {"ATC_STR_RAT_FF", 0.75},
		// A tide is named for where it comes from.
		{"SIM_TIDE_SPEED", spec.Current.Len()}, {"SIM_TIDE_DIR", degrees(math.Atan2(spec.Current.X, spec.Current.Y)) + 180},
	}
	if spec.Skid {
		params = append(params, Param{"SERVO1_FUNCTION", leftMotor}, Param{"SERVO3_FUNCTION", rightMotor}, Param{"ATC_STR_RAT_FF", 0.2})
	}
	return params
}

func subParams(spec Spec) []Param {
	return []Param{
		{"BARO_EXT_BUS", 1}, {"SIM_BARO_RND", 0.02},
		{"FS_PILOT_INPUT", 0}, {"FS_GCS_ENABLE", 0}, // nobody holds a joystick
		{"WPNAV_SPEED", 100 * spec.Speed},
		{"PSC_POSXY_P", 2.5}, {"PSC_VELXY_P", 5}, {"PSC_VELXY_D", 0.8},
		{"PSC_VELXY_I", 4}, {"PSC_VELXY_IMAX", 3000}, {"ANGLE_MAX", 6000}, // it takes a large integral to overcome the drag
		{"PSC_POSZ_P", 3}, {"PSC_VELZ_P", 8}, {"PSC_ACCZ_P", 2}, {"PSC_ACCZ_I", 4}, {"PSC_ACCZ_FF", 0.75},
		{"RNGFND1_TYPE", 100}, {"RNGFND1_MAX_CM", 10000}, // the simulator's own, looking down
	}
}
