// Package coverage knows which water has been searched, where the obstacles are, and how to get about.
// It works in a chart's metric frame and knows nothing of latitude or MAVLink.
//
// A Recorder turns a vehicle's track into passes, and a Map credits them and holds the marks of uncharted
// obstacles. A Router finds routes over that map, and tells which of the water left can be reached. Packages tour
// and epsilonstar plan how to search it, and package steering follows the plan.
package coverage

import (
	"cmp"
	"maps"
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
	left    []uint16 // by cell: squares that want a look, and are not too near a mark
	runs    runs     // of the passes that have ended
	open    openPasses
	fills   []geo.Fill     // room for Sweep to work in
	views   []cellView     // likewise
	changed changedSquares // since the last reassessment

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
		runs:      runs{tiling: chart.Tiling},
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
	among, joined := cmp.Or(m.open.without, m.unswept), &m.runs
	if source.Open {
		among, joined = m.unswept, m.open.begin(m.unswept)
	}
	if m.keepsLooks(source) {
		if among = m.Chart.Water; !source.Open {
			m.looks.dropOpen(&m.changed, func(vehicle uint8) bool { return vehicle == source.Vehicle })
		}
	}
	credit := func(v *cellView) {
		if m.keepsLooks(v.Source) {
			m.looks.add(v.cell, v.view)
			m.changed.add(v.cell, &v.squares)
		}
		m.open.note(v)
		removeSquares(m.unswept, v)
		m.recount(v.cell)
	}
	footprint := pass.ForCentres(m.Chart.Tiling)
	m.sight.note(pass, footprint, source.Sensitivity)
	for i := 1; i < len(pass.Path); i++ {
		seen := view{Source: source, track: geo.Segment{A: pass.Path[i-1], B: pass.Path[i]}}
		reach := footprint.Radius + math.Abs(pass.Extra)
		if pass.Headings != nil {
			piece := pass.pieceTo(i, m.Chart)
			seen.axis, m.fills = axisOf(pass.Headings[i-1].Add(pass.Headings[i])), piece.appendFills(m.fills[:0], m.Chart.Tiling)
			joined.add(source.Vehicle, piece, m.viewsOfFills(seen, reach, among, except), credit)
			continue
		}
		seen.axis, m.fills = axisOf(seen.track.B.Sub(seen.track.A)), footprint.appendBandFills(m.fills[:0], among, seen.track)
		for v := range m.viewsOfFills(seen, reach, among, except) {
			credit(&m.views[v])
		}
	}
	m.reassessChanged()
}

func (m *Map) keepsLooks(source Source) bool {
	return m.looks != nil && (source.Sensitivity != nil || m.shortfall != nil)
}

func (m *Map) reassessChanged() {
	for i := 0; m.shortfall != nil && i < len(m.changed); i++ {
		m.reassess(m.changed[i].Cell, m.changed[i].Squares)
	}
	m.changed = m.changed[:0]
}

func removeSquares(from *geo.Raster, v *cellView) {
	kept := *from.Bitmap(v.cell)
	kept.Remove(&v.squares)
	from.Set(v.cell, &kept)
}

// viewsOfFills gathers m.fills into one view of each cell. It keeps the squares that are in one raster and not in
// another, and that land does not hide from a sonar of some reach. The result lasts until the next call.
func (m *Map) viewsOfFills(seen view, reach float64, among, except *geo.Raster) []cellView {
	m.views = m.views[:0]
	for f := range m.fills {
		fill := &m.fills[f]
		if fill.Squares.Keep(among.Bitmap(fill.Cell)); except != nil {
			fill.Squares.Remove(except.Bitmap(fill.Cell))
		}
		if fill.Squares == (geo.Bitmap{}) {
			continue
		}
		at := slices.IndexFunc(m.views, func(v cellView) bool { return v.cell == fill.Cell })
		if at < 0 {
			at, m.views = len(m.views), append(m.views, cellView{fill.Cell, seen})
		}
		m.views[at].squares.Add(&fill.Squares)
	}
	// Water behind land is two stand-offs away at least: the vehicle's and its own.
	if beyond := reach - m.Chart.Spec.Standoff; beyond > m.Chart.Spec.Standoff && !m.Chart.Shore.Clear(seen.track, beyond) {
		for v := range m.views {
			m.dropHidden(m.views[v].cell, &m.views[v].squares, seen.track)
		}
	}
	return m.views
}

// WithdrawOpen takes back all that only open passes have swept, so that the map is as if it had never had them.
func (m *Map) WithdrawOpen() {
	cells := slices.Sorted(maps.Keys(m.open.cells))
	for _, c := range cells {
		m.unswept.Set(c, m.open.without.Bitmap(c))
		m.recount(c)
	}
	if m.open.forget(); m.looks != nil {
		m.looks.dropOpen(&m.changed, func(uint8) bool { return true })
		m.reassessChanged()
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

// Finished tells whether a cell has no water left, and could not have any again if the open passes were withdrawn.
func (m *Map) Finished(c geo.Cell) bool { return m.Wanting(0).Empty(c) && !m.open.cells[c] }

// Unswept returns the chart's water that no pass has covered. The caller must not change it.
func (m *Map) Unswept() *geo.Raster { return m.unswept }
