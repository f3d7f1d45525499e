//go:build unix

package daemon_test

import (
	"os"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

// realBoat stands between real firmware and a daemon, and watches the simulator's truth.
type realBoat struct {
	t       *testing.T
	pond    *pond
	vehicle *firmware.Vehicle
	port    *link.Link
	upload  *firmware.Upload

	truth     firmware.Truth
	fixes     []realFix
	mode      uint32
	setpoints int
}

type realFix struct {
	at       time.Duration
	position geo.Vec
}

func (r *realBoat) relay() {
	select {
	case m := <-r.port.Messages():
		if _, ok := m.Body.(*common.MessageSetPositionTargetLocalNed); ok {
			r.setpoints++
		}
		_ = r.vehicle.Link.Forward(m)
	case m := <-r.vehicle.Link.Messages():
		_ = r.port.Forward(m)
		if beat, ok := m.Body.(*common.MessageHeartbeat); ok && m.Component == mavlink.AutopilotComponent {
			if r.mode = beat.CustomMode; r.truth.At == 0 {
				r.vehicle.StreamTruth()
			}
		}
		if r.truth.Take(m.Body) {
			r.fixes = append(r.fixes, realFix{r.truth.At, r.pond.Frame.ToLocal(r.truth.Position)})
		}
		if r.upload != nil {
			r.upload.Take(r.truth.Clock, m.Body)
		}
	case <-time.After(loopback.Patience):
		require.FailNow(r.t, "the firmware fell silent")
	}
}

func (r *realBoat) until(what string, within time.Duration, done func() bool) {
	r.t.Helper()
	for end := r.truth.Clock + within; !done(); r.relay() {
		if r.truth.Clock > end {
			require.FailNow(r.t, what+" did not come", "within %v", within)
		}
	}
}

func (r *realBoat) run(span time.Duration) {
	end := r.truth.Clock + span
	r.until("the end", 2*span, func() bool { return r.truth.Clock >= end })
}

func (r *realBoat) position() geo.Vec { return r.fixes[len(r.fixes)-1].position }

// speed is over the last three seconds.
func (r *realBoat) speed() float64 {
	const back = int(3 * time.Second / firmware.TruthPeriod)
	if len(r.fixes) <= back {
		return 0
	}
	then := r.fixes[len(r.fixes)-1-back]
	return r.position().Dist(then.position) / (r.truth.At - then.at).Seconds()
}

// unjournalled returns how long before now the vehicle was where the journal's swept water ends.
func (r *realBoat) unjournalled(state string) time.Duration {
	paths, err := journal.List(state)
	require.NoError(r.t, err)
	contents, err := journal.Read(paths[0])
	require.NoError(r.t, err)
	first := tasking.InForce(contents.Entries)
	chart, err := geo.NewChart(first.Bounds(), first.Spec)
	require.NoError(r.t, err)
	var end orb.Point
	if checkpoint, _ := record.DecodeCheckpoint(chart.Grain(), contents.Checkpoint); len(checkpoint.Open) > 0 {
		path := checkpoint.Open[len(checkpoint.Open)-1].Path
		end = chart.Frame.ToLonLat(path[len(path)-1])
	} else { // a pass had just been logged
		end = contents.Track[len(contents.Track)-1].Position
	}
	place, nearest := r.pond.Frame.ToLocal(end), r.fixes[0]
	for _, fix := range r.fixes {
		if fix.position.Dist(place) < nearest.position.Dist(place) {
			nearest = fix
		}
	}
	return r.truth.At - nearest.at
}

func TestRealFirmwareThroughAKillATakeoverAndAStop(t *testing.T) {
	for _, c := range []struct {
		variable, speed string
		takeover        [2]float32 // DO_SET_MODE's mode and sub-mode
		hold            uint32
	}{
		{"SHOAL_TEST_ROVER", "2", [2]float32{autopilot.RoverManual}, autopilot.RoverHold},
		{"SHOAL_TEST_SUB", "1", [2]float32{autopilot.SubDepthHold}, autopilot.SubPositionHold},
		{"SHOAL_TEST_PX4", "2", [2]float32{4, 3}, autopilot.PX4Hold},
	} {
		t.Run(c.variable, func(t *testing.T) {
			r := launchReal(t, c.variable, func(*firmware.Spec) {})
			state := t.TempDir()
			args := []string{
				"--autopilot", "udp:" + r.port.URL().Address, "--clock", "autopilot", "--state", state, "--speed", c.speed, "--arm", "--autostart",
			}
			underWay := func() bool { return r.speed() > 0.7 }
			daemon := startProcess(t, nil, args...)
			r.until("the start", 5*time.Minute, func() bool { return r.setpoints > 150 && underWay() })

			daemon.kill()
			killedAt, lost := r.position(), r.unjournalled(state)
			r.run(45 * time.Second)
			t.Logf("killed: %.1f s of coverage lost, at rest %.1f m on", lost.Seconds(), r.position().Dist(killedAt))
			require.LessOrEqual(t, lost, 5*time.Second)
			require.Less(t, r.speed(), 0.5)
			require.True(t, r.pond.holds(r.position()))

			daemon = startProcess(t, nil, args...)
			r.until("resuming after the restart", 2*time.Minute, underWay)

			r.vehicle.Command(common.MAV_CMD_DO_SET_MODE, 1, c.takeover[0], c.takeover[1])
			r.until("the takeover", 20*time.Second, func() bool { return daemon.said("taken over") })
			r.run(time.Second)
			setpoints, mode := r.setpoints, r.mode
			r.run(20 * time.Second)
			require.Equal(t, setpoints, r.setpoints)
			require.Equal(t, mode, r.mode)
			require.NoError(t, r.port.Send(mavlink.Message{System: 255, Component: 190, Body: &common.MessageCommandLong{
				TargetSystem: 1, TargetComponent: mavlink.CompanionComponent, Command: groundstation.Resume.MAVCmd(),
			}}))
			r.until("resuming", time.Minute, func() bool { return r.setpoints > setpoints+50 && underWay() })

			daemon.terminate()
			r.until("the exit", 2*time.Minute, daemon.ended)
			require.Zero(t, daemon.cmd.ProcessState.ExitCode())
			require.Equal(t, c.hold, r.mode)
		})
	}
}

func launchReal(t *testing.T, variable string, adjust func(*firmware.Spec)) *realBoat {
	path := os.Getenv(variable)
	if path == "" {
		t.Skipf("%s does not name a firmware binary", variable)
	}
	binary, err := firmware.Identify(path)
	require.NoError(t, err)
	r := &realBoat{t: t, pond: &pond{loopback.NewWorld(t, orb.Point{5, 52}), t, geo.Vec{X: 500, Y: 100}}}
	spec := firmware.Spec{
		System: 1, Home: r.pond.Frame.ToLonLat(geo.Vec{X: 30, Y: 30}), Speed: 2, TurnRadius: 3, Fenced: true, Speedup: 5, Dir: t.TempDir(),
	}
	adjust(&spec)
	r.vehicle, err = binary.Launch(spec)
	require.NoError(t, err)
	t.Cleanup(r.vehicle.Close)
	r.port, err = link.Open(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"})
	require.NoError(t, err)
	t.Cleanup(func() { r.port.Close() })

	r.until("the simulator's truth", time.Minute, func() bool { return r.truth.At > 0 })
	r.upload = firmware.NewUpload(1, r.pond.Box(500, 100).Zones, r.vehicle.Send)
	r.until("the fence's upload", time.Minute, func() bool { return r.upload.Done })
	r.upload = nil
	return r
}
