// Package coverage knows which water has been searched, where the obstacles are, and how to get about.
// It works in a chart's metric frame and knows nothing of latitude or MAVLink.
//
// A Recorder turns a vehicle's track into passes, and a Map credits them and holds the marks of uncharted
// obstacles. A Router finds routes over that map, and tells which of the water left can be reached. Packages tour
// and epsilonstar plan how to search it, and package steering follows the plan.
package coverage

import (
	"math"
	"math/bits"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Map is what a vehicle knows of a survey: the water swept, the obstacles found and the depths sounded. It is built
// from passes, marks and soundings, and comes out the same whatever their order and however often each is repeated.
type Map struct {
	Chart *geo.Chart

	obstacles
	depths
	unswept *geo.Raster
	left    []uint16   // by cell: squares that want a look, and are not too near a mark
	fills   []geo.Fill // room for Sweep to work in

	looks     *looks     // nil unless they are kept
	shortfall *shortfall // nil unless there is a standard
	sight     sight
}

// NewMap returns a map with nothing swept, for a vehicle whose hull has the given radius.
func NewMap(chart *geo.Chart, hullRadius float64) *Map {
	m := &Map{
		Chart:     chart,
		unswept:   chart.Water.Clone(),
		left:      make([]uint16, chart.Len()),
		obstacles: newObstacles(chart, hullRadius),
		depths:    newDepths(chart.Tiling),
	}
	for c := range geo.Cell(chart.Len()) {
		m.left[c] = uint16(m.unswept.Count(c))
	}
	return m
}

// Sweep credits the squares that lie wholly within a pass, and are not hidden from it by land.
func (m *Map) Sweep(pass Pass) { m.SweepFrom(Source{}, pass, nil) }

// SweepFrom is Sweep for a pass whose source is known. It leaves the squares of a raster as they are, unless that is nil.
func (m *Map) SweepFrom(source Source, pass Pass, except *geo.Raster) {
	if m.looks == nil || source.Sensitivity == nil && m.shortfall == nil {
		m.eachFill(pass, m.unswept, except, func(_ int, fill *geo.Fill) { m.markSwept(fill) })
		return
	}
	changed := m.looks.begin(nil, source)
	m.eachFill(pass, m.Chart.Water, except, func(i int, fill *geo.Fill) {
		track := geo.Segment{A: pass.Path[i-1], B: pass.Path[i]}
		course := track.B.Sub(track.A)
		if pass.Headings != nil {
			course = pass.Headings[i-1].Add(pass.Headings[i])
		}
		m.looks.add(fill.Cell, view{source, track, course.Angle(), fill.Squares})
		m.markSwept(fill)
		changed = append(changed, fill.Cell)
	})
	if m.shortfall != nil {
		slices.Sort(changed)
		for _, c := range slices.Compact(changed) {
			m.reassess(c)
		}
	}
}

func (m *Map) markSwept(fill *geo.Fill) {
	kept := *m.unswept.Bitmap(fill.Cell)
	kept.Remove(&fill.Squares)
	m.unswept.Set(fill.Cell, &kept)
	m.recount(fill.Cell)
}

// eachFill calls take with the squares of a raster that a pass saw, and the point at which that piece of it ends.
func (m *Map) eachFill(pass Pass, among, except *geo.Raster, take func(point int, fill *geo.Fill)) {
	footprint := pass.ForCentres(m.Chart.Tiling)
	m.sight.note(pass, footprint)
	for i := 1; i < len(pass.Path); i++ {
		track := geo.Segment{A: pass.Path[i-1], B: pass.Path[i]}
		// Water behind land is two stand-offs away at least: the vehicle's and its own.
		beyond := footprint.Radius + math.Abs(pass.Extra) - m.Chart.Spec.Standoff
		mayBeHidden := beyond > m.Chart.Spec.Standoff && !m.Chart.Shore.Clear(track, beyond)
		if pass.Headings != nil {
			m.fills = pass.appendBeamFills(m.fills[:0], m.Chart.Tiling, footprint, i)
		} else {
			m.fills = footprint.appendBandFills(m.fills[:0], among, track)
		}
		for f := range m.fills {
			c, covered := m.fills[f].Cell, &m.fills[f].Squares
			if covered.Keep(among.Bitmap(c)); *covered == (geo.Bitmap{}) {
				continue
			}
			if mayBeHidden {
				m.dropHidden(c, covered, track)
			}
			if except != nil {
				covered.Remove(except.Bitmap(c))
			}
			take(i, &m.fills[f])
		}
	}
}

// dropHidden removes the squares that have land between them and the track.
func (m *Map) dropHidden(c geo.Cell, squares *geo.Bitmap, track geo.Segment) {
	sightLine := func(p geo.Vec) geo.Segment { return geo.Segment{A: track.Nearest(p), B: p} }
	if m.Chart.Shore.Clear(sightLine(m.Chart.Centre(c)), m.Chart.Size/math.Sqrt2) {
		return
	}
	for y, row := range squares {
		for ; row != 0; row &= row - 1 {
			if x := bits.TrailingZeros32(row); !m.Chart.Shore.Clear(sightLine(m.Chart.SquareCentre(c, x, y)), 0) {
				squares[y] &^= 1 << x
			}
		}
	}
}

// SetMark takes in a mark, unless a later version of it is known.
func (m *Map) SetMark(mark Mark) { m.set(mark, m.recount) }

func (m *Map) recount(c geo.Cell) {
	left := m.LeftBitmap(c)
	m.left[c] = uint16(left.Count())
}

// Left returns how many of a cell's squares are still to be searched.
func (m *Map) Left(c geo.Cell) int { return int(m.left[c]) }

// LeftBitmap returns the squares that Left counts: water beyond every stand-off that is unswept, or below
// the standard.
func (m *Map) LeftBitmap(c geo.Cell) geo.Bitmap {
	left := *m.Wanting(0).Bitmap(c)
	if m.nearMark(c) {
		left.Remove(m.excluded.Bitmap(c))
	}
	return left
}

// Unswept returns the chart's water that no pass has covered. The caller must not change it.
func (m *Map) Unswept() *geo.Raster { return m.unswept }
