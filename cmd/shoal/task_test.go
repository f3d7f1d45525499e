package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/internal/testkit/tilestest"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// untaskedFleet serves the station of two simulated vehicles that have no area, until the test ends. It returns the
// station's address, and a file with their pond.
func untaskedFleet(t *testing.T) (session *live.Session, address, file string) {
	area := lakes.Area("Pond", lakes.Region(lakes.Rectangle(0, 0, 600, 600)), nil)
	text, err := areafile.MarshalGeoJSON(area)
	require.NoError(t, err)
	file = filepath.Join(t.TempDir(), "pond.geojson")
	require.NoError(t, os.WriteFile(file, text, 0o600))

	unheard, err := link.ParseURL("udp-listen:127.0.0.1:0")
	require.NoError(t, err)
	ground, err := link.Open(unheard)
	require.NoError(t, err)
	scenario := sitl.NewScenario(area)
	scenario.Vehicles, scenario.Untasked, scenario.AwaitStart = 2, true, true
	session, err = live.New(scenario, live.Options{Speedup: 30, Ground: ground})
	require.NoError(t, err)
	server, err := station.Listen(station.Options{Address: "127.0.0.1:0", Token: "twelve letters"})
	require.NoError(t, err)

	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = session.Run(ctx, nil) })
	running.Go(func() { _ = server.Serve(ctx, session, session.Fail) })
	t.Cleanup(func() { stop(); running.Wait(); _ = ground.Close() })
	require.Eventually(t, func() bool {
		vehicles := session.View().Vehicles
		return len(vehicles) == 2 && len(vehicles[0].Wake) > 0 && len(vehicles[1].Wake) > 0
	}, time.Minute, 20*time.Millisecond)
	address, _, _ = strings.Cut(server.URL(), "?")
	return session, address, file
}

func TestAScriptTasksAFleet(t *testing.T) {
	session, address, pond := untaskedFleet(t)
	task := func(args ...string) outcome {
		return shoal(t, append([]string{"task", "--station", address}, args...)...)
	}
	done := func(args ...string) string {
		t.Helper()
		got := task(args...)
		require.Equal(t, exitDone, got.status, got.stderr)
		return got.stdout
	}
	failed := func(want string, args ...string) {
		t.Helper()
		got := task(args...)
		assert.Equal(t, exitFailed, got.status, got.stderr)
		assert.Contains(t, got.stderr, want)
	}
	t.Setenv("SHOAL_TOKEN", "")
	requireRefusal(t, task(), "SHOAL_TOKEN")
	t.Setenv("SHOAL_TOKEN", "twelve letters")

	assert.Contains(t, done("send", pond, "--dry-run"), "vehicle 2: ")
	assert.Contains(t, done(), "no task yet")
	failed("no area", "start")
	assert.Contains(t, done("send", pond, "--standoff", "8", "--wait"), "Held by vehicles 1 and 2")
	done("start", "--wait")

	middle := position.DegreesMinutes(session.View().Area.Fence.Bound().Center())
	done("keep-out", "add", "--at", middle, "--radius", "40")
	done("afresh", pond, "--wait")
	failed("no water is left", "keep-out", "add", "--at", middle, "--radius", "900")
	assert.Regexp(t, `(?s)"Pond", version 3.*Stand-off 8 m.*keep-out 1: 0.50 ha.*afresh 1: 36.00 ha.*Held by`, done("show"))
	requireRefusal(t, task("keep-out", "remove", "2"), "the task has 1")
	done("keep-out", "remove", "1")
	assert.Empty(t, session.Draft().KeepOuts)

	done("new", "--name", "Again", "--wait")
	earlier := strings.Fields(strings.Split(done("list"), "\n")[2])[0]
	requireRefusal(t, task("back", "yesterday"), "shoal task list")
	assert.Contains(t, done("back", earlier, "--wait"), `back on "Pond"`)

	require.NoError(t, session.Fail(2))
	failed("has not reached vehicle", "send", "--name", "Late", "--wait", "--timeout", "1ms")

	for want, args := range map[string][]string{
		"nothing to send": {"send"},
		"absent.kml":      {"send", "absent.kml"},
		"--overlap is 10": {"send", "--overlap", "10"},
		"not a position":  {"afresh", "--at", "the pier", "--radius", "5"},
		"--radius":        {"keep-out", "add", "--at", middle},
		"needs --wait":    {"start", "--timeout", "1s"},
		"unknown command": {"sned"},
	} {
		requireRefusal(t, task(args...), want)
	}
}

func TestABasemapReachesTheReport(t *testing.T) {
	area := lakes.Area("Pond", lakes.Region(lakes.Rectangle(0, 0, 120, 120)), nil)
	text, err := areafile.MarshalGeoJSON(area)
	require.NoError(t, err)
	out := t.TempDir()
	pond := filepath.Join(out, "pond.geojson")
	require.NoError(t, os.WriteFile(pond, text, 0o600))
	requireRefusal(t, shoal(t, "export", out, "--basemap", pond), "--basemap", "pond.geojson", "not an MBTiles file")

	got := shoal(t, "sim", pond, "--vehicles", "1", "--out", out, "--basemap", tilestest.Quartered(t, area.Fence.Bound().Center()))
	require.Equal(t, exitDone, got.status, got.stderr)
	report, err := os.ReadFile(filepath.Join(out, "report.html"))
	require.NoError(t, err)
	assert.Contains(t, string(report), `"tiles":{"13/`)
}
