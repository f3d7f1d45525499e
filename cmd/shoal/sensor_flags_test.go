package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

func scenarioOf(t *testing.T, args ...string) sitl.Scenario {
	t.Helper()
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags := addScenarioFlags(set)
	require.NoError(t, set.Parse(args))
	scenario, err := flags.parse(nil, io.Discard)
	require.NoError(t, err)
	return scenario
}

func TestSensorFlagsAdjustTheChosenSonar(t *testing.T) {
	require.Zero(t, scenarioOf(t).Sensor)
	require.Equal(t, sensor.Model{SideScan: true, Blind: 4}, scenarioOf(t, "--blind-strip", "4").Sensor)
	require.Equal(t, sensor.Model{SideScan: true, FalseAlarms: 20, Error: 2}, scenarioOf(t, "--sensor", "noisy", "--miss", "0").Sensor)
}

func TestTargetsFollowThePriorUnlessToldOtherwise(t *testing.T) {
	path := filepath.Join(t.TempDir(), "prior.geojson")
	feature := `{"type":"Feature","properties":{"targets":9,"spread":30},"geometry":{"type":"Point","coordinates":[19.0016,57.0009]}}`
	require.NoError(t, os.WriteFile(path, []byte(feature), 0o600))
	require.Equal(t, sensor.Lines, scenarioOf(t, "--prior", path, "--layout", "lines").Layout)

	scenario := scenarioOf(t, "--prior", path, "--targets", "100")
	scenario.Area = lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 600, 600)), nil)
	world, err := sitl.NewWorld(scenario)
	require.NoError(t, err)
	near := 0
	for _, target := range world.TargetField.Targets {
		if target.Dist(world.Truth.Frame.ToLocal(scenario.Prior[0].Line[0])) < 100 {
			near++
		}
	}
	require.InDelta(t, 91, near, 8)
}

func TestBadSensorFlagsAreRefused(t *testing.T) {
	for flag, value := range map[string]string{
		"--sensor": "lidar", "--miss": "2", "--blind-strip": "25", "--false-alarms": "-1", "--sensor-error": "-1", "--layout": "prior",
	} {
		requireRefusal(t, shoal(t, "sim", flag, value), flag)
	}
	requireRefusal(t, shoal(t, "sim", "--prior", "absent.geojson"), "absent.geojson")
}

func TestBenchSonarSavesAPassThatHoldsContacts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pass.xtf")
	require.Equal(t, exitDone, shoal(t, "bench", "sonar", "--save", path).status)
	found, _ := listedContacts(t, path)
	require.Len(t, found, 5)
	requireRefusal(t, shoal(t, "bench", "sonar", "--km2", "0"), "--km2")
}
