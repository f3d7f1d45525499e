//go:build linux

package daemon_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// BenchmarkFootprint runs shoal run in real time, on a reservoir of 9.3 km² and a lake of 19.6 km². An operation
// is a step, so -benchtime 600x is two minutes. Laying out the chart is included.
func BenchmarkFootprint(b *testing.B) {
	binary := filepath.Join(b.TempDir(), "shoal")
	output, err := exec.Command("go", "build", "-ldflags=-w", "-o", binary, filepath.Join(testkit.Root(), "cmd", "shoal")).CombinedOutput()
	require.NoError(b, err, string(output))
	for _, name := range []string{"reservoir-vassiviere", "lake-silach-56n"} {
		b.Run(name, func(b *testing.B) {
			file := testkit.ReferenceFile(b, "areas/"+name+".geojson")
			world := openWater(b, file)
			vehicle := world.Launch(pilot.Config{Endurance: 10 * time.Hour})
			daemon := exec.Command(binary, "run", "--autopilot", vehicle.URL(), "--area", file, "--state", b.TempDir(), "--arm", "--autostart")
			began := time.Now()
			require.NoError(b, daemon.Start())
			defer func() { _ = daemon.Process.Kill() }()
			for pace := time.Tick(loopback.Tick); b.Loop(); <-pace {
				world.Step()
			}
			require.Greater(b, vehicle.Truth().Position.Len(), 10.0, "too short a run to have begun")
			peak := peakMegabytes(b, daemon.Process.Pid)
			require.NoError(b, daemon.Process.Signal(syscall.SIGTERM))
			elapsed := time.Since(began)
			require.NoError(b, daemon.Wait())
			b.ReportMetric(100*(daemon.ProcessState.UserTime()+daemon.ProcessState.SystemTime()).Seconds()/elapsed.Seconds(), "%core")
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// openWater returns a world whose origin is in an area, well clear of its shore.
func openWater(b *testing.B, file string) *loopback.World {
	area, _, err := areafile.Read(file, areafile.Options{})
	require.NoError(b, err)
	chart, err := settings.LayOut(companion.Settings{Swath: 30, Standoff: 8}, geo.Fence{}, &area)
	require.NoError(b, err)
	for cell := range geo.Cell(chart.Len()) {
		if centre := chart.Centre(cell); chart.Shore.Contains(centre) && chart.Shore.Clearance(centre, 50) == 50 {
			return loopback.NewWorld(b, chart.Frame.ToLonLat(centre))
		}
	}
	require.FailNow(b, "no open water")
	return nil
}

// peakMegabytes asks /proc, since the usage that wait reports can include the parent's before the exec.
func peakMegabytes(b *testing.B, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(b, err)
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	_, err = fmt.Sscan(line, &kilobytes)
	require.NoError(b, err)
	return kilobytes * 1024 / 1e6
}
