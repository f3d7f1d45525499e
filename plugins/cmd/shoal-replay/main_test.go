package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/plugintest"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

// TestMain lets the test binary stand in for the program, which saves a link.
func TestMain(m *testing.M) {
	if os.Getenv("SHOAL_PLUGIN") != "" {
		main()
		return
	}
	m.Run()
}

func write(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "recording")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestPlaysARecordingOverAndOver(t *testing.T) {
	file := write(t, "$SDDPT,4.0,0.0*53\r\n$SDDPT,5.0,0.0*52\r\n")
	var depths []float64
	for _, ping := range plugintest.Pings(t, os.Args[0], plugins.Options{"file": file, "rate": "100"}, 5) {
		depths = append(depths, ping.GetSounding().GetRange())
	}
	require.Equal(t, []float64{4, 5, 4, 5, 4}, depths)
}

func TestPlaysRealSideScan(t *testing.T) {
	file := testkit.ReferenceFile(t, "sonar/wreck-scotsman-iver2.xtf")
	for _, ping := range plugintest.Pings(t, os.Args[0], plugins.Options{"file": file, "rate": "10"}, 20) {
		require.NotEmpty(t, ping.GetSideScan().GetPort().GetSamples())
		require.NotEmpty(t, ping.GetSideScan().GetStarboard().GetSamples())
	}
}

func TestGroundRangesAreSentAsSlantRanges(t *testing.T) {
	ground := sonar.Trace{End: 12, Samples: make([]float32, 120)}
	ground.Samples[40] = 1
	wire := toWire(sonar.Ping{SideScan: &sonar.SideScan{Port: ground, Altitude: 3, GroundRange: true}})
	require.NoError(t, wire.Validate())
	port := wire.GetSideScan().GetPort()
	require.InDelta(t, 5, port.GetEnd()*float64(slices.Index(port.GetSamples(), 1))/float64(len(port.GetSamples())), 0.1)
}

// Protocol 1 cannot say that a target is still to come, so credit could run ahead of one.
func TestRecordedTargetsAreNotSent(t *testing.T) {
	require.Nil(t, toWire(sonar.Ping{Target: &sonar.Target{Number: 1}}).GetTarget())
}

func TestARecordingWithoutEchoesIsAnError(t *testing.T) {
	driver, err := open(plugins.Options{"file": write(t, "$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n")})
	require.NoError(t, err)
	require.ErrorContains(t, driver.Stream(context.Background(), func(*pluginv1.Ping) error { return nil }), "holds no echoes")
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]plugins.Options{
		"file=PATH":   {},
		"rate is 0":   {"file": "x", "rate": "0"},
		"missing.xtf": {"file": "missing.xtf"},
	} {
		_, err := open(options)
		require.ErrorContains(t, err, want)
	}
}
