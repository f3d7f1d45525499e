package harness

import (
	"context"
	"math"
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
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestSurvivorFinishesWhenAVehicleIsKilled(t *testing.T) {
	withFirmware(t, realAll, func(t *testing.T, config Config) {
		config.Scenario.Failures, config.Scenario.Targets = []sitl.Mishap{{Vehicle: 2, At: 20 * time.Second}}, 6
		trial, end := begin(t.Context(), t, config)
		survey := finish(t, trial, end)
		require.NotEmpty(t, survey.Failures)
		assert.InDelta(t, 20, survey.Failures[0].Time, 3)
		assert.InDelta(t, 20, slices.Max(survey.Tracks[1].Times), 3)
		assert.Positive(t, survey.Summary.TargetsFound)
		assert.NotEmpty(t, survey.Contacts)
	})
}

// journalLag returns how far a vehicle is from the end of the swept track in its journal.
func journalLag(t *testing.T, trial *Trial, m *member) float64 {
	contents, err := journal.Read(m.health.Journal)
	if !assert.NoError(t, err) {
		return math.Inf(1)
	}
	chart, lag := trial.world.Ways.Chart, math.Inf(1)
	checkpoint, _ := record.DecodeCheckpoint(chart, contents.Checkpoint)
	strokes := checkpoint.Open
	for _, entry := range contents.Entries {
		if decoded, _ := trial.world.FleetState(nil).Apply(entry); decoded != nil {
			if swept, ok := decoded.(record.Swept); ok {
				strokes = append(strokes, swept)
			}
		}
	}
	for _, swept := range strokes {
		for _, p := range swept.Path {
			lag = min(lag, p.Dist(m.log.Last))
		}
	}
	return lag
}

func TestKilledDaemonStopsItsVehicleAndResumes(t *testing.T) {
	withFirmware(t, realAll, func(t *testing.T, config Config) {
		config.Scenario.Vehicles, config.Scenario.Targets, config.Speedup = 1, 12, min(config.Speedup, 40)
		config.Scenario.Area = pond(130, 60)
		trial, end := begin(t.Context(), t, config)
		var killedAt time.Duration
		var place geo.Vec
		await(t, trial, "mid-lane", func() bool {
			m := trial.fleet[0]
			if !trial.started || trial.elapsed() < 25*time.Second || m.fix.velocity.Len() < 1.5 {
				return false
			}
			trial.reboot(m)
			killedAt, place = trial.now, m.log.Last
			lag := journalLag(t, trial, m)
			assert.Less(t, lag, 10.0, "more than 5 s of coverage is lost")
			t.Logf("the journal is %.1f m behind", lag)
			return true
		})
		await(t, trial, "a stop", func() bool { return trial.now > killedAt+20*time.Second })
		await(t, trial, "a look", func() bool {
			assert.Less(t, trial.fleet[0].log.Last.Dist(place), 12.0)
			t.Logf("it ran on %.1f m", trial.fleet[0].log.Last.Dist(place))
			return true
		})
		survey := finish(t, trial, end)
		assert.Equal(t, 12, survey.Summary.TargetsFound)
		for _, target := range trial.world.Field.Targets {
			assert.True(t, slices.ContainsFunc(survey.Contacts, func(c results.Contact) bool {
				return trial.world.Truth.Frame.ToLocal(c.Position).Dist(target) < 10
			}), "no contact at %v", target)
		}
	})
}

func TestOperatorTakesAVehicleAndGivesItBack(t *testing.T) {
	withFirmware(t, realRover, func(t *testing.T, config Config) {
		ground := qgctest.Listen(t, "127.0.0.1:0")
		config.Scenario.Area, config.Speedup = pond(170, 130), min(config.Speedup, 50)
		config.DaemonArgs = []string{"--gcs", ground.URL().String()}
		trial, end := begin(t.Context(), t, config)
		await(t, trial, "mid-lane", func() bool { return trial.started && trial.elapsed() > 10*time.Second })
		taken := trial.fleet[1]
		for _, mode := range []float32{autopilot.RoverHold, autopilot.RoverManual} {
			await(t, trial, "it is under way", func() bool { return taken.health.Able && taken.fix.velocity.Len() > 1.5 })
			require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Command(2, mavlink.AutopilotComponent, common.MAV_CMD_DO_SET_MODE, 1, mode))
			await(t, trial, "its share is given up", func() bool { return taken.health.Released && trial.fleet[0].health.Peers == 0 })
			since, setpoints := time.Duration(0), 0
			await(t, trial, "a look", func() bool {
				since, setpoints = trial.now, taken.setpoints
				return true
			})
			await(t, trial, "a wait", func() bool {
				assert.Equal(t, setpoints, taken.setpoints)
				assert.NotEqual(t, "GUIDED", taken.health.Mode)
				return trial.now > since+8*time.Second
			})
			require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Press(2, groundstation.Resume, groundstation.ScopeVehicle))
		}
		await(t, trial, "it rejoins", func() bool { return taken.health.Underway && trial.fleet[0].health.Peers == 1 })
		assert.NotEmpty(t, finish(t, trial, end).Summary.Games)
	})
}

func TestFenceFromTheGroundStationReplacesTheArea(t *testing.T) {
	withFirmware(t, realRover, func(t *testing.T, config Config) {
		ground := qgctest.Listen(t, "127.0.0.1:0")
		config.Scenario.Vehicles, config.Scenario.AwaitStart, config.Speedup = 1, true, min(config.Speedup, 30)
		config.Scenario.Area, config.DaemonArgs = pond(60, 60), []string{"--gcs", ground.URL().String()}
		trial, end := begin(t.Context(), t, config)
		await(t, trial, "it is ready", func() bool { return trial.mustered })
		first := trial.world
		require.Equal(t, common.MAV_MISSION_ACCEPTED, ground.UploadFence(1, geo.Zone{Ring: lakes.Rectangle(-10, -5, 80, 65)}))
		await(t, trial, "the new survey", func() bool { return trial.world != first && trial.fleet[0].health.Located })
		require.Equal(t, common.MAV_RESULT_ACCEPTED, ground.Press(1, groundstation.Start, groundstation.ScopeFleet))
		assert.InEpsilon(t, 74*54, finish(t, trial, end).Summary.Water, 0.1)
	})
}

func TestInterruptEndsEveryProcessAndLeavesResults(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	config := imitated(t)
	config.Post = new(station.Shared)
	config.Scenario.Area = pond(300, 260) // the shore hears in batches, so a tiny survey can end before it has heard any
	trial, end := begin(ctx, t, config)
	await(t, trial, "the shore sees some work", func() bool { return config.Post.View().Status.Searched > 0.05 })
	interrupt()
	require.ErrorIs(t, end(), context.Canceled)
	survey, err := trial.Results()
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
	trial, err := New(config)
	require.NoError(t, err)
	assert.Nil(t, trial.fence)
	assert.InEpsilon(t, config.Scenario.Area.SurveyM2(), trial.file.SurveyM2(), 1e-6)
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
	trial, end := begin(t.Context(), t, config)
	await(t, trial, "it is under way", func() bool {
		m := trial.fleet[0]
		if m.fix.velocity.Len() > 1.5 && trial.started {
			m.daemon.SetPaused(true)
			return true
		}
		return false
	})
	await(t, trial, "the failsafe", func() bool {
		trial.fleet[0].daemon.SetPaused(trial.trips == 0)
		return trial.trips > 0
	})
	finish(t, trial, end)
}
