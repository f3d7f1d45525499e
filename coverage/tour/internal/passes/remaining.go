package passes

import (
	"iter"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Remaining is the water that the passes made so far leave unsearched.
type Remaining struct {
	*geo.Raster
	cells []geo.Cell
	box   geo.Box // of the cells, and as far again as the footprint reaches
	sonar Sonar
}

// Workable returns the water that is left in some cells, and that the vehicle can reach.
func (m *Maker) Workable(cells []geo.Cell) *Remaining {
	rest := &Remaining{Raster: geo.NewRasterBetween(m.chart.Tiling, slices.Min(cells), slices.Max(cells)), cells: cells, box: geo.BoxOf(), sonar: m.Sonar}
	for _, cell := range cells {
		workable := m.Router.Workable(cell, m.Basin)
		rest.Set(cell, &workable)
		rest.box = rest.box.With(m.chart.Centre(cell))
	}
	rest.box = rest.box.Padded(m.chart.Size/2 + m.widest.Radius)
	return rest
}

// Clone returns a copy.
func (rest *Remaining) Clone() *Remaining {
	return &Remaining{rest.Raster.Clone(), rest.cells, rest.box, rest.sonar}
}

// Area is in m².
func (rest *Remaining) Area() float64 {
	squares := 0
	for _, cell := range rest.cells {
		squares += rest.Count(cell)
	}
	return float64(squares) * rest.SquareArea()
}

// bands yields the ground that running a segment would search.
func (rest *Remaining) bands(s geo.Segment) iter.Seq[geo.Band] {
	course := s.B.Sub(s.A).Unit()
	if !rest.sonar.Varies() {
		return rest.sonar.Widest(course).Bands(s)
	}
	return func(yield func(geo.Band) bool) {
		pieces := max(1, math.Ceil(3*s.Len()/rest.Size))
		for i := range int(pieces) {
			piece := geo.Segment{A: s.A.Lerp(s.B, float64(i)/pieces), B: s.A.Lerp(s.B, float64(i+1)/pieces)}
			for band := range rest.sonar.At(piece.A.Lerp(piece.B, 0.5), course).Bands(piece) {
				if !yield(band) {
					return
				}
			}
		}
	}
}

// gain returns the area that running a segment would search.
func (rest *Remaining) gain(s geo.Segment) float64 {
	if !rest.box.Overlaps(geo.BoxOf(s.A, s.B)) {
		return 0
	}
	squares := 0
	for band := range rest.bands(s) {
		for cell := range rest.Along(band.Segment, band.Radius) {
			if rest.Empty(cell) {
				continue
			}
			if covered, some := rest.Cover(cell, rest.Bitmap(cell), band); some {
				squares += covered.Count()
			}
		}
	}
	return float64(squares) * rest.SquareArea()
}

// remove takes off what running a segment would search.
func (rest *Remaining) remove(s geo.Segment) {
	for band := range rest.bands(s) {
		rest.Erase(band)
	}
}

// parts groups the cells that still hold water by which touch.
func (rest *Remaining) parts() [][]geo.Cell {
	first := slices.Min(rest.cells)
	seen := make([]bool, slices.Max(rest.cells)-first+1)
	return rest.Groups(rest.cells, func(cell geo.Cell) bool {
		if rest.Empty(cell) || seen[cell-first] {
			return false
		}
		seen[cell-first] = true
		return true
	})
}
