// Package coverage knows which water has been searched, where the obstacles are, and how to get about.
// It works in a chart's metric frame and knows nothing of latitude or MAVLink.
package coverage

import (
	"math"
	"math/bits"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Map is what a vehicle knows of a survey: the water swept and the obstacles found. It is built from strokes
// and marks, and comes out the same whatever their order and however often each is repeated.
type Map struct {
	Chart *geo.Chart

	unswept *geo.Raster
	left    []uint16 // by cell: squares neither swept nor too near a mark
	obstacles
}

// NewMap returns a map with nothing swept, for a vehicle whose hull has the given radius.
func NewMap(chart *geo.Chart, hullRadius float64) *Map {
	m := &Map{
		Chart:     chart,
		unswept:   chart.Water.Clone(),
		left:      make([]uint16, chart.Len()),
		obstacles: newObstacles(chart, hullRadius),
	}
	for c := range geo.Cell(chart.Len()) {
		m.left[c] = uint16(m.unswept.Count(c))
	}
	return m
}

// Sweep credits the squares that lie wholly within a stroke, and are not hidden from it by land.
func (m *Map) Sweep(stroke Pass) {
	brush := stroke.ForCentres(m.Chart.Tiling)
	for i := 1; i < len(stroke.Path); i++ {
		track := geo.Segment{A: stroke.Path[i-1], B: stroke.Path[i]}
		// Water behind land is two stand-offs away at least: the vehicle's and its own.
		beyond := brush.Radius - m.Chart.Spec.Standoff
		shadowed := beyond > m.Chart.Spec.Standoff && !m.Chart.Shore.Clear(track, beyond)
		for band := range brush.Bands(track) {
			for c := range m.Chart.Along(band.Segment, band.Radius) {
				if m.unswept.Empty(c) {
					continue
				}
				if covered, some := m.Chart.Cover(c, m.unswept.Bitmap(c), band); some {
					if shadowed {
						m.dropHidden(c, &covered, track)
					}
					m.credit(c, &covered)
				}
			}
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

func (m *Map) credit(c geo.Cell, squares *geo.Bitmap) {
	kept := *m.unswept.Bitmap(c)
	kept.Remove(squares)
	m.unswept.Set(c, &kept)
	m.recount(c)
}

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
		left.Remove(m.shadow.Bitmap(c))
	}
	return left
}

// Unswept returns the chart's water that no stroke has covered. The caller must not change it.
func (m *Map) Unswept() *geo.Raster { return m.unswept }

// Merge adds everything that another map of the same chart knows.
func (m *Map) Merge(other *Map) {
	for c := range geo.Cell(m.Chart.Len()) {
		if both := *m.unswept.Bitmap(c); both != *other.unswept.Bitmap(c) {
			both.Keep(other.unswept.Bitmap(c))
			m.unswept.Set(c, &both)
			m.recount(c)
		}
	}
	for _, mark := range other.Marks() {
		m.SetMark(mark)
	}
}

// Equal tells whether two maps of the same chart know the same.
func (m *Map) Equal(other *Map) bool {
	for c := range geo.Cell(m.Chart.Len()) {
		if *m.unswept.Bitmap(c) != *other.unswept.Bitmap(c) {
			return false
		}
	}
	return slices.Equal(m.left, other.left) && slices.Equal(m.Marks(), other.Marks())
}
