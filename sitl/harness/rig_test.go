package harness

import (
	"context"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func pond(width, height float64) geo.Area {
	return lakes.Area("Pond", lakes.Region(lakes.Rectangle(0, 0, width, height)), nil)
}

// imitated returns a run of two boats on a pond, on the embedded autopilot.
func imitated(t *testing.T) Config {
	self, err := os.Executable()
	require.NoError(t, err)
	config := Config{
		Scenario: sitl.NewScenario(pond(140, 85)), Speedup: 100, Shoal: self, Dir: t.TempDir(),
		Firmware: firmware.Binary{Path: self, Family: autopilot.ArduRover, Name: "the imitation"},
		Say:      func(text string) { t.Log(text) },
	}
	config.Scenario.Vehicles = 2
	if testing.Short() { // as under the race detector, when the processes are too slow to start for the full speed
		config.Speedup = 20
	}
	return config
}

// withFirmware runs a test on the imitation, and on the real firmware that the variables name.
func withFirmware(t *testing.T, variables []string, test func(*testing.T, Config)) {
	t.Parallel() // a run mostly waits
	t.Run("imitation", func(t *testing.T) { test(t, imitated(t)) })
	for _, variable := range variables {
		t.Run(variable, func(t *testing.T) { test(t, onFirmware(t, variable)) })
	}
}

// onFirmware is imitated, on the real firmware that a variable names.
func onFirmware(t *testing.T, variable string) Config {
	if os.Getenv(variable) == "" {
		t.Skipf("%s does not name a firmware binary", variable)
	}
	config := imitated(t)
	binary, err := firmware.Identify(os.Getenv(variable))
	require.NoError(t, err)
	if config.Firmware, config.Speedup = binary, 20; binary.Family == autopilot.PX4 {
		config.Speedup = 8
	}
	return config
}

var (
	realRover = []string{"SHOAL_TEST_ROVER"}
	realAll   = []string{"SHOAL_TEST_ROVER", "SHOAL_TEST_SUB", "SHOAL_TEST_PX4"}
)

// begin runs a run in the background. Its end function waits for it, and checks that no process is left.
func begin(ctx context.Context, t *testing.T, config Config) (h *Harness, end func() error) {
	h, err := New(config)
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	done := make(chan error, 1)
	go func() { done <- h.Run(ctx, func(float64, time.Duration) {}) }()
	end = sync.OnceValue(func() error {
		err := <-done
		for _, m := range h.fleet {
			assert.True(t, m.firmware == nil || m.firmware.Exited(), "firmware %d lives on", m.id)
			assert.True(t, m.daemon.process == nil || m.daemon.process.Exited(), "daemon %d lives on", m.id)
		}
		return err
	})
	t.Cleanup(func() {
		cancel()
		_ = end()
	})
	return h, end
}

// await returns once ready, which runs in the run's loop, is true.
func await(t *testing.T, h *Harness, what string, ready func() bool) {
	t.Helper()
	for answer := make(chan bool, 1); ; time.Sleep(5 * time.Millisecond) {
		h.loop.post(func() { answer <- ready() })
		select {
		case yes := <-answer:
			if yes {
				return
			}
		case <-h.loop.closed:
			t.Fatalf("the run ended before %s: %v", what, h.err)
		}
	}
}

// finish waits for a run's end, and checks that the survey is complete and that everyone stayed afloat.
func finish(t *testing.T, h *Harness, end func() error) *results.Survey {
	t.Helper()
	require.NoError(t, end())
	survey, err := h.Results()
	require.NoError(t, err)
	assert.True(t, survey.Summary.Complete, "%.1f%% was searched", 100*survey.Summary.CoverageRatio)
	for _, m := range h.fleet {
		for second, p := range m.motion.track {
			require.True(t, h.world.Truth.Shore.Contains(p), "vehicle %d is aground at %d s", m.id, second)
		}
	}
	return survey
}
