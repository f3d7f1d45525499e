package results

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// Clearance is how likely it is that a survey found what was there.
type Clearance struct {
	Grid        *geotiff.Grid // the chance of detection; NaN outside the water
	Asked       float64       // the standard outside the zones; 0 for one look
	Zones       []float64     // the standards of the zones that have their own
	Below       float64       // m² that are below the standard
	Independent bool          // every pass was taken to have a fresh chance
	Certain     bool          // some vehicle was taken to miss nothing
}

// hasClearance tells whether any sonar told of a chance of missing, or a standard was asked for.
func hasClearance(p *fleetstate.State) bool {
	return len(p.Sensitivities()) > 0 || p.Tasking.AsksDetection()
}

// withoutCurves returns the vehicles that have not told of a chance of missing.
func withoutCurves(p *fleetstate.State) (ids []int) {
	for id := range p.Vehicles {
		if p.Vehicles[id].Abilities.Clock > 0 && p.Sensitivities()[uint8(id)] == nil {
			ids = append(ids, id)
		}
	}
	return ids
}

// DescribeMissingCurves warns of the vehicles that are taken to miss nothing. It is empty if there are none.
func DescribeMissingCurves(p *fleetstate.State) string {
	ids := withoutCurves(p)
	if len(ids) == 0 {
		return ""
	}
	text := fmt.Sprintf("No sonar curve is known for %s. Water seen by a sonar without one counts as certain, "+
		"so the detection there is only coverage, and not a chance that a target was found", fleetstate.NameVehicles(ids))
	if p.Tasking.AsksDetection() {
		text += ", and one look meets any standard"
	}
	return text + ". Give --sonar-curve."
}

// noteBasis says how far the detection is only coverage. A simulated sonar with no curve really misses nothing.
func (s *Survey) noteBasis(p *fleetstate.State) {
	switch summary := &s.Summary; {
	case len(p.Sensitivities()) == 0:
		summary.DetectionBasis = "coverage"
	case len(withoutCurves(p)) > 0:
		summary.DetectionBasis = "mixed"
	default:
		summary.DetectionBasis = "curves"
	}
	if note := DescribeMissingCurves(p); note != "" && (!s.Settings.Simulated || p.Tasking.AsksDetection()) {
		s.Summary.Notes = append(s.Summary.Notes, note)
	}
}

// measureClearance fills in the mean chance of detection over some water, and the Clearance if there is one.
func (s *Survey) measureClearance(p *fleetstate.State, water *geo.Raster) {
	m := p.Map
	s.noteBasis(p)
	if s.Summary.Detection = s.Summary.CoverageRatio; !hasClearance(p) {
		return
	}
	clearance := &Clearance{Asked: p.Tasking.Spec.Detection, Independent: true, Certain: len(withoutCurves(p)) > 0}
	for _, zone := range p.Tasking.Standards {
		clearance.Zones = append(clearance.Zones, zone.Detection)
	}
	for _, sonar := range p.Sensitivities() {
		clearance.Independent = clearance.Independent && sonar.Independent
	}
	grid, sum := newMeanGrid(m.Chart), 0.0
	var chances coverage.Chances
	for c := range geo.Cell(m.Chart.Len()) {
		if water.Empty(c) {
			continue
		}
		if m.Chances(c, &chances); m.Shallow() != nil { // as in measure, the rim of the shallows is not counted on
			for i := range chances {
				if m.Shallow().Bitmap(c).Has(i%geo.Squares, i/geo.Squares) {
					chances[i] = 0
				}
			}
		}
		sum += grid.add(c, water.Bitmap(c), &chances)
		below := *m.Wanting(0).Bitmap(c)
		below.Keep(water.Bitmap(c))
		clearance.Below += float64(below.Count()) * m.Chart.SquareArea()
	}
	if clearance.Grid, s.Detection = grid.means(), clearance; s.Summary.Water > 0 {
		s.Summary.Detection = sum * m.Chart.SquareArea() / s.Summary.Water
	}
}

// meanGrid averages the squares of a chart into the pixels of a grid in longitude and latitude.
type meanGrid struct {
	chart        *geo.Chart
	layout       geotiff.Layout
	sums, counts []float32
}

func newMeanGrid(chart *geo.Chart) *meanGrid {
	const squaresPerPixel = 2 // along a side, so that every pixel in the water holds the centre of some square
	layout := lonLatLayout(chart.Area.Survey.Bound(), squaresPerPixel*chart.SquareSize())
	return &meanGrid{chart, layout, make([]float32, layout.Cols*layout.Rows), make([]float32, layout.Cols*layout.Rows)}
}

// add takes in some squares of a cell, and returns the sum of their values.
func (g *meanGrid) add(c geo.Cell, squares *geo.Bitmap, values *coverage.Chances) (sum float64) {
	pixelOf := func(x, y int) geo.Vec {
		p := g.chart.Frame.ToLonLat(g.chart.SquareCentre(c, x, y))
		p = orb.Point{geo.LongitudeNear(g.layout.West, p.Lon()), p.Lat()}
		return geo.Vec{X: (p.Lon() - g.layout.West) / g.layout.PixelWidth, Y: (g.layout.North - p.Lat()) / g.layout.PixelHeight}
	}
	first := pixelOf(0, 0)
	stepX, stepY := pixelOf(1, 0).Sub(first), pixelOf(0, 1).Sub(first) // a cell is too small for the earth to curve
	for i, value := range values {
		x, y := i%geo.Squares, i/geo.Squares
		if !squares.Has(x, y) {
			continue
		}
		at := first.Add(stepX.Scale(float64(x))).Add(stepY.Scale(float64(y)))
		pixel := max(0, min(int(at.Y), g.layout.Rows-1))*g.layout.Cols + max(0, min(int(at.X), g.layout.Cols-1))
		g.sums[pixel] += float32(value)
		g.counts[pixel]++
		sum += value
	}
	return sum
}

func (g *meanGrid) means() *geotiff.Grid {
	for i := range g.sums {
		g.sums[i] /= g.counts[i] // NaN where there is no water
	}
	return &geotiff.Grid{Layout: g.layout, Values: g.sums}
}

func writeDetection(w io.Writer, survey *Survey) error { return writeGrid(w, survey.Detection.Grid) }

// objectsLeft is what a survey's finds say of the objects that it missed.
type objectsLeft struct {
	Found      int
	Mean, None float64 // their expected number, and the chance that there are none
}

// likelyLeft supposes that any number of objects was as likely as another beforehand. Those that were missed then have
// a negative binomial distribution. It is nil if nothing was searched.
func (s *Survey) likelyLeft() *objectsLeft {
	p := s.Summary.Detection
	if p <= 0 {
		return nil
	}
	found := len(slices.DeleteFunc(slices.Clone(s.Contacts), func(c Contact) bool { return c.Class == NotAMine || c.Class == NotMineLike }))
	return &objectsLeft{Found: found, Mean: float64(found+1) * (1 - p) / p, None: math.Pow(p, float64(found+1))}
}

// Count words the expected number.
func (o *objectsLeft) Count() string {
	if o.Mean >= 10 {
		return fmt.Sprintf("%.0f", o.Mean)
	}
	return fmt.Sprintf("%.2f", math.Ceil(100*o.Mean)/100)
}

// Standard words what was asked for, or is empty if that was only one look.
func (c *Clearance) Standard() string {
	words := func(chance float64) string { return fmt.Sprintf("%.4g%%", 100*chance) }
	usual := "one look"
	if c.Asked > 0 {
		usual = words(c.Asked)
	}
	switch {
	case len(c.Zones) == 0 && c.Asked == 0:
		return ""
	case len(c.Zones) == 0:
		return usual
	case len(c.Zones) == 1:
		return fmt.Sprintf("%s in one zone and %s elsewhere", words(c.Zones[0]), usual)
	}
	span := slices.Compact([]string{words(slices.Min(c.Zones)), words(slices.Max(c.Zones))})
	return fmt.Sprintf("%s in %d zones and %s elsewhere", strings.Join(span, " to "), len(c.Zones), usual)
}

func (s *Survey) describeClearance() string {
	text := percent(s.Summary.Detection) + " chance that a target was found"
	if standard := s.Detection.Standard(); standard != "" {
		text += fmt.Sprintf("; %s is below the standard (%s)", area(s.Detection.Below), standard)
	}
	return text
}
