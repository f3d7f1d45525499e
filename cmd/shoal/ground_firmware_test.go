//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit/qgctest"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/plugins/plugintest"
)

func TestRealRoversSurveyAnUploadedFenceAndObey(t *testing.T) {
	rover := os.Getenv("SHOAL_TEST_ROVER")
	if rover == "" {
		t.Skip("needs real firmware: set SHOAL_TEST_ROVER to the path of ardurover")
	}
	program := plugintest.Build(t, ".") // the daemons are processes of the program that starts them
	run := func(ctx context.Context, args []string, stdout, stderr io.Writer) int {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Stdout, cmd.Stderr, cmd.Cancel = stdout, stderr, func() error { return cmd.Process.Signal(os.Interrupt) }
		_ = cmd.Run()
		return cmd.ProcessState.ExitCode()
	}
	lake, err := geojson.NewGeometry(orb.Polygon{fenceAround(orb.Point{10, 50}, 400).Ring}).MarshalJSON()
	require.NoError(t, err)
	r := rehearseWith(t, run, 2, "sitl", areaOnDisk(t, string(lake)), "--firmware", rover, "--wait", "--speedup", "10", "--start", "50,10")

	fence := fenceAround(orb.Point{10, 50}, 220)
	for system := uint8(1); system <= 2; system++ {
		download := r.Connect(system)
		require.Len(t, download.Parameters[mavlink.CompanionComponent], 4)
		require.Equal(t, common.MAV_MISSION_ACCEPTED, r.UploadFence(system, fence))
	}
	r.awaitAll("the firmware to settle", func(_ uint8, v qgctest.Vehicle) bool { return v.Uptime > time.Minute })
	r.pass(40 * time.Second)

	r.startPauseReturnAndFinish(fence)
	got := r.wait()
	require.Equal(t, exitDone, got.status, got.stderr)
	require.InEpsilon(t, 204*204, r.summary().Water, 0.02)
	t.Logf("%d requests were answered; vehicle 1 said %q", r.Requests, r.View().Vehicles[1].Texts)
}
