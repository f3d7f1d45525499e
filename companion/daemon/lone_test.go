//go:build unix

package daemon_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

const accepted = common.MAV_RESULT_ACCEPTED

func TestADeadPortIsNamedAndTriedUntilItAnswers(t *testing.T) {
	p := newPond(t, 100, 50)
	silent := p.float(pilot.Config{}) // until the pond's time runs
	waiting := startProcess(t, []string{"SHOAL_AUTOPILOT=" + silent.URL()}, "--state", t.TempDir())
	waiting.await("no heartbeat has come from the autopilot at " + silent.URL())
	require.False(t, waiting.health().Healthy)

	p.Idle("the heartbeat", func() bool { return waiting.said("autopilot heard") })
	waiting.terminate()
	p.Idle("the exit", waiting.ended)
	require.Zero(t, waiting.cmd.ProcessState.ExitCode())
}

func TestALoneBoatSurveysAFenceAcrossLongitude180(t *testing.T) {
	p := newPond(t, 120, 68)
	p.Frame = geo.NewFrame(orb.Point{179.9995, -16.5})
	b := p.launch(pilot.Config{})
	b.requireLeftAlone(10 * time.Second)
	require.False(t, b.Armed())

	require.Equal(t, accepted, b.order(groundstation.Start, false))
	p.OnStep = func() { require.True(t, p.holds(b.Truth().Position)) }
	b.awaitReason("survey finished", 5*time.Minute)
	require.Greater(t, b.metric("shoal_coverage_ratio"), 0.9)
	require.Greater(t, b.health().Reliability, 0.1)
	// Reliability falls with the time under way, so it goes on falling until the boat is home.
	p.awaitEvery(time.Second, "home", 2*time.Minute, func() bool { return b.health().Action == safety.Hold.String() })
	p.Run(10 * time.Second)
	reliability := b.health().Reliability
	require.Positive(t, reliability)
	b.shutDown()

	survey := exported(t, b)
	require.True(t, survey.Summary.Complete)
	require.InEpsilon(t, 104*52, survey.Summary.Water, 0.02)
	require.Contains(t, survey.Describe(), "always on")
	require.InDelta(t, reliability, survey.Summary.Reliability.Mean, 1e-4, "the journal keeps four decimals")
	east, west := 0, 0
	for _, point := range survey.Tracks[0].Points {
		require.InDelta(t, 179.9995, math.Abs(point.Lon()), 0.0005)
		if point.Lon() > 0 {
			east++
		} else {
			west++
		}
	}
	require.Positive(t, east*west)
}

func TestAStoppedDaemonLeavesAStoppedVehicle(t *testing.T) {
	for name, c := range map[string]struct {
		config pilot.Config
		hold   uint32
	}{
		"rover": {pilot.Config{}, autopilot.RoverHold},
		"px4":   {pilot.Config{PX4: true}, autopilot.PX4Hold},
		"sub":   {pilot.Config{Hull: hull.Config{Kind: hull.Sub}}, autopilot.SubPositionHold},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPond(t, 300, 44)
			p.OnStep = func() { require.True(t, p.holds(p.Vehicles[0].Truth().Position)) }
			b := p.launch(c.config, "--autostart")
			underWay := func() bool { return b.speed() > 1.5 }
			p.RunUntil("full speed", time.Minute, underWay)
			b.shutDown()
			p.Run(30 * time.Second)
			require.Equal(t, c.hold, b.Mode())
			require.Less(t, b.speed(), 0.1)

			b.boot()
			p.RunUntil("resuming after a clean stop", time.Minute, underWay)
			p.Run(5 * time.Second)
			b.crash()
			p.Run(time.Minute)
			require.Less(t, b.speed(), 0.1)

			b.boot()
			p.RunUntil("resuming after a crash", time.Minute, underWay)
		})
	}
}

func TestAKillJustShortOfTheFenceStopsInsideIt(t *testing.T) {
	for _, short := range []float64{20, 15} {
		t.Run(fmt.Sprint(short, " m"), func(t *testing.T) {
			p := newPond(t, 120, 20)
			config := pilot.Config{Start: geo.Vec{X: 5, Y: 5}, Hull: hull.Config{TopSpeed: 4}}
			b := p.launch(config, "--autostart", "--speed", "4", "--standoff", "1", "--swath", "6")
			p.RunUntil("the lane's end", 2*time.Minute, func() bool { return b.Truth().Position.X > p.size.X-short })
			b.crash()
			p.OnStep = func() { require.True(t, p.holds(b.Truth().Position)) }
			p.Run(20 * time.Second)
		})
	}
}

func TestARestartDoesNotTakeTheHelmFromTheOperator(t *testing.T) {
	p := newPond(t, 200, 44)
	b := p.launch(pilot.Config{}, "--autostart")
	p.RunUntil("full speed", time.Minute, func() bool { return b.speed() > 1.5 })
	b.awaitJournal()
	b.crash()
	p.Step()
	b.OperatorManual()

	requests := b.modeRequests
	b.boot()
	b.requireLeftAlone(10 * time.Second)
	require.Equal(t, requests, b.modeRequests)
	require.Equal(t, "waiting for resume", b.health().Reason)
	require.Equal(t, accepted, b.order(groundstation.Resume, false))
	p.RunUntil("resuming", time.Minute, func() bool { return b.speed() > 1.5 })
}

func TestTheGroundStationFailsafeFiresAndStands(t *testing.T) {
	p := newPond(t, 200, 44)
	b := p.launch(pilot.Config{}, "--autostart")
	b.SetParam("FS_GCS_ENABLE", 1)
	heartbeats := 0
	b.onHear = func(m mavlink.Message) {
		require.Equal(t, [2]uint8{1, 191}, [2]uint8{m.System, m.Component})
		if beat, ok := m.Body.(*common.MessageHeartbeat); ok {
			require.Equal(t, common.MAV_TYPE_ONBOARD_CONTROLLER, beat.Type)
			heartbeats++
		}
	}
	station := func() {
		b.Handle(p.Now, mavlink.Message{System: 255, Component: 190, Body: &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS}})
	}
	p.OnStep = station
	p.Run(20 * time.Second)
	require.InDelta(t, 20, heartbeats, 1)
	require.EqualValues(t, autopilot.RoverGuided, b.Mode())

	p.OnStep = nil
	p.RunUntil("the failsafe", 7*time.Second, func() bool { return b.Mode() == autopilot.RoverHold })
	b.requireLeftAlone(10 * time.Second)
	require.NotEqual(t, accepted, b.order(groundstation.Resume, false))
	p.OnStep = station
	b.requireLeftAlone(10 * time.Second)
	require.Equal(t, accepted, b.order(groundstation.Resume, false))
	p.RunUntil("resuming", 10*time.Second, func() bool { return b.Mode() == autopilot.RoverGuided })
}

func TestABoatOutsideTheFenceComesBackOrSaysThatItIsStuck(t *testing.T) {
	outward := hull.Config{Current: geo.Vec{Y: -0.5}}
	for name, boat := range map[string]pilot.Config{
		"near the edge": {Start: geo.Vec{X: 30, Y: 3}, Bow: geo.Vec{X: 1}, Hull: outward},
		"outside":       {Start: geo.Vec{X: 30, Y: -5}, Bow: geo.Vec{Y: -1}, Hull: outward},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPond(t, 200, 68)
			b := p.launch(boat, "--autostart")
			p.RunUntil("open water", time.Minute, func() bool { return b.Truth().Position.Y > 8 })
			b.awaitMidLane()
			require.True(t, b.health().Able)
		})
	}
	t.Run("bow on to the edge, with no room to turn", func(t *testing.T) {
		p := newPond(t, 200, 68)
		b := p.float(pilot.Config{Start: geo.Vec{X: 30, Y: 3}, Bow: geo.Vec{Y: -1}, Hull: outward}, "--autostart")
		b.boot()
		p.OnStep = func() { require.Positive(t, b.Truth().Position.Y, "it stays afloat") }
		p.RunUntil("backing out", time.Minute, func() bool { return b.Truth().Position.Y > 15 })
	})
	t.Run("bow on to the edge, and outside only by position noise", func(t *testing.T) {
		p := newPond(t, 200, 68)
		b := p.float(pilot.Config{Start: geo.Vec{X: 30, Y: 0.05}, Bow: geo.Vec{Y: -1}}, "--autostart")
		b.SetPositionNoise(0.3)
		b.boot()
		p.OnStep = func() { require.Positive(t, b.Truth().Position.Y, "it stays afloat") }
		p.RunUntil("backing out", time.Minute, func() bool { return b.Truth().Position.Y > 15 })
	})
	t.Run("held outside", func(t *testing.T) {
		p := newPond(t, 200, 68)
		b := p.float(pilot.Config{Start: geo.Vec{X: 30, Y: -5}}, "--autostart")
		b.SetSnagged(true)
		b.boot()
		p.awaitEvery(5*time.Second, "giving up the share", 2*time.Minute, func() bool { return b.health().Released })
		require.Regexp(t, "no progress|stuck", b.health().Problems[0])
	})
}

func TestANewFenceStopsTheBoatAndBeginsANewJournal(t *testing.T) {
	p := newPond(t, 200, 44)
	b := p.launch(pilot.Config{})
	require.Equal(t, accepted, b.order(groundstation.Start, false))
	p.Run(20 * time.Second)
	require.Greater(t, b.speed(), 1.0)

	first := b.health().Journal
	p.size.X = 110
	b.SetFence(p.Box(p.size.X, p.size.Y))
	p.RunUntil("stopping", 10*time.Second, func() bool { return b.speed() < 0.3 })
	b.awaitChart(first)
	b.awaitReason("waiting for start", 4*time.Second)
	require.Zero(t, b.health().Coverage)

	require.Equal(t, accepted, b.order(groundstation.Start, false))
	p.OnStep = func() { require.True(t, p.holds(b.Truth().Position)) }
	b.awaitReason("survey finished", 5*time.Minute)
	paths, err := journal.List(b.state)
	require.NoError(t, err)
	require.Len(t, paths, 2)
}

func TestADamagedJournalIsReportedAndKept(t *testing.T) {
	p := newPond(t, 200, 44)
	b := p.launch(pilot.Config{})
	path := b.health().Journal
	b.shutDown()
	require.NoError(t, os.WriteFile(path, []byte("scribble"), 0o600))

	b.boot()
	b.await(regexp.QuoteMeta("it is kept as " + filepath.Base(path) + ".damaged-1"))
	kept, err := os.ReadFile(path + ".damaged-1")
	require.NoError(t, err)
	require.Equal(t, "scribble", string(kept))
}

func TestALowBatteryBringsTheBoatHomeWithItsReserve(t *testing.T) {
	p := newPond(t, 400, 44)
	b := p.launch(pilot.Config{Endurance: 4 * time.Minute}, "--autostart")
	launch := b.Truth().Position
	b.awaitReason("only enough battery to get home", 4*time.Minute)
	require.Greater(t, b.Truth().Position.Dist(launch), 50.0)
	p.RunUntil("home", 3*time.Minute, func() bool { return b.Truth().Position.Dist(launch) < 5 })
	require.GreaterOrEqual(t, b.Battery.Charge(), 0.1)
}

// awaitJournal lets the disk catch up with virtual time, which runs hundreds of times faster than it would at sea.
func (b *boat) awaitJournal() {
	b.t.Helper()
	health := b.health()
	require.Eventually(b.t, func() bool {
		contents, err := journal.Read(health.Journal)
		// The track has a point a second, and all that came before a point is committed with it or sooner.
		return err == nil && len(contents.Track) > 0 && health.Elapsed-contents.Track[len(contents.Track)-1].Time.Seconds() <= 1.1
	}, loopback.Patience, 10*time.Millisecond)
}
