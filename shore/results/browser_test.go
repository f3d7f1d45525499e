package results_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/browser"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/results"
)

func reportURL(tb testing.TB, survey *results.Survey) string {
	tb.Helper()
	dir := tb.TempDir()
	require.NoError(tb, results.Write(dir, survey))
	return "file://" + filepath.Join(dir, "report.html")
}

const paintedSwathPixels = `{
	const sheet = document.querySelector("[data-sheet=swaths]");
	sheet.getContext("2d").getImageData(0, 0, sheet.width, sheet.height).data.filter((alpha, i) => i % 4 === 3 && alpha).length;
}`

func TestTheReportInABrowser(t *testing.T) {
	survey := resultstest.Survey(3, 1200, 20)
	survey.Name, survey.Contacts[1].Name, survey.Summary.Games[0].Story = hostile, hostile, hostile
	url := reportURL(t, survey)
	page := browser.Start(t, 1000, 800)
	page.Open(url)

	assert.Equal(t, hostile, page.Text("h1"))
	assert.Regexp(t, `^\d+ m$`, page.Text(".chart-scale"))
	atTheEnd := page.Eval(paintedSwathPixels).(float64)
	require.Positive(t, atTheEnd)

	page.Click("[data-event='1']")
	page.AwaitText("#caption", "0:10:10  "+hostile)
	page.Frames(2)
	assert.InDelta(t, 0.61, page.Eval(paintedSwathPixels).(float64)/atTheEnd, 0.05, "the replay shows only what was swept by then")

	page.Click("#play")
	page.Await(`document.getElementById("time").valueAsNumber > 615`)

	page.Click("[data-contact='1']")
	page.AwaitText("#caption", "C2-1 "+hostile)
	assert.Equal(t, "0:20:00 / 0:20:00", page.Text("#clock"))

	page.Click("a[href='#C2-1']")
	assert.Equal(t, "C2-1 "+hostile, page.Text("#C2-1 h3"))
	assert.Equal(t, "2 m", page.Text("#C2-1 .scale"))
	page.Screenshot("sheets")

	frame := geo.NewFrame(orb.Point{179.9, -60})
	want := frame.ToLonLat(geo.Vec{X: 20000, Y: -15000})
	got := page.Eval(fmt.Sprintf("toLonLat([179.9, -60], [%d, %d])", 20000, -15000)).([]any)
	assert.InDeltaSlice(t, want[:], got, 1e-8, "the cursor's position agrees with the files")

	assert.Empty(t, page.Problems())
	for _, request := range page.Requests() {
		assert.True(t, request == url || strings.HasPrefix(request, "data:"), request)
	}
}

func BenchmarkOpenTheLargestReport(b *testing.B) {
	url := reportURL(b, resultstest.Survey(50, 16000, 10000))
	page := browser.Start(b, 1366, 900)
	for b.Loop() {
		page.Open(url)
	}
}
