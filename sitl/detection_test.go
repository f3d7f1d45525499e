package sitl_test

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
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

func TestAStandardOutOfReachIsRefused(t *testing.T) {
	for detection, want := range map[float64]string{1: "no search is certain", 0.9999: "at most 0.999"} {
		if _, err := sitl.NewWorld(missingScenario(detection)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%g: got %v, want %q", detection, err, want)
		}
	}
}
