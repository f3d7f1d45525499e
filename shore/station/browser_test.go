package station_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// newSession is a fleet as shoal sim --live runs it, with no ground station.
func newSession(tb testing.TB, scenario sitl.Scenario, speedup float64) *live.Session {
	tb.Helper()
	unheard, err := link.ParseURL("udp-listen:127.0.0.1:0")
	require.NoError(tb, err)
	ground, err := link.Open(unheard)
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = ground.Close() })
	session, err := live.New(scenario, live.Options{Speedup: speedup, Ground: ground})
	require.NoError(tb, err)
	return session
}

// inBackground runs work until the test ends, or stop is called.
func inBackground(tb testing.TB, work func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	tb.Cleanup(stop)
	return stop
}

func serve(tb testing.TB, session *live.Session, options station.Options) (url string, stop func()) {
	tb.Helper()
	options.Address = "127.0.0.1:0"
	server, err := station.Listen(options)
	require.NoError(tb, err)
	return server.URL(), inBackground(tb, func(ctx context.Context) { assert.NoError(tb, server.Serve(ctx, session, session.Fail)) })
}

func TestAnOperatorRunsASurveyFromThePage(t *testing.T) {
	page := startBrowser(t, 1100, 720)
	// Far more water than the test has time for, however slowly the browser runs.
	scenario := sitl.NewScenario(lakes.Area(resultstest.Hostile, lakes.Region(lakes.Rectangle(0, 0, 1500, 1500)), nil))
	scenario.Vehicles, scenario.Targets, scenario.AwaitStart = 3, 400, true
	session := newSession(t, scenario, 40)
	inBackground(t, func(ctx context.Context) { _ = session.Run(ctx, nil) })
	url, stop := serve(t, session, station.Options{Token: "a token & more"})
	page.Open(url)
	page.AwaitText("#fleet-count", "3 standing by")
	assert.Equal(t, resultstest.Hostile, page.Text("h1"))
	assert.NotContains(t, page.Eval(`document.getElementById("vehicles").innerText`), "Reliability", "these batteries never drain")

	page.Click("#orders [data-order=return]")
	page.Click("#question-yes")
	page.AwaitText("#refusal", "has not been started")

	page.Click("#orders [data-order=start]")
	page.Click("#question-yes")
	page.AwaitText("#receipt", "Start confirmed by 1, 2, 3")
	page.Await(`parseFloat(document.getElementById("searched").textContent) > 0`)

	page.Click("[data-vehicle='2'] .fail")
	page.Click("#question-yes")
	page.AwaitText("[data-vehicle='2'].lost", "lost")
	page.AwaitText("#timeline .resilience", "Vehicle 2 left water unsearched, so vehicle")

	page.Await(`document.querySelector("#contacts li")`)
	page.Click("#orders [data-order=pause]")
	page.AwaitText("#receipt", "Pause confirmed by 1, 3")

	const name = `=1<img src=x>",`
	page.Click("#contacts-tab")
	page.Click("#contacts button")
	page.Type("#contact-name", name)
	page.Click("#classes button")
	page.AwaitText("#classes [aria-pressed=true]", "MILCO")
	page.AwaitText("#contact-title", name)

	page.Click("#export-tab")
	rows, err := csv.NewReader(strings.NewReader(page.Download("contacts.csv"))).ReadAll()
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprint(rows), "'"+name+" MILCO")
	assert.Contains(t, page.Download("report.html"), "Survey incomplete")

	assert.Equal(t, 0.0, page.Eval("document.images.length"), "no name became an element")
	assert.Empty(t, page.Problems())
	origin, _, _ := strings.Cut(url, "?")
	for _, request := range page.Requests() {
		assert.True(t, strings.HasPrefix(request, origin) || strings.HasPrefix(request, "data:"), request)
	}

	stop()
	page.AwaitText(".out-of-date #alerts", "No answer from the station")
}
