package coverage

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Standard is the chance of detection that each place must be given. Where that is 0, one look will do.
type Standard struct {
	Chance float64 // outside the zones
	Zones  []StandardZone
}

// StandardZone is water with a standard of its own. Where zones overlap, the highest holds.
type StandardZone struct {
	Water  *geo.Raster
	Chance float64
}

// fill sets the chance that each square of a cell must be given. The zones must be in rising order.
func (s Standard) fill(c geo.Cell, asked *Chances) {
	for i := range asked {
		asked[i] = s.Chance
	}
	for _, zone := range s.Zones {
		for i := 0; i < len(asked) && !zone.Water.Empty(c); i++ {
			if zone.Water.Bitmap(c).Has(i%geo.Squares, i/geo.Squares) {
				asked[i] = zone.Chance
			}
		}
	}
}

// shortfall keeps how far each square is below a standard, as the number of further looks that it is likely to need.
type shortfall struct {
	standard Standard
	own      Sensitivity // of the sonar that would take those looks
	// wanting[n] is the water that wants more than n looks. Only the first is the same on every vehicle's map.
	wanting [MostLooks]*geo.Raster
	missed  []float32 // by cell: the mean chance that a target in wanting[0] has been missed so far
	asked   Chances
}

func newShortfall(tiling geo.Tiling, standard Standard, own Sensitivity) *shortfall {
	standard.Zones = slices.SortedStableFunc(slices.Values(standard.Zones), func(a, b StandardZone) int { return cmp.Compare(a.Chance, b.Chance) })
	s := &shortfall{standard: standard, own: own, missed: make([]float32, tiling.Len())}
	for n := range s.wanting {
		s.wanting[n] = geo.NewRaster(tiling)
	}
	return s
}

// update takes in a cell's chances.
func (s *shortfall) update(c geo.Cell, water, looked *geo.Bitmap, chances *Chances) {
	const rounding = 1e-9
	s.standard.fill(c, &s.asked)
	var wanting [MostLooks]geo.Bitmap
	missed, missAgain := 0.0, 1-s.own.Usual()
	for i, chance := range chances {
		x, y := i%geo.Squares, i/geo.Squares
		miss, allowed := 1-chance, 1-s.asked[i]+rounding
		if !water.Has(x, y) || looked.Has(x, y) && miss <= allowed {
			continue
		}
		missed += miss
		for n := 0; n == 0 || n < MostLooks && miss > allowed; n++ {
			wanting[n][y] |= 1 << x
			miss *= missAgain
		}
	}
	for n := range wanting {
		s.wanting[n].Set(c, &wanting[n])
	}
	s.missed[c] = float32(missed / float64(max(1, wanting[0].Count())))
}

// KeepLooks makes the map keep what it needs for Chances. It must be called before the first pass.
func (m *Map) KeepLooks() { m.looks = cmp.Or(m.looks, newLooks(m.Chart.Tiling)) }

// SetStandard makes water count as left until it has a chance of detection. The sensitivity is that of the sonar which
// this map plans for, or nil if that misses nothing. It must be called before the first pass.
func (m *Map) SetStandard(standard Standard, own *Sensitivity) {
	if own == nil {
		own = &Sensitivity{Chances: [RangeBands]float64{1}, Independent: true}
	}
	m.KeepLooks()
	m.shortfall = newShortfall(m.Chart.Tiling, standard, *own)
	for c := range geo.Cell(m.Chart.Len()) {
		if !m.Chart.Water.Empty(c) {
			m.reassess(c)
		}
	}
}

func (m *Map) reassess(c geo.Cell) {
	var chances Chances
	looked := m.looks.chances(c, &chances)
	m.shortfall.update(c, m.Chart.Water.Bitmap(c), &looked, &chances)
	m.recount(c)
}

// Chances fills in the chance that a target in each square of a cell has been found. Swept water counts as certain
// unless the map keeps looks, and a pass there told of a chance of missing.
func (m *Map) Chances(c geo.Cell, chances *Chances) {
	certain := *m.Chart.Water.Bitmap(c)
	certain.Remove(m.unswept.Bitmap(c))
	if *chances = (Chances{}); m.looks != nil && len(m.looks.views[c]) > 0 {
		certain.Remove(new(m.looks.chances(c, chances)))
	}
	for i := range chances {
		if certain.Has(i%geo.Squares, i/geo.Squares) {
			chances[i] = 1
		}
	}
}

// Wanting returns the water that is likely to need more than so many further looks to meet the standard. With no
// standard, that is the unswept water for 0, and none for more. It is nil if there can be none. The caller must not
// change it.
func (m *Map) Wanting(looks int) *geo.Raster {
	switch {
	case m.shortfall != nil && looks < MostLooks:
		return m.shortfall.wanting[looks]
	case looks == 0:
		return m.unswept
	}
	return nil
}

// LooksLeft is Left, with each square counted once for every look that it is likely to need.
func (m *Map) LooksLeft(c geo.Cell) int {
	sum := m.Left(c)
	for n := 1; m.shortfall != nil && n < MostLooks && !m.shortfall.wanting[n].Empty(c); n++ {
		left := m.LeftBitmap(c)
		left.Keep(m.shortfall.wanting[n].Bitmap(c))
		sum += left.Count()
	}
	return sum
}

// Yield returns the share of the targets in a cell's water that is left which one more pass would newly find. With no
// standard it is 1.
func (m *Map) Yield(c geo.Cell) float64 {
	if m.shortfall == nil {
		return 1
	}
	return float64(m.shortfall.missed[c]) * m.shortfall.own.Usual()
}

// NeedsCrossing tells whether there is a standard, and a look from the same angle as another does nothing to meet it.
func (m *Map) NeedsCrossing() bool { return m.shortfall != nil && !m.shortfall.own.Independent }

// Novelty returns how much a look along a course would count in some squares of a cell, as a number of squares. Each
// counts in full unless the map needs crossing, and the square has been looked at from near that angle.
func (m *Map) Novelty(c geo.Cell, squares *geo.Bitmap, course geo.Vec) float64 {
	if !m.NeedsCrossing() {
		return float64(squares.Count())
	}
	return m.looks.novelty(c, *squares, course.Angle())
}
