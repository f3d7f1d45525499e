package sitl_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

func missingScenario(detection float64) sitl.Scenario {
	water := orb.MultiPolygon{orb.Bound{Max: orb.Point{0.0016, 0.0012}}.ToPolygon()}
	s := sitl.NewScenario(geo.Area{Fence: water, Survey: water})
	s.Vehicles, s.Targets, s.Settings.Detection = 1, 800, detection
	s.Sensor = sensor.Model{SideScan: true, Blind: 4, Miss: 0.3}
	return s
}

func TestAStandardIsMetAndTheFindsAgree(t *testing.T) {
	testkit.Long(t)
	summary := survey(t, missingScenario(0.9)).Summary
	found := float64(summary.TargetsFound) / float64(summary.TargetsTotal)
	if !summary.Complete || summary.Detection < 0.9 || found < summary.Detection-0.04 {
		t.Errorf("complete: %t, with a detection of %g; %g of the targets were found", summary.Complete, summary.Detection, found)
	}
}

func TestCrossingSearchesMeetAStandardAndTheFindsAgree(t *testing.T) {
	testkit.Long(t)
	path := filepath.Join(t.TempDir(), "curve.csv")
	require.NoError(t, os.WriteFile(path, []byte("0,0.7\n20,0.7\n"), 0o600))
	run := func(detection float64) results.Summary {
		s := missingScenario(detection)
		given, err := curve.Read(path)
		require.NoError(t, err)
		s.Area = lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 150, 110)), nil)
		s.Sensor.Miss, s.Sensor.Given = 0, given
		return survey(t, s).Summary
	}
	once, crossed := run(0), run(0.8)
	require.True(t, crossed.Complete)
	require.Less(t, once.Detection, 0.8, "parallel looks add nothing")
	require.Greater(t, crossed.Detection, 0.8)
	require.Less(t, crossed.CoverageTime, 6*once.CoverageTime, "so small a pond is nearly all shore")
	for _, summary := range []results.Summary{once, crossed} {
		require.Equal(t, "curves", summary.DetectionBasis)
		require.InDelta(t, summary.Detection, float64(summary.TargetsFound)/float64(summary.TargetsTotal), 0.06)
	}
}

func TestCoverageIsNotPassedOffAsAChanceOfDetection(t *testing.T) {
	s := missingScenario(0.9)
	s.Area, s.Sensor, s.Targets = lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 100, 70)), nil), sensor.Model{}, 0
	summary := survey(t, s).Summary
	require.Equal(t, "coverage", summary.DetectionBasis)
	require.Contains(t, strings.Join(summary.Notes, " "), "only coverage")
}

func TestRenderedPingsHaveTheDetectorsCurve(t *testing.T) {
	s := missingScenario(0.9999)
	s.Sensor.Miss, s.RecordIn = 0, t.TempDir()
	_, err := sitl.NewWorld(s)
	require.ErrorContains(t, err, "two crossing searches")
}

func TestAStandardOutOfReachIsRefused(t *testing.T) {
	for detection, want := range map[float64]string{1: "no search is certain", 0.9999: "at most 0.999"} {
		if _, err := sitl.NewWorld(missingScenario(detection)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%g: got %v, want %q", detection, err, want)
		}
	}
}
