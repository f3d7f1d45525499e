package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// SetClosures replaces the water that is closed for the time being, such as that round a ship at anchor. Routes keep
// out of a closure, and the water within it cannot be reached.
//
// A closure is outlined with places that count as solid marks. Unlike marks they belong to this map alone: Marks does
// not list them, and they cannot be withdrawn.
func (m *Map) SetClosures(closures []geo.Band) {
	for _, old := range m.closures {
		if !slices.Contains(closures, old) {
			m.outline(old, false)
		}
	}
	for _, added := range closures {
		if !slices.Contains(m.closures, added) {
			m.outline(added, true)
		}
	}
	m.closures = append(m.closures[:0], closures...)
}

// Closures returns what SetClosures was last given. The caller must not change it.
func (m *Map) Closures() []geo.Band { return m.closures }

// Encloses tells whether a closure would shut in a vehicle at p.
func (m *Map) Encloses(closure geo.Band, p geo.Vec) bool {
	return closure.Dist(p) < m.outlineRadius(closure)+m.spacing
}

// UnsweptIn returns the m² of a band's water that no pass has covered.
func (m *Map) UnsweptIn(band geo.Band) (area float64) {
	for c := range m.Chart.Along(band.Segment, band.Radius) {
		covered, _ := m.Chart.Cover(c, m.unswept.Bitmap(c), band)
		area += float64(covered.Count()) * m.Chart.SquareArea()
	}
	return area
}

// outlineRadius lies inside the closure by the distance that routes keep from a mark.
func (m *Map) outlineRadius(closure geo.Band) float64 { return max(0, closure.Radius-m.keepout) }

func (m *Map) outline(closure geo.Band, solid bool) {
	pitch, radius := m.keepout/2, m.outlineRadius(closure)
	along := geo.Vec{X: 1}
	if closure.A != closure.B {
		along = closure.B.Sub(closure.A).Unit()
	}
	arcSteps, sideSteps := math.Ceil(math.Pi*radius/pitch)+1, math.Ceil(closure.Len()/pitch)
	from, to := closure.A, closure.B
	for range 2 {
		aside := along.Left().Scale(radius)
		for i := range int(arcSteps) {
			m.setSolid(from.Add(aside.Turned(geo.Polar(1, math.Pi*float64(i)/arcSteps))), solid, m.recount)
		}
		for i := range int(sideSteps) {
			m.setSolid(from.Lerp(to, float64(i)/sideSteps).Sub(aside), solid, m.recount)
		}
		from, to, along = to, from, along.Scale(-1)
	}
}
