package station

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func writeArea(t *testing.T, area geo.Area) string {
	t.Helper()
	text, err := areafile.MarshalGeoJSON(area)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "area.geojson")
	require.NoError(t, os.WriteFile(path, text, 0o600))
	return path
}

func pond(west, south, east, north float64) geo.Area {
	return lakes.Area("Pond", lakes.Region(lakes.Rectangle(west, south, east, north)), nil)
}

func configure(t *testing.T, args ...string) Config {
	t.Helper()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	reader := settings.AddFlags(flags)
	require.NoError(t, flags.Parse(append([]string{"--insecure", "--state", t.TempDir()}, args...)))
	loaded, err := reader.Load(io.Discard)
	require.NoError(t, err)
	return Config{Loaded: loaded, ID: shore.DefaultID, Page: Options{Address: "127.0.0.1:0"}}
}

// playVehicle has swept one lane, and confirms any order, until ctx ends.
func playVehicle(ctx context.Context, radio *link.Link, node *mesh.Node, chart *geo.Chart) {
	lane := coverage.Pass{Path: []geo.Vec{{X: 50, Y: 50}, {X: 150, Y: 50}}, Footprint: coverage.Footprint{Radius: 15}}
	node.Append(mesh.Map, record.Encode(chart.Grain(), record.Swept{Time: 50, Pass: lane})[0])
	beat := record.Heartbeat{Position: lane.Path[1], Located: true}
	for began := time.Now(); ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		for _, message := range radio.Drain(nil) {
			for _, entry := range node.Receive(time.Since(began), 0, message.Body.(*common.MessageTunnel)).Entries {
				if decoded, _ := record.Decode(chart.Grain(), entry.Body); entry.Origin != mesh.Common() {
					beat.Obeyed = uint8(decoded.(record.Order).Clock)
				}
			}
		}
		node.SetStatus(beat.Append(nil, chart))
		node.SendSoon()
		for _, packet := range node.Flush(time.Since(began)) {
			_ = radio.Send(mavlink.Message{System: 1, Component: mavlink.CompanionComponent, Body: packet.Message})
		}
	}
}

func TestAStationOnARealLinkCommandsAndRemembers(t *testing.T) {
	url, err := link.ParseURL("udp-listen:127.0.0.1:0")
	require.NoError(t, err)
	radio, err := link.Open(url)
	require.NoError(t, err)
	defer radio.Close()
	url = radio.URL()
	url.Kind = link.UDP
	config := configure(t, "--area", writeArea(t, pond(0, 0, 200, 200)), "--mesh", url.String()+",radio=ip")
	chart, err := config.Chart(geo.Fence{}, config.File)
	require.NoError(t, err)
	node, err := mesh.New(mesh.Config{ID: 1, Boot: 1, Survey: tasking.OwnSurvey(chart).Survey, Links: []mesh.Profile{config.Mesh[0].Profile}})
	require.NoError(t, err)
	station, err := Open(config)
	require.NoError(t, err)

	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { playVehicle(ctx, radio, node, chart) })
	running.Go(func() { assert.NoError(t, station.Run(ctx)) })
	eventually := func(holds func() bool) { require.Eventually(t, holds, time.Minute, 20*time.Millisecond) }
	eventually(func() bool { return station.shared.Order(safety.Start, 0) == nil })
	eventually(func() bool {
		view := station.shared.View()
		return len(view.Status.Order.Confirmed) == 1 && len(view.Swaths) == 1
	})
	searched := station.shared.View().Status.Searched
	stop()
	running.Wait()

	again, err := Open(config)
	require.NoError(t, err)
	view := again.shared.View()
	assert.Positive(t, searched)
	assert.InDelta(t, searched, view.Status.Searched, 1e-12)
	assert.Equal(t, "not heard", view.Vehicles[0].State)
	assert.NoError(t, again.close())
}

func TestAFenceFileGivesTheChartThatTheVehiclesHave(t *testing.T) {
	held := geo.Fence{Zones: []geo.Zone{{Ring: lakes.Rectangle(0, 0, 400, 300)}, {Exclusion: true, Ring: lakes.Rectangle(100, 100, 150, 160)}}}
	for _, zone := range held.Zones {
		for i, p := range zone.Ring {
			zone.Ring[i] = orb.Point{math.Round(p[0]*1e7) / 1e7, math.Round(p[1]*1e7) / 1e7}
		}
	}
	saved, err := held.Area()
	require.NoError(t, err)
	for _, args := range [][]string{nil, {"--area", writeArea(t, pond(50, -50, 300, 200))}} {
		config := configure(t, args...)
		aboard, err := config.Chart(held, config.File)
		require.NoError(t, err)
		config.Fence = writeArea(t, saved)
		ashore, err := config.ownSurvey()
		require.NoError(t, err)
		assert.Equal(t, tasking.OwnSurvey(aboard).Survey, ashore.Survey, args)
	}
}

func TestOpenNamesWhatIsMissing(t *testing.T) {
	area := writeArea(t, pond(0, 0, 200, 200))
	for want, config := range map[string]Config{
		"--mesh is needed": configure(t, "--area", area),
		"has no autopilot": configure(t, "--area", area, "--mesh", "autopilot"),
		"from 251":         {ID: 3},
		"no water":         configure(t, "--area", area, "--standoff", "150"),
	} {
		_, err := Open(config)
		assert.ErrorContains(t, err, want)
	}
}
