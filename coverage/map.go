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

	"github.com/shoal-fleet/shoal/geo"
)

// Map is what a vehicle knows of a survey: the water swept, the obstacles found and the depths sounded. It is built
// from passes, marks and soundings, and comes out the same whatever their order and however often each is repeated.
type Map struct {
	Chart *geo.Chart

	obstacles
	depths
	unswept *geo.Raster
	left    []uint16   // by cell: squares neither swept nor too near a mark
	fills   []geo.Fill // room for Sweep to work in
	sight   sight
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
func (m *Map) Sweep(pass Pass) { m.SweepExcept(pass, nil) }

// SweepExcept is Sweep, but leaves the squares of a raster as they are, unless it is nil.
func (m *Map) SweepExcept(pass Pass, except *geo.Raster) {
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
			m.fills = footprint.appendBandFills(m.fills[:0], m.unswept, track)
		}
		for f := range m.fills {
			c, covered := m.fills[f].Cell, &m.fills[f].Squares
			if covered.Keep(m.unswept.Bitmap(c)); *covered == (geo.Bitmap{}) {
				continue
			}
			if mayBeHidden {
				m.dropHidden(c, covered, track)
			}
			if except != nil {
				covered.Remove(except.Bitmap(c))
			}
			kept := *m.unswept.Bitmap(c)
			kept.Remove(covered)
			m.unswept.Set(c, &kept)
			m.recount(c)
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

// LeftBitmap returns the squares that Left counts: water that is unswept and beyond every stand-off.
func (m *Map) LeftBitmap(c geo.Cell) geo.Bitmap {
	left := *m.unswept.Bitmap(c)
	if m.nearMark(c) {
		left.Remove(m.excluded.Bitmap(c))
	}
	return left
}

// Unswept returns the chart's water that no pass has covered. The caller must not change it.
func (m *Map) Unswept() *geo.Raster { return m.unswept }
