package station_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/internal/testkit/tilestest"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// mosaicQuarters gives the greys round the chart's middle, clockwise from the north-west, in steps of 20.
const mosaicQuarters = `[[-16, -16], [16, -16], [16, 16], [-16, 16]].map(([x, y]) => {
	const sheet = document.querySelector("[data-sheet=mosaic]");
	const copy = new OffscreenCanvas(1, 1).getContext("2d");
	copy.drawImage(sheet, -Math.round(sheet.width / 2 + x), -Math.round(sheet.height / 2 + y));
	return Math.round(copy.getImageData(0, 0, 1, 1).data[0] / 20);
}).join()`

func TestThePageAndItsReportShowAMosaic(t *testing.T) {
	testkit.Long(t)
	page := startBrowser(t, 1000, 800)
	scenario := sitl.NewScenario(lakes.Area("Pond", box(0, 0, 400, 400), nil))
	mosaic, err := basemap.OpenMosaic(tilestest.Mosaic(t, scenario.Area.Fence.Bound().Center()))
	require.NoError(t, err)
	url, _ := serve(t, newSession(t, scenario, 1), station.Options{Mosaic: mosaic})
	page.Open(url)
	page.Await(mosaicQuarters + ` === "3,7,11,0"`)

	page.Eval(`[...document.querySelectorAll(".legend-entry")].find((entry) => entry.textContent === "Mosaic" && !entry.hidden).click()`)
	page.Await(mosaicQuarters + ` === "0,0,0,0"`)

	page.Click("#export-tab")
	report := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(report, []byte(page.Download("report.html")), 0o600))
	page.Open("file://" + report)
	page.Await(mosaicQuarters + ` === "3,7,11,0"`)
	assert.Empty(t, page.Problems())
}
