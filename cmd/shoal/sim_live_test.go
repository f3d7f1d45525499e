package main

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/qgctest"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/results"
)

const operatorPatience = 3 * time.Minute

// rehearsal is a simulated fleet, and the scripted ground station that it reports to.
type rehearsal struct {
	*qgctest.Station
	t         *testing.T
	vehicles  int
	out       string
	interrupt context.CancelFunc
	wait      func() outcome
}

// rehearse runs shoal sim --live.
func rehearse(t *testing.T, vehicles int, args ...string) *rehearsal {
	return rehearseWith(t, execute, vehicles, append([]string{"sim", "--live"}, args...)...)
}

func rehearseWith(t *testing.T, run func(context.Context, []string, io.Writer, io.Writer) int, vehicles int, args ...string) *rehearsal {
	r := &rehearsal{Station: qgctest.Listen(t, "127.0.0.1:0"), t: t, vehicles: vehicles, out: t.TempDir()}
	ctx, cancel := context.WithCancel(t.Context())
	args = append(args, "--vehicles", strconv.Itoa(vehicles), "--gcs", r.URL().String(), "--listen", "127.0.0.1:0", "--out", r.out)
	r.interrupt, r.wait = cancel, sync.OnceValue(func() outcome {
		var stdout, stderr strings.Builder
		status := run(ctx, args, &stdout, &stderr)
		return outcome{status, stdout.String(), stderr.String()}
	})
	go r.wait()
	t.Cleanup(func() { t.Log(r.wait().stderr) })
	r.AwaitFleet(vehicles, operatorPatience)
	return r
}

func (r *rehearsal) awaitAll(what string, ready func(system uint8, v qgctest.Vehicle) bool) qgctest.View {
	r.t.Helper()
	return r.Await(what, operatorPatience, func(view qgctest.View) bool {
		for system := uint8(1); int(system) <= r.vehicles; system++ {
			if !ready(system, view.Vehicles[system]) {
				return false
			}
		}
		return true
	})
}

func (r *rehearsal) awaitText(words string) qgctest.View {
	r.t.Helper()
	return r.Await("the text "+words, operatorPatience, func(view qgctest.View) bool { return view.Said(words) })
}

// pass lets some of the vehicles' own time go by.
func (r *rehearsal) pass(span time.Duration) qgctest.View {
	r.t.Helper()
	before := r.View()
	return r.awaitAll("time to pass", func(system uint8, v qgctest.Vehicle) bool { return v.Uptime >= before.Vehicles[system].Uptime+span })
}

func (r *rehearsal) order(system uint8, action groundstation.Action, scope float32) {
	r.t.Helper()
	require.Equal(r.t, common.MAV_RESULT_ACCEPTED, r.Press(system, action, scope), "%s: %q", action, r.View().Vehicles[system].Texts)
}

// fenceAround returns a square with a point well inside its south-west corner.
func fenceAround(p orb.Point, side float64) geo.Zone {
	frame := geo.NewFrame(p)
	corner := func(east, north float64) orb.Point { return frame.ToLonLat(geo.Vec{X: east - 50, Y: north - 50}) }
	return geo.Zone{Ring: orb.Ring{corner(0, 0), corner(side, 0), corner(side, side), corner(0, side), corner(0, 0)}}
}

func apart(a, b qgctest.Vehicle) float64 { return orbgeo.Distance(a.Position(), b.Position()) }

// startPauseReturnAndFinish commands a fleet that holds the fence, each time through a different vehicle.
func (r *rehearsal) startPauseReturnAndFinish(fence geo.Zone) {
	t, last := r.t, uint8(r.vehicles)
	launched := r.pass(time.Second)
	r.order(1, groundstation.Start, groundstation.ScopeFleet)
	r.awaitAll("all to set out", func(system uint8, v qgctest.Vehicle) bool { return apart(v, launched.Vehicles[system]) > 50 })

	r.order(last, groundstation.Pause, groundstation.ScopeFleet)
	paused := r.pass(30 * time.Second)
	for system, v := range r.pass(time.Minute).Vehicles {
		require.Less(t, apart(v, paused.Vehicles[system]), 6.0, "vehicle %d did not keep still", system)
	}

	r.order(1, groundstation.Return, groundstation.ScopeFleet)
	r.awaitAll("all to come home", func(system uint8, v qgctest.Vehicle) bool {
		// Those that come later stand off from the first.
		return apart(v, launched.Vehicles[system]) < 25 && v.Speed < 0.5
	})
	require.False(t, r.View().Said("Survey finished"))

	r.order(last, groundstation.Resume, groundstation.ScopeFleet)
	for system, v := range r.awaitText("Survey finished").Vehicles {
		for _, p := range v.Track[len(launched.Vehicles[system].Track):] {
			require.True(t, planar.RingContains(fence.Ring, p), "vehicle %d left the fence", system)
		}
	}
}

func (r *rehearsal) summary() (summary results.Summary) {
	data, err := os.ReadFile(filepath.Join(r.out, "summary.json"))
	require.NoError(r.t, err)
	require.NoError(r.t, json.Unmarshal(data, &summary))
	return summary
}

func TestAGroundStationSeesALiveFleet(t *testing.T) {
	t.Parallel()
	r := rehearse(t, 3, "--targets", "60", "--speedup", "30", "--fail", "3@120")
	for system := uint8(3); system >= 1; system-- {
		download := r.Connect(system)
		require.NotZero(t, download.Version.FlightSwVersion)
		require.Equal(t, map[string]float32{"SHOAL_SWATH": 30, "SHOAL_OVERLAP": 0.1, "SHOAL_SPEED": 2, "SHOAL_STANDOFF": 8},
			download.Parameters[mavlink.CompanionComponent])
		require.EqualValues(t, system, download.Parameters[mavlink.AutopilotComponent]["SYSID_THISMAV"])
		require.Greater(t, len(download.Fence), 3)
	}
	for _, words := range []string{"Survey started", "Contact C", "Vehicle 3 dropped out", "Takeover from vehicle 3"} {
		r.awaitText(words)
	}
	view := r.Await("markers", operatorPatience, func(view qgctest.View) bool { return len(view.Markers) >= 2 })
	require.Len(t, view.Vehicles, 3)
	for _, marker := range view.Markers {
		require.Regexp(t, `^C[1-3]-\d+$`, marker.Label)
		require.Less(t, orbgeo.Distance(marker.Position, view.Vehicles[1].Position()), 2000.0)
	}
	t.Logf("%d requests were answered; %d markers; vehicle 1 said %q", r.Requests, len(view.Markers), view.Vehicles[1].Texts)

	r.interrupt()
	got := r.wait()
	require.Equal(t, exitFailed, got.status)
	require.Contains(t, got.stderr, "Station page: http://127.0.0.1:")
	require.Positive(t, r.summary().CoverageRatio, "an interrupted survey keeps its results")
}

func TestALiveFleetSurveysAnUploadedFenceAndObeys(t *testing.T) {
	t.Parallel()
	r := rehearse(t, 3, "--wait", "--speedup", "120")
	r.Connect(1)
	fence := fenceAround(r.View().Vehicles[1].Position(), 400)
	require.Equal(t, common.MAV_MISSION_ACCEPTED, r.UploadFence(1, fence))
	require.Len(t, r.DownloadPlan(2, common.MAV_MISSION_TYPE_FENCE), 4)
	require.EqualValues(t, 5, r.SetParameter(2, mavlink.CompanionComponent, "SHOAL_STANDOFF", 5))
	require.False(t, r.pass(2 * time.Minute).Vehicles[1].Armed)

	r.startPauseReturnAndFinish(fence)
	got := r.wait()
	require.Equal(t, exitDone, got.status, got.stderr)
	require.True(t, r.View().Said("% searched"))
	require.InEpsilon(t, 390*390, r.summary().Water, 0.01)
}

func TestALiveFleetSaysWhyItRefuses(t *testing.T) {
	t.Parallel()
	r := rehearse(t, 2, "--wait", "--speedup", "50")
	here := r.View().Vehicles[1].Position()
	require.Equal(t, common.MAV_RESULT_FAILED, r.Press(1, groundstation.Pause, groundstation.ScopeVehicle))
	r.awaitText("pause refused: not started")
	require.EqualValues(t, 2, r.SetParameter(1, mavlink.CompanionComponent, "SHOAL_SPEED", -1))
	r.awaitText("SHOAL_SPEED refused: speed is -1, and must be from")
	require.EqualValues(t, 8, r.SetParameter(1, mavlink.CompanionComponent, "SHOAL_STANDOFF", 900))
	r.awaitText("no water is further than standoff 900 m")

	bowTie := fenceAround(here, 300)
	bowTie.Ring[1], bowTie.Ring[2] = bowTie.Ring[2], bowTie.Ring[1]
	require.Equal(t, common.MAV_MISSION_ERROR, r.UploadFence(1, bowTie))
	r.awaitText("crosses itself")

	r.order(2, groundstation.Start, groundstation.ScopeVehicle)
	view := r.pass(time.Minute)
	require.Equal(t, []bool{false, true}, []bool{view.Vehicles[1].Armed, view.Vehicles[2].Armed})
	require.EqualValues(t, 30, r.SetParameter(1, mavlink.CompanionComponent, "SHOAL_SWATH", 20))
	r.awaitText("SHOAL_SWATH refused: the survey has started")
	require.Equal(t, common.MAV_MISSION_ERROR, r.UploadFence(1, fenceAround(here, 300)))
	r.awaitText("Fence refused: the survey has started")

	require.Equal(t, common.MAV_RESULT_ACCEPTED, r.Command(2, mavlink.AutopilotComponent, common.MAV_CMD_DO_SET_MODE, 1, autopilot.RoverHold))
	require.EqualValues(t, autopilot.RoverHold, r.pass(time.Minute).Vehicles[2].Mode, "the operator wins")
	r.order(2, groundstation.Resume, groundstation.ScopeVehicle)
	r.Await("steering", operatorPatience, func(view qgctest.View) bool { return view.Vehicles[2].Mode == autopilot.RoverGuided })
}

func TestAFenceElsewhereMovesTheLiveFleet(t *testing.T) {
	t.Parallel()
	r := rehearse(t, 2, "--wait", "--speedup", "10")
	fence := fenceAround(orb.Point{151.2, -33.8}, 200)
	require.Equal(t, common.MAV_MISSION_ACCEPTED, r.UploadFence(2, fence))
	r.awaitAll("the move", func(_ uint8, v qgctest.Vehicle) bool { return planar.RingContains(fence.Ring, v.Position()) })
	r.interrupt()
	require.Contains(t, r.wait().stderr, "interrupted before the start")
}

func TestLiveFlagsAreChecked(t *testing.T) {
	out := t.TempDir()
	requireRefusal(t, shoal(t, "sim", "--wait"), "--wait needs --live")
	requireRefusal(t, shoal(t, "sim", "--live", "--out", out, "--speedup", "0"), "--speedup is 0")
	requireRefusal(t, shoal(t, "sim", "--live", "--out", out, "--gcs", "14550"), "--gcs")
}
