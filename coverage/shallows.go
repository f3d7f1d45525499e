package coverage

import (
	"iter"

	"github.com/shoal-fleet/shoal/geo"
)

// AddShallow marks a spot as too shallow to enter. Routes keep as far from it as from the mark of an obstacle, but no
// range sensor can see it, so it is never withdrawn.
func (m *Map) AddShallow(spot Spot) {
	place := m.Place(spot)
	home := m.Chart.CellAt(place)
	if home == geo.NoCell || m.shallowSpots[spot] {
		return
	}
	if m.shallowSpots == nil {
		m.shallowSpots, m.shallow = map[Spot]bool{}, geo.NewRaster(m.Chart.Tiling)
	}
	m.shallowSpots[spot] = true
	m.add(home, hazard{place, true})
	m.exclude(place, true, func(c geo.Cell) {
		shallow := m.excludedBy(c, place)
		shallow.Add(m.shallow.Bitmap(c))
		m.shallow.Set(c, &shallow)
		m.recount(c)
	})
}

// ShallowsNear yields the places that are marked as too shallow, within distance of p.
func (m *Map) ShallowsNear(p geo.Vec, distance float64) iter.Seq[geo.Vec] {
	return m.hazardsNear(p, distance, func(h hazard) bool { return h.shallow })
}

// Shallow returns the water that is within the stand-off of those places, or nil if there are none. It is the rim of
// the shallows, and the caller must not change it.
func (m *Map) Shallow() *geo.Raster { return m.shallow }
