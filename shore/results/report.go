package results

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/shore/internal/web"
)

const (
	gapsListed = 12
	// basemapBudget is the most bytes of one map's tiles in a report, which must stay small enough to mail.
	basemapBudget = 3 << 20
	// The chart's tracks may stray this share of a swath, which is less than shows between two lanes.
	chartTolerance = 0.015
)

// report is what report.html's template reads.
type report struct {
	*Survey
	Title, Verdict string
	Swath, Speed   string // of the fleet's vehicles
	GapTotals      []gapTotal
	LargestGaps    []gapRow
	Measured       bool // some contact has a depth or a size
	Missed         float64
	Clearance      *clearanceSection // nil unless the survey has a Detection
	Vehicles       []vehicleRow
	Sorties        []sortieRow // nil unless a battery was changed
	Events         []Event
	GamesPlayed    string
	Scene          reportScene
}

// reportScene is what report.html's script draws.
type reportScene struct {
	Outline  web.Outline     `json:"outline"`
	Widths   map[int]float64 `json:"widths"` // each vehicle's swath
	Duration float64         `json:"duration"`
	Tracks   []web.Trace     `json:"tracks"`
	Swaths   []web.Trace     `json:"swaths"`
	Marks    web.Line        `json:"marks"`
	Gaps     []web.Gap       `json:"gaps"`
	Contacts []web.Contact   `json:"contacts"`
	Failures []web.Failure   `json:"failures"`
	Events   []Event         `json:"events"`
	Vessels  []web.Vessel    `json:"vessels"`
	Basemap  *reportBasemap  `json:"basemap,omitempty"`
	Mosaic   *reportBasemap  `json:"mosaic,omitempty"`
}

// reportBasemap is the part of a map that lies under the survey. Its tiles are data URLs, by "zoom/x/y".
type reportBasemap struct {
	basemap.Info
	Tiles map[string]string `json:"tiles"`
}

// basemapUnder returns nil if there is no map, or it has nothing near the survey.
func (s *Survey) basemapUnder() *reportBasemap {
	if s.Basemap == nil {
		return nil
	}
	water := s.Fence.Bound()
	margin := max(water.Right()-water.Left(), water.Top()-water.Bottom()) / 2 // a window is seldom the shape of the water
	return embed(s.Basemap, water.Pad(margin))
}

// mosaicUnder returns nil if there is no mosaic, or it has nothing of the survey's water.
func (s *Survey) mosaicUnder() *reportBasemap {
	if s.Mosaic == nil {
		return nil
	}
	water, edges := s.Fence.Bound(), s.Mosaic.Bounds
	turns := 360 * math.Round((water.Left()-edges[0])/360) // the two may be on either side of longitude 180
	return embed(s.Mosaic, orb.Bound{
		Min: orb.Point{max(water.Left(), edges[0]+turns), max(water.Bottom(), edges[1])},
		Max: orb.Point{min(water.Right(), edges[2]+turns), min(water.Top(), edges[3])},
	})
}

func embed(source *basemap.Map, part orb.Bound) *reportBasemap {
	if part.IsEmpty() {
		return nil
	}
	under := &reportBasemap{Info: source.Info, Tiles: map[string]string{}}
	under.MinZoom, under.MaxZoom = under.MaxZoom, under.MinZoom // each tile widens this range
	for key, picture := range source.Extract(part, basemapBudget) {
		under.Tiles[key] = "data:" + basemap.MediaType(picture) + ";base64," + base64.StdEncoding.EncodeToString(picture)
		zoom, _ := strconv.Atoi(key[:strings.Index(key, "/")])
		under.MinZoom, under.MaxZoom = min(under.MinZoom, zoom), max(under.MaxZoom, zoom)
	}
	if len(under.Tiles) == 0 {
		return nil
	}
	return under
}

func writeReport(w io.Writer, survey *Survey) error {
	tracks := survey.drivenTracks()
	for i, track := range tracks {
		tracks[i] = track.thinned(max(trackTolerance, chartTolerance*survey.Settings.Swath))
	}
	content := report{
		Survey:      survey,
		Title:       survey.title(),
		Verdict:     survey.verdict(),
		Swath:       survey.fleetRange(func(a record.Abilities) float64 { return a.Swath }),
		Speed:       survey.fleetRange(func(a record.Abilities) float64 { return a.Speed }),
		GapTotals:   survey.gapTotals(),
		LargestGaps: survey.largestGaps(gapsListed),
		Vehicles:    survey.vehicleRows(tracks),
		Sorties:     survey.sortieRows(),
		Events:      Timeline(survey.Failures, survey.Summary.Games),
		Measured:    slices.ContainsFunc(survey.Contacts, func(c Contact) bool { return c.Depth != 0 || c.Size() != "" }),
		GamesPlayed: survey.describeGames(),
		Clearance:   survey.clearanceSection(),
	}
	for _, total := range content.GapTotals {
		content.Missed += total.Area
	}
	content.Scene = survey.scene(tracks, content.Events)
	return web.Report(reportFuncs()).Render(w, content)
}

func (s *Survey) scene(tracks []Track, events []Event) reportScene {
	projection := web.NewProjection(s.Fence.Bound().Center())
	scene := reportScene{
		Outline:  projection.Outline(s.Fence, s.Region, s.Hidden),
		Widths:   map[int]float64{},
		Duration: s.Summary.CoverageTime,
		Marks:    projection.Line(s.Marks),
		Events:   events,
		Tracks: mapped(tracks, func(t Track) web.Trace {
			return Swath{Vehicle: t.Vehicle, Points: t.Points, Times: t.Times}.Drawn(projection)
		}),
		Swaths:   mapped(s.Swaths, func(swath Swath) web.Trace { return swath.Drawn(projection) }),
		Gaps:     mapped(s.Gaps, func(gap Gap) web.Gap { return gap.Drawn(projection) }),
		Contacts: mapped(s.Contacts, func(contact Contact) web.Contact { return contact.Drawn(projection) }),
		Failures: mapped(s.Failures, func(f Failure) web.Failure {
			return web.Failure{Vehicle: f.Vehicle, At: projection.Spot(f.Position), Time: f.Time}
		}),
	}
	scene.Outline.KeepOuts, scene.Basemap, scene.Mosaic = projection.Shapes(s.KeepOuts), s.basemapUnder(), s.mosaicUnder()
	for _, track := range tracks {
		scene.Widths[track.Vehicle] = s.abilitiesOf(track.Vehicle).Swath
		scene.Duration = max(scene.Duration, track.Times[len(track.Times)-1])
	}
	scene.Vessels = s.drawnVessels(projection, scene.Duration)
	return scene
}

// Drawn returns the swath as a chart takes it.
func (s Swath) Drawn(projection *web.Projection) web.Trace {
	trace := web.Trace{
		Vehicle: s.Vehicle, Line: projection.Line(s.Points), Width: round(s.Width, 2), Blind: round(s.Blind, 2), Square: s.Square, Revision: s.Revision,
	}
	last := int32(0)
	for _, time := range s.Times {
		tenths := int32(math.Round(time * 10))
		trace.Times, last = append(trace.Times, tenths-last), tenths
	}
	return trace
}

// Drawn returns the gap as a chart takes it.
func (g Gap) Drawn(projection *web.Projection) web.Gap {
	return web.Gap{Reason: g.Reason, Shape: projection.Shape(g.Outline)}
}

// Drawn returns the contact's marker.
func (c Contact) Drawn(projection *web.Projection) web.Contact {
	return web.Contact{
		ID: c.ID, Name: c.Name, Class: c.class(),
		At: projection.Spot(c.Position), Radius: round(c.ErrorRadius, 1), Time: round(c.Time, 1),
	}
}

func mapped[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func reportFuncs() template.FuncMap {
	return template.FuncMap{
		"percent": percent, "area": area, "distance": distance, "duration": duration, "clock": clock,
		"position": position, "class": Contact.class, "size": Contact.Size,
		"centre":  func(outline orb.Polygon) orb.Point { return outline.Bound().Center() },
		"hundred": func(ratio float64) string { return fmt.Sprintf("%.0f%%", 100*ratio) },
		"png": func(image []byte) template.URL {
			return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(image))
		},
	}
}

func position(p orb.Point) string {
	return fmt.Sprintf("%.6f, %.6f", p.Lat(), math.Remainder(p.Lon(), 360))
}

// Size words the dimensions that are known, such as "2.1 × 0.5 m, 0.4 m high".
func (c Contact) Size() string {
	var parts []string
	switch {
	case c.Length > 0 && c.Width > 0:
		parts = append(parts, fmt.Sprintf("%.1f × %.1f m", c.Length, c.Width))
	case c.Length > 0:
		parts = append(parts, fmt.Sprintf("%.1f m long", c.Length))
	case c.Width > 0:
		parts = append(parts, fmt.Sprintf("%.1f m wide", c.Width))
	}
	if c.Height > 0 {
		parts = append(parts, fmt.Sprintf("%.1f m high", c.Height))
	}
	return strings.Join(parts, ", ")
}
