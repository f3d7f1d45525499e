package station_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/internal/testkit/browser"
	"github.com/shoal-fleet/shoal/internal/testkit/tilestest"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/internal/resultstest"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// operator is a browser on the page of a station whose three vehicles have no area.
type operator struct {
	*browser.Browser
	t       *testing.T
	session *live.Session
}

func box(west, south, east, north float64) orb.MultiPolygon {
	return lakes.Region(lakes.Rectangle(west, south, east, north))
}

func startBrowser(t *testing.T, width, height int) *browser.Browser {
	t.Parallel() // these tests mostly wait
	if testing.Short() {
		t.Skip("the survey outlasts the browser's patience under the race detector")
	}
	return browser.Start(t, width, height)
}

func newOperator(t *testing.T, page *browser.Browser, options station.Options) operator {
	scenario := sitl.NewScenario(lakes.Area("Pond", box(0, 0, 400, 400), nil))
	scenario.Vehicles, scenario.Untasked, scenario.AwaitStart = 3, true, true
	session := newSession(t, scenario, 15)
	inBackground(t, func(ctx context.Context) { _ = session.Run(ctx, nil) })
	url, _ := serve(t, session, options)
	page.Open(url)
	page.Await(`document.querySelectorAll("#fence-of option").length === 4 && document.body.matches(".planning")`)
	return operator{page, t, session}
}

// at returns a pixel by its distance from the middle of the chart.
func (o operator) at(right, down float64) browser.Pixel {
	middle := o.Middle(".chart-surface")
	return browser.Pixel{X: middle.X + right, Y: middle.Y + down}
}

// draw presses a tool, and then each point, given as pixels right of and below the middle.
func (o operator) draw(tool string, points ...float64) {
	o.Click("[data-tool=" + tool + "]")
	o.Await(`!document.getElementById("sketch").hidden`)
	for i := 0; i < len(points); i += 2 {
		o.Trace(o.at(points[i], points[i+1]))
	}
}

// positionAt returns what the chart says is under a pixel. A press there selects the shape under it.
func (o operator) positionAt(right, down float64) orb.Point {
	o.Trace(o.at(right, down))
	at, err := position.Parse(o.Text(".chart-position span"))
	require.NoError(o.t, err)
	return at
}

func (o operator) confirm(selector string, version int) {
	o.Click(selector)
	o.Click("#question-yes")
	o.Await(`!document.body.matches(".planning")`)
	o.AwaitText("#delivery", fmt.Sprintf("version %d held by 1, 2, 3", version))
}

// anySwath tells whether the chart shows any water as searched.
const anySwath = `(() => {
	const sheet = document.querySelector("[data-sheet=swaths]");
	return sheet.getContext("2d").getImageData(0, 0, sheet.width, sheet.height).data.some((level) => level > 0);
})()`

func TestAnOperatorDrawsAndChangesATaskWithTheMouse(t *testing.T) {
	testkit.Long(t)
	o := newOperator(t, startBrowser(t, 1280, 760), station.Options{})
	o.Screenshot("no-task")
	o.draw("fence", -150, -200, 250, 120, 250, -200, -150, 120)
	o.Click("#sketch-finish")
	o.AwaitText("#estimate", "fence 1: the outline crosses itself")
	o.Click("#undo")
	o.draw("fence", -150, -200, 250, -200, 250, 120, -150, 120, -150, -200)
	o.AwaitText("#estimate", "with 3 vehicles")
	o.Trace(o.at(250, -200), o.at(270, -220), o.at(300, -250))
	o.Click("#undo")
	o.Click("#redo")
	o.Click("#settings-section summary")
	o.Fill("#task-name", resultstest.Hostile)
	o.Fill("#standoff", "7")
	o.AwaitText("#estimate", "with 3 vehicles")
	o.Screenshot("drawn")
	corner := o.positionAt(300, -250)
	o.confirm("#send", 1)
	sent := o.session.Draft()
	assert.Less(t, orbgeo.Distance(corner, sent.Fence.Bound().Max), 0.2, "the fleet has the corner where it was dragged to")
	assert.Equal(t, 7.0, sent.Spec.Standoff)
	o.AwaitText("h1", resultstest.Hostile)
	assert.Less(t, orbgeo.Distance(corner, o.positionAt(300, -250)), 0.2, "the view has not moved")
	o.Click("#orders [data-order=start]")
	o.Click("#question-yes")
	o.AwaitText("#receipt", "Start confirmed by 1, 2, 3")

	// Another keep-out arrives while a circle is typed in.
	diver := o.positionAt(180, -120)
	reference, err := position.MGRS(diver)
	require.NoError(t, err)
	o.Click("#plan-open")
	o.draw("circle")
	o.Fill("#typed-position", reference)
	o.Fill("#shape-size", "30")
	sent.KeepOuts = []orb.Polygon{o.positionAt(-100, -150).Bound().Pad(0.0002).ToPolygon()}
	proposal, err := o.session.Check(sent, false)
	require.NoError(t, err)
	require.NoError(t, o.session.Accept(proposal))
	o.Click("#keep-draft")
	o.Await(anySwath)
	o.Click("#orders [data-order=pause]")
	o.AwaitText("#receipt", "Pause confirmed by 1, 2, 3")
	o.draw("afresh", -300, -230, 340, -230, 340, 200, -300, 200, -300, 200)
	o.draw("ruler", -100, 100, 200, 100)
	o.AwaitText("#sketch-hint", " m in all")
	o.AwaitText("#estimate", "with 3 vehicles")
	o.Screenshot("edited")
	o.confirm("#send", 3)
	o.Await("!" + anySwath) // none of them counts any more
	o.Screenshot("sent")
	sent = o.session.Draft()
	require.Len(t, sent.KeepOuts, 2)
	assert.Less(t, orbgeo.Distance(diver, sent.KeepOuts[0].Bound().Center()), 1.5)
	assert.InEpsilon(t, 3.1416*30*30, geo.SquareMetres(sent.KeepOuts[:1]), 0.01)
	assert.Len(t, sent.Afresh, 1)

	o.Click("#plan-open")
	o.confirm("#new-survey", 1)
	o.Click("#plan-open")
	o.Click("#surveys-section summary")
	o.confirm("#surveys button", 3)
	assert.Equal(t, 0.0, o.Eval("document.images.length"), "no name became an element")
	assert.Empty(t, o.Problems())
}

func TestAnOperatorPlansFromAFileOverABasemapByTouch(t *testing.T) {
	testkit.Long(t)
	page := startBrowser(t, 820, 1180)
	page.UseTouch()
	area := lakes.Area("Basin", box(-100, -100, 400, 400), nil)
	middle := area.Fence.Bound().Center()
	under, err := basemap.Open(tilestest.Quartered(t, middle))
	require.NoError(t, err)
	t.Cleanup(func() { _ = under.Close() })
	o := newOperator(t, page, station.Options{Basemap: under, Token: "twelve letters"})

	file := filepath.Join(t.TempDir(), "basin.geojson")
	require.NoError(t, os.WriteFile(file, []byte("<kml>"), 0o600))
	o.ChooseFile("#area-file", file)
	o.AwaitText("#refusal", "basin.geojson")
	o.Choose("#fence-of", "2")
	o.AwaitText("#refusal", "vehicle 2 holds no inclusion fence")
	text, err := areafile.MarshalGeoJSON(area)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(file, text, 0o600))
	o.DropFile(".chart-surface", file)
	o.AwaitText("#estimate", "with 3 vehicles")
	requireQuartersMeetInTheMiddle(page)

	o.draw("corridor", -200, 100, 0, 0, 200, -30)
	o.Click("#sketch-finish")
	o.Fill("#shape-size", "80")
	o.draw("keep-out", 60, -120, 160, -120, 110, -60, 60, -120)
	o.Trace(o.at(115, -85), o.at(115, -60), o.at(115, -25)) // by the handle in its middle, which the finger just misses
	o.AwaitText("#estimate", "with 3 vehicles")
	o.Screenshot("tablet")
	tip := o.positionAt(110, 0)
	o.confirm("#send", 1)
	o.Screenshot("tablet-sent")
	sent := o.session.Draft()
	assert.Equal(t, "Basin", sent.Name)
	assert.Less(t, geo.SquareMetres(sent.Region), 0.3*geo.SquareMetres(sent.Fence))
	assert.InDelta(t, tip.Lat(), sent.KeepOuts[0].Bound().Bottom(), 2e-6)

	o.Click("#export-tab")
	report := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, os.WriteFile(report, []byte(o.Download("report.html")), 0o600))
	asked := len(o.Requests())
	o.Open("file://" + report)
	requireQuartersMeetInTheMiddle(page)
	assert.Equal(t, "© Test <b>chart", o.Text(".chart-credit"))
	o.Screenshot("report")
	for _, request := range o.Requests()[asked:] {
		assert.NotContains(t, request, "/basemap/")
	}
	assert.Empty(t, o.Problems())
	checkPositionsAreWrittenAsTheStationWritesThem(t, page)
}

// requireQuartersMeetInTheMiddle waits until the basemap is red just north of the chart's middle, and green just east.
func requireQuartersMeetInTheMiddle(page *browser.Browser) {
	page.Await(`[[-16, -16], [16, -16], [16, 16], [-16, 16]].map(([x, y]) => {
		const sheet = document.querySelector("[data-sheet=base]");
		const copy = new OffscreenCanvas(1, 1).getContext("2d");
		copy.drawImage(sheet, -Math.round(sheet.width / 2 + x), -Math.round(sheet.height / 2 + y));
		return copy.getImageData(0, 0, 1, 1).data.slice(0, 2).map((level) => level > 127).join("");
	}).join() === "10,11,01,00"`)
}

func checkPositionsAreWrittenAsTheStationWritesThem(t *testing.T, page *browser.Browser) {
	random := rand.New(rand.NewPCG(1, 1))
	points := []orb.Point{{5.3, 60.4}, {8.9, 78}, {15.6, 78.2}, {-179.99, -17}}
	for range 300 {
		points = append(points, orb.Point{360*random.Float64() - 180, 163*random.Float64() - 80})
	}
	text, err := json.Marshal(points)
	require.NoError(t, err)
	// Each point first goes onto a chart whose origin is far off, and back.
	written := page.Eval(string(text) + `.map(([lon, lat]) => toLonLat([lon + 1, lat - 2], toChart([lon + 1, lat - 2], [lon, lat])))
		.map((point) => minutesText(point) + " " + mgrsText(point).replace(/^0/, ""))`).([]any)
	for i, point := range points {
		reference, err := position.MGRS(point)
		require.NoError(t, err)
		assert.Equal(t, position.DegreesMinutes(point)+" "+strings.TrimPrefix(reference, "0"), written[i])
	}
}
