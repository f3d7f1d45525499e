//go:build unix

package plugins_test

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/export"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// lineSounder is the device that the manual's driver reads.
type lineSounder struct {
	net.Listener
	t    *testing.T
	conn net.Conn // nil while no driver is connected
}

func (s *lineSounder) awaitDriver() {
	require.NoError(s.t, s.Listener.(*net.TCPListener).SetDeadline(time.Now().Add(loopback.Patience)))
	conn, err := s.Accept()
	require.NoError(s.t, err)
	s.t.Cleanup(func() { conn.Close() })
	s.conn = conn
}

// startDaemon returns a function that tells the daemon to stop, and whether it has.
func startDaemon(t *testing.T, args ...string) (stop func() bool) {
	flags := pflag.NewFlagSet("run", pflag.ContinueOnError)
	reader := settings.AddFlags(flags)
	require.NoError(t, flags.Parse(args))
	loaded, err := reader.Load(t.Output())
	require.NoError(t, err)
	d, err := daemon.New(loaded)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	running, ended := context.WithCancel(context.Background())
	go func() {
		defer ended()
		assert.NoError(t, d.Run(ctx))
	}()
	t.Cleanup(func() { <-running.Done() })
	return func() bool {
		cancel()
		return running.Err() != nil
	}
}

// The swath is narrow, so that a short outage leaves a hole.
// The operator is on the autopilot's telemetry link. What was sensed is judged from the boat's true track.
func TestWaterPassedWhileADriverWasDeadIsSearchedAgain(t *testing.T) {
	const length, width, standoff, halfSwath = 96, 32, 8, 3
	dir := manualsModule(t)
	goTool(t, dir, "build", "-ldflags=-s -w")
	wrapper := filepath.Join(dir, "wrapper")
	require.NoError(t, os.WriteFile(wrapper, []byte("#!/bin/sh\ncd \"$(dirname \"$0\")\"; echo $$ >pid; exec ./linesounder\n"), 0o700))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	sounder := &lineSounder{Listener: listener, t: t}

	world := loopback.NewWorld(t, orb.Point{10, 50})
	boat := world.Launch(pilot.Config{Hull: hull.Config{TurnRadius: 3}, Start: geo.Vec{X: 13, Y: 13}, Fence: world.Box(length, width)})
	var said strings.Builder
	boat.OnHear = func(m mavlink.Message) {
		if text, ok := m.Body.(*common.MessageStatustext); ok {
			said.WriteString(text.Text + "\n")
		}
	}
	var sensed, unsensed []geo.Vec
	world.OnStep = func() {
		if sounder.conn == nil {
			unsensed = append(unsensed, boat.Truth().Position)
			return
		}
		sensed = append(sensed, boat.Truth().Position)
		if world.Now%(2*loopback.Tick) == 0 {
			_, err := io.WriteString(sounder.conn, "6.5\n")
			require.NoError(t, err)
			time.Sleep(6 * time.Millisecond) // the plugin's limits are by the wall
		}
	}

	state := t.TempDir()
	stop := startDaemon(t, "--autopilot", boat.URL(), "--clock", "autopilot", "--arm", "--swath", "6",
		"--state", state, "--sonar", "plugin:"+wrapper+",address="+listener.Addr().String())
	sounder.awaitDriver()
	world.Pace(boat)
	world.Idle("the start", func() bool {
		boat.Forward(&common.MessageCommandLong{TargetSystem: 1, TargetComponent: mavlink.CompanionComponent, Command: groundstation.Start.MAVCmd()})
		return boat.Armed()
	})
	world.RunUntil("mid-lane", 5*time.Minute, func() bool { return boat.Truth().Position.X > length/2 })

	pid, err := strconv.Atoi(strings.TrimSpace(read(t, filepath.Join(dir, "pid"))))
	require.NoError(t, err)
	require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
	sounder.conn = nil
	world.Run(20 * time.Second)
	sounder.awaitDriver()
	seen := func(place geo.Vec) bool {
		return slices.ContainsFunc(sensed, func(p geo.Vec) bool { return p.Dist(place) <= halfSwath })
	}
	sensed = append(sensed, boat.Truth().Position)
	require.NotEmpty(t, slices.DeleteFunc(slices.Clone(unsensed), seen), "the outage left a hole")
	world.RunUntil("the end", 30*time.Minute, func() bool { return strings.Contains(said.String(), "Survey finished") })
	world.OnStep = nil
	world.Follow(boat, stop)

	require.Empty(t, slices.DeleteFunc(slices.Clone(unsensed), seen))
	const sample = 0.2
	missed, all := 0, 0
	for x := standoff + sample/2; x < length-standoff; x += sample {
		for y := standoff + sample/2; y < width-standoff; y += sample {
			if all++; !seen(geo.Vec{X: x, Y: y}) {
				missed++
			}
		}
	}
	truth := 1 - float64(missed)/float64(all)
	journals, _, err := export.Find([]string{state})
	require.NoError(t, err)
	survey, err := export.Merge(journals)
	require.NoError(t, err)
	require.LessOrEqual(t, survey.Summary.CoverageRatio, truth, "it claims no more than was sensed")
	require.True(t, survey.Summary.Complete, survey.Describe())
	t.Logf("%.0f m were driven unsensed; %.2f%% was sensed and %.2f%% is claimed",
		geo.PathLength(unsensed), 100*truth, 100*survey.Summary.CoverageRatio)
}
