package harness

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/qgctest"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestSurvivorFinishesWhenAVehicleIsKilled(t *testing.T) {
	withFirmware(t, realAll, func(t *testing.T, config Config) {
		config.Scenario.Faults, config.Scenario.Targets = fault.Schedule{fault.Dies(2, 20*time.Second)}, 6
		h, end := begin(t.Context(), t, config)
		survey := finish(t, h, end)
		require.NotEmpty(t, survey.Failures)
		assert.InDelta(t, 20, survey.Failures[0].Time, 3)
		assert.InDelta(t, 20, slices.Max(survey.Tracks[1].Times), 3)
		assert.Positive(t, survey.Summary.TargetsFound)
		assert.NotEmpty(t, survey.Contacts)
	})
}

// journalLag returns how far a vehicle is from the end of the swept track in its journal.
func journalLag(t *testing.T, h *Harness, m *vehicle) float64 {
	contents, err := journal.Read(m.daemon.health.Journal)
	if !assert.NoError(t, err) {
		return math.Inf(1)
	}
	chart, lag := h.world.Ways.Chart, math.Inf(1)
	checkpoint, _ := record.DecodeCheckpoint(chart.Grain(), contents.Checkpoint)
	passes := checkpoint.Open
	for _, entry := range contents.Entries {
		if decoded, _ := record.Decode(chart.Grain(), entry.Body); decoded != nil {
			if swept, ok := decoded.(record.Swept); ok {
				passes = append(passes, swept)
			}
		}
	}
	for _, swept := range passes {
		for _, p := range swept.Path {
			lag = min(lag, p.Dist(m.motion.position))
		}
	}
	return lag
}

func TestKilledDaemonStopsItsVehicleAndResumes(t *testing.T) {
	withFirmware(t, realAll, func(t *testing.T, config Config) {
		config.Scenario.Vehicles, config.Scenario.Targets, config.Speedup = 1, 12, min(config.Speedup, 40)
		config.Scenario.Area = pond(130, 60)
		h, end := begin(t.Context(), t, config)
		var killedAt time.Duration
		var place geo.Vec
		// The disk works in real time, so the last seconds before the kill must not go by much faster.
		await(t, h, "the first lane", func() bool {
			underWay := h.Started() && h.elapsed() >= 18*time.Second
			if underWay {
				h.fleet[0].firmware.SetSpeedup(4)
			}
			return underWay
		})
		await(t, h, "mid-lane", func() bool {
			m := h.fleet[0]
			if h.elapsed() < 25*time.Second || m.motion.velocity.Len() < 1.5 {
				return false
			}
			h.inject(fault.Reboots(1, 0))
			killedAt, place = h.timeline.Now, m.motion.position
			lag := journalLag(t, h, m)
			assert.Less(t, lag, 10.0, "more than 5 s of coverage is lost")
			t.Logf("the journal is %.1f m behind", lag)
			m.firmware.SetSpeedup(h.Speedup)
			return true
		})
		await(t, h, "a stop", func() bool { return h.timeline.Now > killedAt+20*time.Second })
		await(t, h, "a look", func() bool {
			assert.Less(t, h.fleet[0].motion.position.Dist(place), 12.0)
			t.Logf("it ran on %.1f m", h.fleet[0].motion.position.Dist(place))
			return true
		})
		survey := finish(t, h, end)
		assert.Equal(t, 12, survey.Summary.TargetsFound)
		for _, target := range h.world.TargetField.Targets {
			assert.True(t, slices.ContainsFunc(survey.Contacts, func(c results.Contact) bool {
				return h.world.Truth.Frame.ToLocal(c.Position).Dist(target) < 10
			}), "no contact at %v", target)
		}
	})
}

func TestOperatorTakesAVehicleAndGivesItBack(t *testing.T) {
	withFirmware(t, realRover, func(t *testing.T, config Config) {
		ground := qgctest.Listen(t, "127.0.0.1:0")
		config.Scenario.Area, config.Speedup = pond(170, 130), min(config.Speedup, 50)
		config.DaemonArgs = []string{"--gcs", ground.URL().String()}
		h, end := begin(t.Context(), t, config)
		await(t, h, "mid-lane", func() bool { return h.Started() && h.elapsed() > 10*time.Second })
		taken := h.fleet[1]
		for _, mode := range []float32{autopilot.RoverHold, autopilot.RoverManual} {
			await(t, h, "it is under way", func() bool { return taken.daemon.health.Able && taken.motion.velocity.Len() > 1.5 })
			require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Command(2, mavlink.AutopilotComponent, common.MAV_CMD_DO_SET_MODE, 1, mode))
			await(t, h, "its share is given up", func() bool { return taken.daemon.health.Released && h.fleet[0].daemon.health.Peers == 0 })
			since, setpoints := time.Duration(0), 0
			await(t, h, "a look", func() bool {
				since, setpoints = h.timeline.Now, taken.daemon.setpoints
				return true
			})
			await(t, h, "a wait", func() bool {
				assert.Equal(t, setpoints, taken.daemon.setpoints)
				assert.NotEqual(t, "GUIDED", taken.daemon.health.Mode)
				return h.timeline.Now > since+8*time.Second
			})
			require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Press(2, groundstation.Resume, groundstation.ScopeVehicle))
		}
		await(t, h, "it rejoins", func() bool { return taken.daemon.health.Underway && h.fleet[0].daemon.health.Peers == 1 })
		assert.NotEmpty(t, finish(t, h, end).Summary.Games)
	})
}

func TestFenceFromTheGroundStationReplacesTheArea(t *testing.T) {
	withFirmware(t, realRover, func(t *testing.T, config Config) {
		ground := qgctest.Listen(t, "127.0.0.1:0")
		config.Scenario.Vehicles, config.Scenario.AwaitStart, config.Speedup = 1, true, min(config.Speedup, 30)
		config.Scenario.Area, config.DaemonArgs = pond(60, 60), []string{"--gcs", ground.URL().String()}
		h, end := begin(t.Context(), t, config)
		await(t, h, "it is ready", func() bool { return h.operator.fleetReady })
		first := h.world
		require.Equal(t, common.MAV_MISSION_ACCEPTED, ground.UploadFence(1, geo.Zone{Ring: lakes.Rectangle(-10, -5, 80, 65)}))
		await(t, h, "the new survey", func() bool { return h.world != first && h.fleet[0].daemon.health.Located })
		require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Press(1, groundstation.Start, groundstation.ScopeFleet))
		assert.InEpsilon(t, 74*54, finish(t, h, end).Summary.Water, 0.1)
	})
}

func TestInterruptEndsEveryProcessAndLeavesResults(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	config := imitated(t)
	config.Station = new(station.Shared)
	config.Scenario.Area = pond(300, 260) // the shore hears in batches, so a tiny survey can end before it has heard any
	h, end := begin(ctx, t, config)
	await(t, h, "the shore sees some work", func() bool { return config.Station.View().Status.Searched > 0.05 })
	interrupt()
	require.ErrorIs(t, end(), context.Canceled)
	survey, err := h.Results()
	require.NoError(t, err)
	assert.Greater(t, survey.Summary.CoverageRatio, 0.05)
}

func TestFirmwareThatDiesAtBootIsReportedInItsOwnWords(t *testing.T) {
	config := imitated(t)
	config.Params = []firmware.Param{{Name: "CRASH", Value: 1}}
	_, end := begin(t.Context(), t, config)
	assert.ErrorContains(t, end(), "PANIC: told to crash")
}

func TestOutlineTooBigForTheFenceGoesAsAFile(t *testing.T) {
	var points []geo.Vec
	for i := range 200 {
		points = append(points, geo.Polar(200, 2*math.Pi*float64(i)/200))
	}
	config := imitated(t)
	config.Scenario.Area = lakes.Area("Round", lakes.Region(lakes.Ring(points...)), nil)
	h, err := New(config)
	require.NoError(t, err)
	assert.Nil(t, h.area.fence)
	assert.InEpsilon(t, config.Scenario.Area.SurveyM2(), h.world.Area.SurveyM2(), 1e-6)
}

func TestScenarioMustSuitTheFirmware(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"--vehicle ideal": func(c *Config) { c.Scenario.Hull = hull.Ideal },
		"--vehicle sub":   func(c *Config) { c.Scenario.Hull = hull.Sub },
		"--vehicle skid":  func(c *Config) { c.Skid, c.Firmware.Family = true, autopilot.PX4 },
		"--current":       func(c *Config) { c.Scenario.Current.X, c.Firmware.Family = 1, autopilot.ArduSub },
		"--speedup":       func(c *Config) { c.Speedup = 0 },
	} {
		config := imitated(t)
		change(&config)
		_, err := New(config)
		assert.ErrorContains(t, err, want)
	}
}

func TestRealPX4IsResumedAfterAFailsafe(t *testing.T) {
	config := onFirmware(t, "SHOAL_TEST_PX4")
	config.Scenario.Vehicles, config.Scenario.Area = 1, pond(100, 60)
	h, end := begin(t.Context(), t, config)
	await(t, h, "it is under way", func() bool {
		m := h.fleet[0]
		if m.motion.velocity.Len() > 1.5 && h.Started() {
			m.daemon.process.SetPaused(true)
			return true
		}
		return false
	})
	await(t, h, "the failsafe", func() bool {
		h.fleet[0].daemon.process.SetPaused(h.operator.failsafes == 0)
		return h.operator.failsafes > 0
	})
	finish(t, h, end)
}

func TestRealRoverIsSwitchedOffAndOnAtHome(t *testing.T) {
	config := onFirmware(t, "SHOAL_TEST_ROVER")
	config.Scenario.Area, config.Scenario.Endurance, config.Scenario.Swap = pond(220, 200), 400*time.Second, 30*time.Second
	h, end := begin(t.Context(), t, config)
	survey := finish(t, h, end)
	assert.Empty(t, survey.Failures)
	assert.Greater(t, len(survey.Summary.Sorties), config.Scenario.Vehicles)
}

func TestRealRoverWithoutRadioControlSaysWhyItCannotStart(t *testing.T) {
	config := onFirmware(t, "SHOAL_TEST_ROVER")
	config.Scenario.Vehicles, config.Params = 1, []firmware.Param{{Name: "SIM_RC_FAIL", Value: 1}}
	_, end := begin(t.Context(), t, config)
	require.ErrorContains(t, end(), "no radio control, and will not arm without it: add --param FS_THR_ENABLE=0")
	log, err := os.ReadFile(filepath.Join(config.Dir, "vehicle-1", "daemon.log"))
	require.NoError(t, err)
	assert.Contains(t, string(log), "failsafe: radio control is lost")
	assert.Contains(t, string(log), "FS_THR_ENABLE is 1")
}

func TestRealRoverLosesRadioControlUnderWay(t *testing.T) {
	loseRadioControl := func(t *testing.T, failsafe float64) (*Harness, func() error) {
		config := onFirmware(t, "SHOAL_TEST_ROVER")
		config.Scenario.Vehicles, config.Scenario.Area = 1, pond(100, 60)
		config.Params = []firmware.Param{{Name: "FS_THR_ENABLE", Value: failsafe}}
		h, end := begin(t.Context(), t, config)
		await(t, h, "it is under way", func() bool { return h.Started() && h.fleet[0].motion.velocity.Len() > 1.5 })
		h.fleet[0].firmware.Send(&common.MessageParamSet{
			TargetSystem: 1, TargetComponent: 1, ParamId: "SIM_RC_FAIL", ParamValue: 1, ParamType: common.MAV_PARAM_TYPE_REAL32,
		})
		return h, end
	}
	t.Run("by default it stops", func(t *testing.T) {
		h, _ := loseRadioControl(t, 1)
		await(t, h, "the failsafe", func() bool {
			health := h.fleet[0].daemon.health
			return health.Mode == "HOLD" && slices.Contains(health.Problems, "failsafe: Radio Failsafe")
		})
	})
	t.Run("as advised it finishes", func(t *testing.T) {
		h, end := loseRadioControl(t, 0)
		finish(t, h, end)
	})
}

func TestRealRoverSurveysWithNoRadioControlAtAll(t *testing.T) {
	config := onFirmware(t, "SHOAL_TEST_ROVER")
	config.Scenario.Vehicles, config.Scenario.Area = 1, pond(100, 60)
	config.Params = []firmware.Param{{Name: "SIM_RC_FAIL", Value: 1}, {Name: "FS_THR_ENABLE", Value: 0}}
	h, end := begin(t.Context(), t, config)
	finish(t, h, end)
}
