//go:build unix

package daemon_test

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// tasked is a fleet with a station on its radio channel. The station has no area of its own.
type tasked struct {
	*fleet
	station *shore.Node
}

var noFence = geo.Fence{Zones: []geo.Zone{}}

// newTasked switches on one boat for each autopilot's fence, and waits until the station knows what they can do.
func newTasked(t *testing.T, fences func(*pond) []geo.Fence) *tasked {
	f := &tasked{fleet: newFleet(newPond(t, 0, 0), 0)}
	key, err := mesh.LoadKey(f.key)
	require.NoError(t, err)
	f.station, err = shore.New(shore.Config{
		ID: shore.DefaultID, Key: key, Links: []mesh.Profile{{BytesPerSecond: 3000}}, Journals: &shore.MemoryJournals{},
		Settings: companion.Setup{Settings: companion.Settings{Swath: 30, Overlap: 0.1, Speed: 2, Standoff: 8}},
	})
	require.NoError(t, err)
	f.onAir = func(_ int, m mavlink.Message) { f.station.Receive(f.Now, 0, m.Body.(*common.MessageTunnel)) }
	f.OnStep = f.carry
	for _, fence := range fences(f.pond) {
		f.moor(pilot.Config{Fence: fence}, f.key).switchOn()
	}
	f.RunUntil("the boats' abilities", time.Minute, func() bool { return len(f.station.Abilities()) == len(f.boats) })
	return f
}

func (f *tasked) carry() {
	f.fleet.carry()
	for _, packet := range f.station.Flush(f.Now) {
		for _, b := range f.boats {
			_ = b.Link.Send(mavlink.Message{System: shore.DefaultID, Component: mavlink.CompanionComponent, Body: packet.Message}) // its daemon may be off
		}
	}
}

func (f *tasked) rectangle(west, south, east, north float64) orb.MultiPolygon {
	corners := orb.Bound{Min: f.Frame.ToLonLat(geo.Vec{X: west, Y: south}), Max: f.Frame.ToLonLat(geo.Vec{X: east, Y: north})}
	return orb.MultiPolygon{corners.ToPolygon()}
}

// edit sends a change to the tasking, and waits until every daemon has taken it up.
func (f *tasked) edit(change func(*shore.Draft)) {
	f.t.Helper()
	draft := f.station.Draft()
	change(&draft)
	require.NoError(f.t, f.station.Send(draft))
	f.awaitHeld()
}

func (f *tasked) awaitHeld() {
	f.t.Helper()
	f.awaitEvery(time.Second, "the tasking's delivery", time.Minute, func() bool {
		task := f.station.View().Status.Task
		return len(task.Held) == len(f.boats) && f.all(func(h daemon.Health) bool { return h.Loaded && h.Located && h.Task == task.Version })
	})
}

func (f *tasked) start() {
	f.t.Helper()
	require.NoError(f.t, f.station.Order(safety.Start, 0))
	f.awaitEvery(time.Second, "the start", 30*time.Second, func() bool { return f.all(func(h daemon.Health) bool { return h.Able }) })
}

func (f *tasked) awaitCoverage(least float64) {
	f.t.Helper()
	f.awaitEvery(5*time.Second, "progress", 5*time.Minute, func() bool { return f.all(func(h daemon.Health) bool { return h.Coverage > least }) })
}

func TestDaemonsWithNoAreaTakeATaskingAndKeepTheirWorkThroughAnEdit(t *testing.T) {
	f := newTasked(t, func(*pond) []geo.Fence { return []geo.Fence{noFence, noFence} })
	first, second := f.boats[0], f.boats[1]
	require.False(t, first.health().Loaded)
	f.edit(func(d *shore.Draft) { d.Name, d.Fence = "Basin", f.rectangle(0, 0, 120, 97) })
	first.requireLeftAlone(5 * time.Second)
	f.start()
	f.awaitCoverage(0.5)

	journal, keepOut := first.health().Journal, f.rectangle(150, 35, 170, 60)
	f.edit(func(d *shore.Draft) { d.Fence, d.KeepOuts = f.rectangle(0, 0, 210, 97), keepOut })
	require.Equal(t, journal, first.health().Journal)
	require.Greater(t, first.health().Coverage, 0.25)

	// A daemon that restarts out of everyone's hearing finds the survey and its edit on its own disk.
	f.Run(3 * time.Second)
	second.shutDown()
	f.cutOff[1], f.OnStep = true, f.fleet.carry
	second.boot()
	require.Equal(t, 2, second.health().Task)
	f.cutOff[1] = false
	require.NoError(t, f.station.Order(safety.Resume, 2))

	f.OnStep = func() {
		f.carry()
		for _, b := range f.boats {
			require.False(t, keepOut.Bound().Contains(f.Frame.ToLonLat(b.Truth().Position)), "vehicle %d is in the keep-out", b.System)
		}
	}
	f.awaitEnd()
	first.shutDown()
	survey := exported(t, first)
	require.True(t, survey.Summary.Complete)
	require.Equal(t, "Basin", survey.Name)
	require.InEpsilon(t, 194*81-36*41, survey.Summary.Water, 0.03)
}

func TestDaemonsFollowTheStationToANewSurveyAndBack(t *testing.T) {
	f := newTasked(t, func(*pond) []geo.Fence { return []geo.Fence{noFence} })
	b := f.boats[0]
	f.edit(func(d *shore.Draft) { d.Fence = f.rectangle(0, 0, 200, 70) })
	f.start()
	f.awaitCoverage(0.2)
	// The figure is measured only every few seconds, and an old one would make the comparison too easy.
	stale := b.health().Coverage
	f.RunUntil("a fresh figure", time.Minute, func() bool { return b.health().Coverage > stale })
	old, before := f.station.Surveys()[0].Survey, b.health()

	require.NoError(t, f.station.Begin(f.station.Draft()))
	f.awaitHeld()
	require.NotEqual(t, before.Journal, b.health().Journal)
	require.Zero(t, b.health().Coverage)

	require.NoError(t, f.station.Return(old))
	b.awaitChart(b.health().Journal)
	require.Equal(t, before.Journal, b.health().Journal)
	f.Run(15 * time.Second)
	require.GreaterOrEqual(t, b.health().Coverage, before.Coverage)
	require.Equal(t, "waiting for start", b.health().Reason)
	require.Less(t, b.speed(), 0.1)
}

func TestWaterBeyondABoatsOwnFenceIsLeftToTheOthers(t *testing.T) {
	const fenceLength = 60
	f := newTasked(t, func(p *pond) []geo.Fence { return []geo.Fence{p.Box(fenceLength, 70), noFence} })
	f.RunUntil("the survey of the first boat's fence", time.Minute, func() bool { return f.station.View().Status.Task != nil })
	f.edit(func(d *shore.Draft) { d.Fence = f.rectangle(0, 0, 130, 70) })
	require.Equal(t, []int{1}, f.station.View().Status.Task.Limited)
	f.start()
	f.OnStep = func() {
		f.carry()
		require.Less(t, f.boats[0].Truth().Position.X, float64(fenceLength))
	}
	f.awaitEnd()
	f.boats[1].shutDown()
	survey := exported(t, f.boats[1])
	require.True(t, survey.Summary.Complete)
	require.Greater(t, survey.Summary.CoverageRatio, 0.99)
}

func TestTheStationHearsThatARecordingHasStopped(t *testing.T) {
	f, folder := newTasked(t, func(*pond) []geo.Fence { return nil }), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "earlier.xtf"), make([]byte, 1e6), 0o600))
	device, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer device.Close()
	f.moor(pilot.Config{Fence: f.Box(100, 70)}, f.key, "--sonar", "omniscan:tcp:"+device.Addr().String()+",side=port", "--record", folder, "--record-limit", "1").boot()
	f.awaitEvery(time.Second, "the alert", 2*time.Minute, func() bool {
		return strings.Contains(strings.Join(f.station.View().Status.Alerts, " "), "Sonar recording has stopped on vehicle 1.")
	})
}
