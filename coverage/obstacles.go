package coverage

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Spot is a place in whole grains of the chart.
type Spot struct{ X, Y int32 }

// Mark says whether a spot lies on the surface of an uncharted obstacle. The highest version wins, so that
// a hull that was taken for a rock can be struck out again.
type Mark struct {
	Spot
	Version uint8
}

// Solid tells whether the mark stands, or has been struck out.
func (m Mark) Solid() bool { return m.Version%2 == 1 }

// obstacles is the part of a Map that holds marks.
type obstacles struct {
	keepout  float64 // the distance that routes keep from a mark
	spacing  float64 // the usual distance between marks on one surface
	versions map[Spot]uint8
	solid    map[geo.Cell][]geo.Vec
	near     []uint8     // by cell: 1 + the cells to the nearest mark that there has been; 0 if that is far
	shadow   *geo.Raster // water within the stand-off of a mark
	changes  []geo.Cell  // where marks have come or gone, in order
}

func newObstacles(chart *geo.Chart, hullRadius float64) obstacles {
	keepout := max(chart.Margin(), 3*hullRadius)
	return obstacles{keepout: keepout, spacing: keepout / 5, versions: map[Spot]uint8{}, solid: map[geo.Cell][]geo.Vec{}}
}

// Keepout returns the distance that routes keep from a mark.
func (m *Map) Keepout() float64 { return m.keepout }

// MarkSpacing returns the usual distance between the marks on one surface.
func (m *Map) MarkSpacing() float64 { return m.spacing }

// SpotOf returns the spot nearest p, on a chart of the given grain.
func SpotOf(p geo.Vec, grain float64) Spot {
	return Spot{int32(math.Round(p.X / grain)), int32(math.Round(p.Y / grain))}
}

func (s Spot) Place(grain float64) geo.Vec {
	return geo.Vec{X: float64(s.X), Y: float64(s.Y)}.Scale(grain)
}

// SpotAt returns the spot nearest p.
func (m *Map) SpotAt(p geo.Vec) Spot { return SpotOf(p, m.Chart.Grain()) }

// Place returns a spot's position.
func (m *Map) Place(s Spot) geo.Vec { return s.Place(m.Chart.Grain()) }

// Toggled returns the mark that makes the spot at p solid if it is not, and strikes it out if it is.
func (m *Map) Toggled(p geo.Vec) Mark {
	spot := m.SpotAt(p)
	return Mark{spot, m.versions[spot] + 1}
}

// SetMark takes in a mark, unless a later version of it is known.
func (m *Map) SetMark(mark Mark) {
	old, place := Mark{mark.Spot, m.versions[mark.Spot]}, m.Place(mark.Spot)
	home := m.Chart.CellAt(place)
	if mark.Version <= old.Version || home == geo.NoCell {
		return
	}
	m.versions[mark.Spot] = mark.Version
	switch {
	case mark.Solid() == old.Solid():
		return
	case mark.Solid():
		m.solid[home] = append(m.solid[home], place)
		m.flagNear(home)
	default:
		m.solid[home] = slices.DeleteFunc(m.solid[home], func(p geo.Vec) bool { return p == place })
	}
	m.changes = append(m.changes, home)
	m.recast(place, mark.Solid())
}

// markReach is how many cells away a mark can push a route aside.
func (m *Map) markReach() int { return int(math.Ceil(m.keepout/m.Chart.Size + 0.25)) }

func (m *Map) flagNear(home geo.Cell) {
	if m.near == nil {
		m.near, m.shadow = make([]uint8, m.Chart.Len()), geo.NewRaster(m.Chart.Tiling)
	}
	homeCol, homeRow := m.Chart.ColRow(home)
	for c := range m.Chart.Around(home, m.markReach()+1) {
		col, row := m.Chart.ColRow(c)
		away := uint8(min(1+max(col-homeCol, homeCol-col, row-homeRow, homeRow-row), math.MaxUint8))
		if m.near[c] == 0 || away < m.near[c] {
			m.near[c] = away
		}
	}
}

// recast brings the shadow up to date round a mark that has come or gone.
func (m *Map) recast(place geo.Vec, added bool) {
	radius := max(m.Chart.Spec.Standoff, m.spacing)
	for c := range m.Chart.Within(geo.BoxOf(place).Padded(radius)) {
		var shadow geo.Bitmap
		cast := func(p geo.Vec) {
			disc, _ := m.Chart.Cover(c, m.Chart.Water.Bitmap(c), geo.Band{Segment: geo.Segment{A: p, B: p}, Radius: radius})
			shadow.Add(&disc)
		}
		if added {
			shadow = *m.shadow.Bitmap(c)
			cast(place)
		} else {
			for p := range m.MarksNear(m.Chart.Centre(c), radius+m.Chart.Size) {
				cast(p)
			}
		}
		m.shadow.Set(c, &shadow)
		m.recount(c)
	}
}

// nearMark tells whether a mark may bear on a cell, or on a step from it to a neighbour.
func (m *Map) nearMark(c geo.Cell) bool { return m.near != nil && m.near[c] != 0 }

// Revision counts the times that a mark has come or gone.
func (m *Map) Revision() int { return len(m.changes) }

// Marks returns every mark known, those struck out too, in a fixed order.
func (m *Map) Marks() []Mark {
	marks := make([]Mark, 0, len(m.versions))
	for spot, version := range m.versions {
		marks = append(marks, Mark{spot, version})
	}
	slices.SortFunc(marks, func(a, b Mark) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	return marks
}

// MarksNear yields the places of the solid marks within distance of p.
func (m *Map) MarksNear(p geo.Vec, distance float64) iter.Seq[geo.Vec] {
	return func(yield func(geo.Vec) bool) {
		if m.near == nil {
			return
		}
		for c := range m.Chart.Within(geo.Box{Min: p, Max: p}.Padded(distance)) {
			for _, place := range m.marksIn(c) {
				if offset := place.Sub(p); offset.Dot(offset) <= distance*distance && !yield(place) {
					return
				}
			}
		}
	}
}

func (m *Map) marksIn(c geo.Cell) []geo.Vec {
	if m.near[c] != 1 {
		return nil
	}
	return m.solid[c]
}

// Slack returns how much nearer a route at p could come to the shore or a mark, up to limit. It is negative
// where p is already too near. It does not tell water from land.
func (m *Map) Slack(p geo.Vec, limit float64) float64 {
	_, slack := m.NearestHazard(p, limit)
	return slack
}

// NearestHazard is Slack, with the point of the shore or the mark that sets it.
func (m *Map) NearestHazard(p geo.Vec, limit float64) (hazard geo.Vec, slack float64) {
	hazard, clearance := m.Chart.Shore.Nearest(p, m.Chart.Margin()+limit)
	slack = min(limit, clearance-m.Chart.Margin())
	if m.near == nil {
		return hazard, slack
	}
	// This is MarksNear unrolled: routing round marks spends most of its time here.
	reach := max(0, m.keepout+slack)
	least := reach * reach
	for c := range m.Chart.Within(geo.Box{Min: p, Max: p}.Padded(reach)) {
		for _, place := range m.marksIn(c) {
			if offset := place.Sub(p); offset.Dot(offset) < least {
				hazard, least = place, offset.Dot(offset)
				slack = math.Sqrt(least) - m.keepout
			}
		}
	}
	return hazard, slack
}

// Navigable tells whether p is in the water, with at least the given slack.
func (m *Map) Navigable(p geo.Vec, slack float64) bool {
	return m.Clear(geo.Segment{A: p, B: p}, slack) && m.Chart.Shore.Contains(p)
}

// Clear tells whether all of a segment has at least the given slack. However negative that is, a segment
// that crosses the shore or passes between the marks of one surface is not clear.
func (m *Map) Clear(s geo.Segment, slack float64) bool {
	return m.Chart.Shore.Clear(s, max(0, m.Chart.Margin()+slack)) && m.ClearOfMarks(s, slack)
}

// ClearOfMarks is Clear, heedless of the shore.
func (m *Map) ClearOfMarks(s geo.Segment, slack float64) bool {
	if m.near == nil {
		return true
	}
	margin := max(m.keepout+slack, 0.75*m.spacing)
	box := geo.BoxOf(s.A, s.B).Padded(margin)
	for c := range m.Chart.Along(s, margin) {
		for _, place := range m.marksIn(c) {
			if box.Overlaps(geo.Box{Min: place, Max: place}) && s.DistSquared(place) < margin*margin {
				return false
			}
		}
	}
	return true
}
