package main

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

func TestRunSurveysAnAreaFileAndExportWritesIt(t *testing.T) {
	world, folder := loopback.NewWorld(t, orb.Point{5, 52}), t.TempDir()
	area, err := world.Box(200, 44).Area()
	require.NoError(t, err)
	area.Name = "Test pond"
	text, err := areafile.MarshalGeoJSON(area)
	require.NoError(t, err)
	file, state, out := filepath.Join(folder, "pond.geojson"), filepath.Join(folder, "state"), filepath.Join(folder, "out")
	require.NoError(t, os.WriteFile(file, text, 0o600))

	vehicle := world.Launch(pilot.Config{Start: geo.Vec{X: 15, Y: 15}})
	t.Setenv("SHOAL_AUTOPILOT", vehicle.URL())
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var status atomic.Pointer[int]
	go func() {
		args := []string{"run", "--area", file, "--state", state, "--clock", "autopilot", "--arm", "--autostart"}
		status.Store(new(execute(ctx, args, io.Discard, io.Discard)))
	}()
	world.Pace(vehicle)
	world.Idle("the start", vehicle.Armed)
	world.RunUntil("half a lane", 3*time.Minute, func() bool { return vehicle.Truth().Position.X > 100 })
	stop()
	world.Follow(vehicle, func() bool { return status.Load() != nil })
	require.Equal(t, exitDone, *status.Load())

	got := shoal(t, "export", state, "--out", out)
	require.Equal(t, exitDone, got.status, got.stderr)
	require.Contains(t, got.stdout, "Test pond: survey incomplete")
	for _, written := range results.Exports() {
		require.FileExists(t, filepath.Join(out, written.Name))
	}
}

func TestRunRefusesWhatCannotMendItself(t *testing.T) {
	own, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer own.Close()
	t.Setenv("SHOAL_AUTOPILOT", "udp:"+own.LocalAddr().String())
	t.Setenv("SHOAL_STATE", t.TempDir())
	missing := filepath.Join(t.TempDir(), "missing")

	requireRefusal(t, shoal(t, "run", "--mesh", "autopilot"), "--key", "--insecure")
	requireRefusal(t, shoal(t, "run", "--area", missing), missing)
	requireRefusal(t, shoal(t, "run", "--sonar", "plugin:"+missing), missing)
	requireRefusal(t, shoal(t, "run", "--state", os.Args[0]), "cannot keep a journal")
	require.Equal(t, exitFailed, shoal(t, "run", "--autopilot", "udp-listen:"+own.LocalAddr().String()).status, "a busy port")
}

func TestExportRefusesAFolderWithoutAJournal(t *testing.T) {
	folder := t.TempDir()
	requireRefusal(t, shoal(t, "export", folder, "--out", filepath.Join(folder, "out")), "holds no journal")
}
