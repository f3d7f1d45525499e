package firmware_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

func writeProgram(t *testing.T, path, content string) string {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o755))
	return path
}

func TestIdentifyGoesByContentAndThenByName(t *testing.T) {
	dir := t.TempDir()
	writeProgram(t, filepath.Join(dir, "etc/init.d-posix/rcS"), "")
	writeProgram(t, filepath.Join(dir, "etc/init.d-posix/airframes/1_sihsim_rover_ackermann"), "")
	for _, c := range []struct {
		file, content string
		family        autopilot.Family
	}{
		{"ardurover.exe", "\x00ArduSub V4.6.0\x00", autopilot.ArduSub},
		{"boat.exe", "\x00ArduRover V4.6.2\x00", autopilot.ArduRover},
		{"ardurover-wrapper.exe", "#!/bin/sh", autopilot.ArduRover},
		{"bin/px4.exe", "", autopilot.PX4},
	} {
		binary, err := firmware.Identify(writeProgram(t, filepath.Join(dir, c.file), c.content))
		require.NoError(t, err)
		assert.Equal(t, c.family, binary.Family, c.file)
	}
}

func TestIdentifyNamesWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		filepath.Join(dir, "absent"): "no such file",
		dir:                          "not a program",
		writeProgram(t, filepath.Join(dir, "notes"), "text"):             "neither ArduPilot nor PX4",
		writeProgram(t, filepath.Join(dir, "quad"), "ArduCopter V4.6.2"): "drives no aircraft",
		writeProgram(t, filepath.Join(dir, "bin/px4.exe"), ""):           "start-up scripts",
	} {
		_, err := firmware.Identify(path)
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, want)
	}
}

func TestParseParam(t *testing.T) {
	param, err := firmware.ParseParam("sim_wind_spd=3.5")
	require.NoError(t, err)
	assert.Equal(t, firmware.Param{Name: "SIM_WIND_SPD", Value: 3.5}, param)
	for _, text := range []string{"", "WP_SPEED", "WP SPEED=2", "WP_SPEED=NaN", "A_NAME_OF_17_CHARS=1"} {
		_, err := firmware.ParseParam(text)
		assert.Error(t, err, text)
	}
}
