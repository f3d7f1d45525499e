package areafile

import (
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/geo/position"
)

// Description is what `shoal area` says of a file.
type Description struct {
	Name      string     `json:"name"`
	Format    string     `json:"format"`
	AreaM2    float64    `json:"area_m2"` // of the survey region, before the stand-off
	FenceM2   float64    `json:"fence_m2"`
	Parts     int        `json:"parts"`
	Holes     int        `json:"holes"`
	Vertices  int        `json:"vertices"`
	Cells     int        `json:"cells"` // that hold water to be searched
	CellSize  float64    `json:"cell_size_m"`
	Standoff  float64    `json:"standoff_m"`
	Lanes     float64    `json:"lane_bearing_deg"`
	Bounds    [4]float64 `json:"bbox"`   // west, south, east, north
	Tiling    string     `json:"tiling"` // the start of the chart's fingerprint
	Polygons  []Polygon  `json:"polygons"`
	Notes     []string   `json:"notes"`
	PlanFence *PlanFence `json:"plan_fence,omitempty"`

	extent geo.Vec
	middle orb.Point
}

// PlanFence describes a fence that was fitted into a vertex limit.
type PlanFence struct {
	Vertices int     `json:"vertices"`
	AreaM2   float64 `json:"area_m2"`

	Fence geo.Fence `json:"-"`
	Water geo.Area  `json:"-"`
}

// Describe sums up a file and the chart of its area.
func Describe(file File, chart *geo.Chart) Description {
	area, bound, fingerprint := file.Area, file.Area.Fence.Bound(), chart.Fingerprint()
	d := Description{
		Name: area.Name, Format: file.format, Polygons: file.polygons, Notes: append([]string{}, file.notes...),
		AreaM2: tenths(area.SurveyM2()), FenceM2: tenths(geo.SquareMetres(area.Fence)),
		Parts: len(area.Survey), Holes: area.Holes(), Vertices: polygon.Vertices(area.Survey),
		Cells: chart.WetCells(), CellSize: chart.Spec.CellSize, Standoff: chart.Spec.Standoff,
		Lanes:  math.Mod(math.Round(chart.Frame.Bearing(geo.Vec{X: 1})/(math.Pi/180)), 180),
		Bounds: [4]float64{geo.LongitudeNear(0, bound.Left()), bound.Bottom(), geo.LongitudeNear(0, bound.Right()), bound.Top()},
		Tiling: fmt.Sprintf("%x", fingerprint[:6]),
	}
	d.middle = bound.Center()
	d.extent.X, d.extent.Y = geo.Extent(bound)
	if d.Cells == 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("no water lies beyond the stand-off of %g m", d.Standoff))
	}
	return d
}

func tenths(value float64) float64 { return math.Round(10*value) / 10 }

// FitFence adds the area's fence within a vertex limit, with notes on what a plan then lacks.
func (d *Description) FitFence(area geo.Area, maxVertices int) error {
	fence, err := area.FenceWithin(maxVertices)
	if err != nil {
		return err
	}
	water, err := fence.Area()
	if err != nil {
		return err
	}
	d.PlanFence = &PlanFence{Fence: fence, Water: water, AreaM2: tenths(water.SurveyM2())}
	for _, zone := range fence.Zones {
		d.PlanFence.Vertices += len(zone.Ring)
	}
	if len(area.Fence) > 1 {
		d.Notes = append(d.Notes, fmt.Sprintf("the plan fences only the largest of the %d bodies of water", len(area.Fence)))
	}
	if !area.Survey.Equal(area.Fence) {
		d.Notes = append(d.Notes, "the plan holds the fence but not the survey region")
	}
	return nil
}

// String returns the lines for a terminal. The notes are not among them.
func (d Description) String() string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "  %-12s%s\n", label, fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "%s (%s)\n", cite.OneLine(d.Name), d.Format)
	line("To search", "%s in %s, with %s and %d vertices", size(d.AreaM2), counted(d.Parts, "part"), counted(d.Holes, "hole"), d.Vertices)
	if d.FenceM2 != d.AreaM2 {
		line("Fence", "%s", size(d.FenceM2))
	}
	line("Where", "%.0f by %.0f m, from latitude %.5f, longitude %.5f to %.5f, %.5f",
		d.extent.X, d.extent.Y, d.Bounds[1], d.Bounds[0], d.Bounds[3], d.Bounds[2])
	if middle, err := position.MGRS(d.middle); err == nil {
		line("Middle", "%s (MGRS %s)", position.DegreesMinutes(d.middle), middle)
	}
	line("Cells", "%d of %.4g m beyond a stand-off of %g m; lanes bear %03.0f°; tiling %s",
		d.Cells, d.CellSize, d.Standoff, d.Lanes, d.Tiling)
	if fitted := d.PlanFence; fitted != nil {
		line("Plan", "a fence of %d vertices keeps %s (%.1f%% of the water)",
			fitted.Vertices, size(fitted.AreaM2), 100*fitted.AreaM2/d.FenceM2)
	}
	const most = 40
	for _, p := range d.Polygons[:min(most, len(d.Polygons))] {
		use := "not used"
		if p.Used {
			use = fmt.Sprintf("%s, %s", p.Role, size(geo.SquareMetres(p.region)))
		}
		if p.Name != "" {
			use = cite.Quote(p.Name) + ": " + use
		}
		if len(d.Polygons) > 1 {
			line(fmt.Sprintf("Polygon %d", p.Number), "%s", use)
		}
	}
	if len(d.Polygons) > most {
		line("", "and %d more, which --json lists", len(d.Polygons)-most)
	}
	return text.String()
}

func size(squareMetres float64) string {
	if squareMetres < 1e5 {
		return fmt.Sprintf("%.0f m²", squareMetres)
	}
	return fmt.Sprintf("%.3f km²", squareMetres/1e6)
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
