package shore_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

func TestTheStationWarnsWhenTheConditionsPutTheStandardOutOfReach(t *testing.T) {
	// The simulated sonar tells no roughness, so it is credited with the worse of the two.
	for roughChance, warned := range map[string]bool{"0.3": true, "0.85": false} {
		path := filepath.Join(t.TempDir(), "curve.csv")
		text := strings.ReplaceAll("range,chance,roughness\n0,0.9,1\n99,0.9,1\n0,X,3\n99,X,3\n", "X", roughChance)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
		scenario := pond(400)
		var err error
		scenario.Sensor.Given, err = curve.Read(path)
		require.NoError(t, err)
		scenario.Settings.Detection = 0.8
		o := newStationedFleet(t, scenario)
		o.awaitFleet()
		o.order(safety.Start, 0, 1, 2, 3)
		o.run(20 * time.Second)
		alerts := strings.Join(o.awaitPhase(0, shore.Surveying).Status.Alerts, "\n")
		require.Equal(t, warned, strings.Contains(alerts, "vehicles 1, 2 and 3 can reach a detection of only 0.4"), alerts)
	}
}
