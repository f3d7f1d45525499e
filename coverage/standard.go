package coverage

import (
	"cmp"
	"math"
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

// fill sets the chance that some squares of a cell must be given. The zones must be in rising order.
func (s Standard) fill(c geo.Cell, among *geo.Bitmap, asked *Chances) {
	for i := range eachSquare(among) {
		asked[i] = s.Chance
	}
	for _, zone := range s.Zones {
		inside := *zone.Water.Bitmap(c)
		inside.Keep(among)
		for i := range eachSquare(&inside) {
			asked[i] = zone.Chance
		}
	}
}

func (s Standard) highest() float64 {
	if len(s.Zones) == 0 {
		return s.Chance
	}
	return max(s.Chance, s.Zones[len(s.Zones)-1].Chance)
}

// shortfall keeps how far each square is below a standard, as the number of further looks that it is likely to need.
type shortfall struct {
	standard Standard
	own      Sensitivity // of the sonar that would take those looks
	pattern  pattern     // in which it would take them
	// wanting[n] is the water that wants more than n looks. Only the first is the same on every vehicle's map.
	wanting [MostLooks]*geo.Raster

	// These are worked out when they are asked for, and dropped when their cell changes.
	sums      []leftSums // by cell
	crossings map[geo.Cell]*Crossings

	asked, chances Chances // room to work in
}

// leftSums are sums over the squares of a cell that are below the standard.
type leftSums struct {
	known  bool
	missed float32 // the chances that a target has been missed so far
	toDo   float32 // the shares of the searching that are still to be done
}

func newShortfall(tiling geo.Tiling, standard Standard) *shortfall {
	standard.Zones = slices.SortedStableFunc(slices.Values(standard.Zones), func(a, b StandardZone) int { return cmp.Compare(a.Chance, b.Chance) })
	s := &shortfall{standard: standard, sums: make([]leftSums, tiling.Len()), crossings: map[geo.Cell]*Crossings{}}
	for n := range s.wanting {
		s.wanting[n] = geo.NewRaster(tiling)
	}
	return s
}

// update works out again what some squares of a cell's water want.
func (s *shortfall) update(c geo.Cell, among *geo.Bitmap, looks *looks) {
	looked := looks.chances(c, among, &s.chances)
	s.standard.fill(c, among, &s.asked)
	var wanting [MostLooks]geo.Bitmap
	for n := range wanting {
		wanting[n] = *s.wanting[n].Bitmap(c)
		wanting[n].Remove(among)
	}
	for i := range eachSquare(among) {
		if x, y := i%geo.Squares, i/geo.Squares; !looked.Has(x, y) || s.chances[i]+rounding < s.asked[i] {
			for n := range s.looksWanted(looks.at(i), s.chances[i], s.asked[i]) {
				wanting[n][y] |= 1 << x
			}
		}
	}
	for n := range wanting {
		s.wanting[n].Set(c, &wanting[n])
	}
	s.sums[c].known = false
	delete(s.crossings, c)
}

// looksWanted returns how many more looks a square that is below its standard is likely to need.
func (s *shortfall) looksWanted(had []look, chance, asked float64) (wanted int) {
	asked = min(asked, s.pattern.reached)
	if !s.own.Independent { // a look across the best one so far leaves nothing for the others to add
		best := 0.0
		for _, each := range had {
			best = max(best, each.chance)
		}
		if best+rounding >= s.pattern.chance || chance >= asked {
			return 1
		}
		chance = best
	}
	miss := (1 - chance) * (1 - s.pattern.chance)
	for wanted = 1; wanted < s.pattern.looks && miss > 1-asked+rounding; wanted++ {
		miss *= 1 - s.pattern.chance
	}
	return wanted
}

func (s *shortfall) sumsOf(c geo.Cell, looks *looks) leftSums {
	leastToDo := 1 / float64(s.pattern.looks) // a square that falls just short still needs a whole look
	sums := &s.sums[c]
	if sums.known {
		return *sums
	}
	left := s.wanting[0].Bitmap(c)
	looks.chances(c, left, &s.chances)
	s.standard.fill(c, left, &s.asked)
	*sums = leftSums{known: true}
	for i := range eachSquare(left) {
		toDo := 1.0
		if s.chances[i] > 0 { // each look multiplies the chance of a miss, so the work goes by its logarithm
			toDo = max(leastToDo, 1-math.Log1p(-s.chances[i])/math.Log1p(-s.asked[i]))
		}
		sums.missed, sums.toDo = sums.missed+float32(1-s.chances[i]), sums.toDo+float32(toDo)
	}
	return *sums
}

// KeepLooks makes the map keep what it needs for Chances. It must be called before the first pass.
func (m *Map) KeepLooks() { m.looks = cmp.Or(m.looks, newLooks(m.Chart.Tiling)) }

// SetStandard makes water count as left until it has a chance of detection. The sensitivity is that of the sonar which
// this map plans for, or nil if that misses nothing. It must be called before the first pass.
func (m *Map) SetStandard(standard Standard, own *Sensitivity) {
	m.KeepLooks()
	m.shortfall = newShortfall(m.Chart.Tiling, standard)
	m.PlanFor(cmp.Or(own, &Sensitivity{Reach: math.Inf(1), Chances: [RangeBands]float64{1, 1, 1, 1, 1, 1, 1, 1}, Independent: true}))
}

// PlanFor changes the sonar that the map plans for, as when the bottom proves rougher than was thought. That changes
// how many looks the water left wants, and never which water is left. With no standard it does nothing.
func (m *Map) PlanFor(own *Sensitivity) {
	s := m.shortfall
	if s == nil {
		return
	}
	first := s.pattern.looks == 0
	s.own, s.pattern = *own, own.patternFor(s.standard.highest())
	for c := range geo.Cell(m.Chart.Len()) {
		if first && !m.Chart.Water.Empty(c) || !s.wanting[0].Empty(c) {
			m.reassess(c, geo.FullBitmap())
		}
	}
}

// Useful returns the part of a footprint in which a look is good enough to plan on. With no standard that is all of it.
func (m *Map) Useful(f Footprint) Footprint {
	if s := m.shortfall; s != nil {
		band := s.own.Reach / RangeBands
		if f.Radius = min(f.Radius, band*float64(s.pattern.end)); s.pattern.first > 0 {
			f.Blind = max(f.Blind, band*float64(s.pattern.first))
		}
	}
	return f
}

func (m *Map) reassess(c geo.Cell, squares geo.Bitmap) {
	squares.Keep(m.Chart.Water.Bitmap(c))
	m.shortfall.update(c, &squares, m.looks)
	m.recount(c)
}

// Chances fills in the chance that a target in each square of a cell has been found. Swept water counts as certain
// unless the map keeps looks, and a pass there told of a chance of missing.
func (m *Map) Chances(c geo.Cell, chances *Chances) {
	var certain geo.Bitmap
	if m.shortfall == nil { // otherwise all passes are looks, and water that has none was swept only by an open pass
		certain = *m.Chart.Water.Bitmap(c)
		certain.Remove(m.unswept.Bitmap(c))
	}
	if *chances = (Chances{}); m.looks != nil && len(m.looks.views[c]) > 0 {
		certain.Remove(new(m.looks.chances(c, m.Chart.Water.Bitmap(c), chances)))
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
	s := m.shortfall
	return float64(s.sumsOf(c, m.looks).missed) / float64(max(1, s.wanting[0].Count(c))) * s.pattern.chance
}

// Progress returns the share of the searching that is done. With no standard that is the share of the water that is
// swept. With one, water that has had half of the looks that it needs counts for about half.
func (m *Map) Progress() float64 {
	if m.shortfall == nil {
		return 1 - m.unswept.Area()/m.Chart.Water.Area()
	}
	toDo := 0.0
	for c := range geo.Cell(m.Chart.Len()) {
		if !m.shortfall.wanting[0].Empty(c) {
			toDo += float64(m.shortfall.sumsOf(c, m.looks).toDo)
		}
	}
	return max(0, 1-toDo*m.Chart.SquareArea()/m.Chart.Water.Area())
}
