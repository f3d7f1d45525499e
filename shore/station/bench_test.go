package station_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/internal/testkit/browser"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live"
)

// runUntil runs a session until the station knows of a share of the water as searched.
func runUntil(b *testing.B, session *live.Session, share float64) {
	ctx, reached := context.WithCancel(b.Context())
	defer reached()
	checked := time.Duration(0)
	_ = session.Run(ctx, func(simulation *sitl.Simulation) {
		if simulation.Now()-checked > time.Minute {
			if checked = simulation.Now(); session.View().Status.Searched >= share {
				reached()
			}
		}
	})
}

func fetch(b *testing.B, url string) []byte {
	response, err := http.Get(url)
	require.NoError(b, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(b, err)
	return body
}

// BenchmarkFiftyVehicles opens and pans the page near the end of a survey of a large lake. Getting there takes
// about five minutes.
func BenchmarkFiftyVehicles(b *testing.B) {
	area, _, err := areafile.Read(testkit.ReferenceFile(b, "areas/lake-millinocket.geojson"), areafile.Options{})
	require.NoError(b, err)
	scenario := sitl.NewScenario(area)
	scenario.Vehicles, scenario.Targets = 50, 200
	session := newSession(b, scenario, 10000)
	runUntil(b, session, 0.95)
	url, _ := serve(b, session, station.Options{})

	first := fetch(b, url+"api/updates")
	var cursor struct {
		Epoch    string
		Revision int
	}
	require.NoError(b, json.Unmarshal(first, &cursor))
	next := fetch(b, fmt.Sprintf("%sapi/updates?epoch=%s&since=%d", url, cursor.Epoch, cursor.Revision))

	page := browser.Start(b, 1366, 800)
	open := func() {
		page.Open(url)
		page.Await(`document.querySelectorAll("#vehicles li").length === 50`)
		page.Frames(2)
	}
	for b.Loop() {
		open()
	}
	const frames = 60
	opening := page.Busy(open)
	panning := page.Busy(func() { page.Drag(".chart-surface", 150, 90, frames) })
	b.ReportMetric(opening.Seconds()*1e3, "open-cpu-ms")
	b.ReportMetric(panning.Seconds()*1e3/frames, "pan-cpu-ms/frame")
	b.ReportMetric(float64(len(first))/1e3, "first-kB")
	b.ReportMetric(float64(len(next))/1e3, "next-kB")
}
