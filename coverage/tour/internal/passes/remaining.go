package passes

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Remaining is the water that the passes made so far leave unsearched.
type Remaining struct {
	*geo.Raster
	Twice *geo.Raster // the part of it that wants two looks; nil if none did at first
	cells []geo.Cell
	box   geo.Box // of the cells, and as far again as the footprint reaches
	sonar Sonar
	// crossings is nil unless a look counts only on some headings.
	crossings func(geo.Cell) *coverage.Crossings
}

// Workable returns the water that is left in some cells, and that the vehicle can reach.
func (m *Maker) Workable(cells []geo.Cell) *Remaining {
	rest := &Remaining{Raster: geo.NewRasterBetween(m.chart.Tiling, slices.Min(cells), slices.Max(cells)), cells: cells, box: geo.BoxOf(), sonar: m.Sonar, crossings: m.Crossings}
	for _, cell := range cells {
		workable := m.Router.Workable(cell, m.Basin)
		if m.Later > 0 {
			workable.Keep(m.Router.Map().Wanting(m.Later).Bitmap(cell))
		}
		if m.Crossings != nil {
			workable.Keep(new(m.Crossings(cell).Any()))
		}
		if rest.Set(cell, &workable); m.Twice {
			rest.wantTwice(cell, m.Router.Map().Wanting(m.Later+1).Bitmap(cell))
		}
		rest.box = rest.box.With(m.chart.Centre(cell))
	}
	rest.box = rest.box.Padded(m.chart.Size/2 + m.widest.Radius)
	return rest
}

func (rest *Remaining) wantTwice(cell geo.Cell, squares *geo.Bitmap) {
	twice := *rest.Bitmap(cell)
	if twice.Keep(squares); twice == (geo.Bitmap{}) {
		return
	}
	if rest.Twice == nil {
		rest.Twice = geo.NewRasterBetween(rest.Tiling, slices.Min(rest.cells), slices.Max(rest.cells))
	}
	rest.Twice.Set(cell, &twice)
}

// Clone returns a copy.
func (rest *Remaining) Clone() *Remaining {
	clone := rest.once()
	if rest.Twice != nil {
		clone.Twice = rest.Twice.Clone()
	}
	return clone
}

// once returns a copy in which one look will do everywhere.
func (rest *Remaining) once() *Remaining {
	return &Remaining{Raster: rest.Raster.Clone(), cells: rest.cells, box: rest.box, sonar: rest.sonar, crossings: rest.crossings}
}

// Area is in m².
func (rest *Remaining) Area() float64 {
	squares := 0
	for _, cell := range rest.cells {
		squares += rest.Count(cell)
	}
	return float64(squares) * rest.SquareArea()
}

// Wanted is Area, with the water that wants two looks counted twice.
func (rest *Remaining) Wanted() float64 {
	if rest.Twice == nil {
		return rest.Area()
	}
	return rest.Area() + rest.Twice.Area()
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
	for _, seen := range rest.seenAlong(s) {
		squares += seen.Count()
	}
	return float64(squares) * rest.SquareArea()
}

// seenAlong yields the water that running a segment would search. A cell may come more than once.
func (rest *Remaining) seenAlong(s geo.Segment) iter.Seq2[geo.Cell, geo.Bitmap] {
	return func(yield func(geo.Cell, geo.Bitmap) bool) {
		for band := range rest.bands(s) {
			for cell := range rest.Along(band.Segment, band.Radius) {
				if rest.Empty(cell) {
					continue
				}
				covered, some := rest.Cover(cell, rest.Bitmap(cell), band)
				if some && rest.crossings != nil {
					covered.Keep(rest.crossings(cell).Along(s.B.Sub(s.A)))
				}
				if some && !yield(cell, covered) {
					return
				}
			}
		}
	}
}

// helpedAlong returns the water of some cells that a look on a course would help.
func (rest *Remaining) helpedAlong(cells []geo.Cell, course geo.Vec) *Remaining {
	helped := &Remaining{Raster: geo.NewRasterBetween(rest.Tiling, slices.Min(cells), slices.Max(cells)), cells: cells}
	for _, cell := range cells {
		squares := *rest.Bitmap(cell)
		squares.Keep(rest.crossings(cell).Along(course))
		helped.Set(cell, &squares)
	}
	return helped
}

// remove takes off the one look that running a line would give.
func (rest *Remaining) remove(line ...geo.Vec) {
	if rest.crossings != nil {
		rest.removeHelped(line)
		return
	}
	var seen map[geo.Cell]geo.Bitmap // of the water that wanted two looks
	for i := 1; i < len(line); i++ {
		for band := range rest.bands(geo.Segment{A: line[i-1], B: line[i]}) {
			if rest.Twice != nil {
				seen = rest.addSeenOfTwice(seen, band)
			}
			rest.Erase(band)
		}
	}
	for _, cell := range slices.Sorted(maps.Keys(seen)) {
		squares, once, twice := seen[cell], *rest.Bitmap(cell), *rest.Twice.Bitmap(cell)
		once.Add(&squares)
		twice.Remove(&squares)
		rest.Set(cell, &once)
		rest.Twice.Set(cell, &twice)
	}
}

func (rest *Remaining) removeHelped(line []geo.Vec) {
	for i := 1; i < len(line); i++ {
		for cell, seen := range rest.seenAlong(geo.Segment{A: line[i-1], B: line[i]}) {
			left := *rest.Bitmap(cell)
			left.Remove(&seen)
			rest.Set(cell, &left)
		}
	}
}

func (rest *Remaining) addSeenOfTwice(seen map[geo.Cell]geo.Bitmap, band geo.Band) map[geo.Cell]geo.Bitmap {
	if seen == nil {
		seen = map[geo.Cell]geo.Bitmap{}
	}
	for cell := range rest.Along(band.Segment, band.Radius) {
		if covered, some := rest.Cover(cell, rest.Twice.Bitmap(cell), band); some && !rest.Twice.Empty(cell) {
			covered.Add(new(seen[cell]))
			seen[cell] = covered
		}
	}
	return seen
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
