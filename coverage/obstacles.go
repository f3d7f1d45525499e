package coverage

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Spot is a place in whole grains, the unit in which a chart stores and sends positions.
type Spot struct{ X, Y int32 }

// Mark says whether a spot lies on the surface of an uncharted obstacle. The highest version wins, so that
// a hull that was taken for a rock can be withdrawn.
type Mark struct {
	Spot
	Version uint8
}

// Solid tells whether the mark stands, or has been withdrawn.
func (m Mark) Solid() bool { return m.Version%2 == 1 }

// obstacles holds the marks, and measures distances to them and to the shore.
type obstacles struct {
	chart      *geo.Chart
	hullRadius float64
	keepout    float64 // the distance that routes keep from a mark
	spacing    float64 // the usual distance between marks on one surface
	versions   map[Spot]uint8
	solid      map[geo.Cell][]hazard
	near       []uint8     // by cell: 1 + the cells to the nearest mark that there has been; 0 if that is far
	excluded   *geo.Raster // water within the stand-off of a mark
	closures   []geo.Band
	changes    []geo.Cell // where marks have come or gone, in order

	shallowSpots map[Spot]bool
	shallow      *geo.Raster // the part of excluded that is due to shallows; nil until there are any
}

// hazard is a place that routes keep away from: a mark that stands, or a spot in the shallows.
type hazard struct {
	geo.Vec
	shallow bool
}

func newObstacles(chart *geo.Chart, hullRadius float64) obstacles {
	keepout := max(chart.Margin(), 3*hullRadius)
	return obstacles{chart: chart, hullRadius: hullRadius, keepout: keepout, spacing: keepout / 5, versions: map[Spot]uint8{}, solid: map[geo.Cell][]hazard{}}
}

// Keepout returns the distance that routes keep from a mark.
func (o *obstacles) Keepout() float64 { return o.keepout }

// MarkSpacing returns the usual distance between the marks on one surface.
func (o *obstacles) MarkSpacing() float64 { return o.spacing }

// SpotOf returns the spot nearest p, on a chart of the given grain.
func SpotOf(p geo.Vec, grain float64) Spot {
	return Spot{int32(math.Round(p.X / grain)), int32(math.Round(p.Y / grain))}
}

// Place returns the spot's position, on a chart of the given grain.
func (s Spot) Place(grain float64) geo.Vec {
	return geo.Vec{X: float64(s.X), Y: float64(s.Y)}.Scale(grain)
}

// SpotAt returns the spot nearest p.
func (o *obstacles) SpotAt(p geo.Vec) Spot { return SpotOf(p, o.chart.Grain()) }

// Place returns a spot's position.
func (o *obstacles) Place(s Spot) geo.Vec { return s.Place(o.chart.Grain()) }

// Toggled returns the mark that makes the spot at p solid if it is not, and withdraws it if it is.
func (o *obstacles) Toggled(p geo.Vec) Mark {
	spot := o.SpotAt(p)
	return Mark{spot, o.versions[spot] + 1}
}

// set takes in a mark, and calls changed for each cell whose excluded water it may have changed.
func (o *obstacles) set(mark Mark, changed func(geo.Cell)) {
	old, place := Mark{mark.Spot, o.versions[mark.Spot]}, o.Place(mark.Spot)
	if mark.Version <= old.Version || o.chart.CellAt(place) == geo.NoCell {
		return
	}
	o.versions[mark.Spot] = mark.Version
	if mark.Solid() != old.Solid() {
		o.setSolid(place, mark.Solid(), changed)
	}
}

// setSolid adds a place for routes to keep clear of, or removes it.
func (o *obstacles) setSolid(place geo.Vec, solid bool, changed func(geo.Cell)) {
	home := o.chart.CellAt(place)
	switch {
	case home == geo.NoCell:
		return
	case solid:
		o.add(home, hazard{Vec: place})
	default:
		o.solid[home] = slices.DeleteFunc(o.solid[home], func(h hazard) bool { return h == hazard{Vec: place} })
		o.changes = append(o.changes, home)
	}
	o.exclude(place, solid, changed)
}

func (o *obstacles) add(home geo.Cell, h hazard) {
	o.solid[home], o.changes = append(o.solid[home], h), append(o.changes, home)
	o.flagNear(home)
}

// markReach is how many cells away a mark can push a route aside.
func (o *obstacles) markReach() int { return int(math.Ceil(o.keepout/o.chart.Size + 0.25)) }

func (o *obstacles) flagNear(home geo.Cell) {
	if o.near == nil {
		o.near, o.excluded = make([]uint8, o.chart.Len()), geo.NewRaster(o.chart.Tiling)
	}
	homeCol, homeRow := o.chart.ColRow(home)
	for c := range o.chart.Around(home, o.markReach()+1) {
		col, row := o.chart.ColRow(c)
		away := uint8(min(1+max(col-homeCol, homeCol-col, row-homeRow, homeRow-row), math.MaxUint8))
		if o.near[c] == 0 || away < o.near[c] {
			o.near[c] = away
		}
	}
}

// exclude brings the excluded water up to date round a mark that has come or gone.
func (o *obstacles) exclude(place geo.Vec, added bool, changed func(geo.Cell)) {
	radius := o.excludedRadius()
	for c := range o.chart.Within(geo.BoxOf(place).Padded(radius)) {
		var excluded geo.Bitmap
		addDisc := func(p geo.Vec) {
			disc := o.excludedBy(c, p)
			excluded.Add(&disc)
		}
		if added {
			excluded = *o.excluded.Bitmap(c)
			addDisc(place)
		} else {
			for p := range o.hazardsNear(o.chart.Centre(c), radius+o.chart.Size, func(hazard) bool { return true }) {
				addDisc(p)
			}
		}
		o.excluded.Set(c, &excluded)
		changed(c)
	}
}

func (o *obstacles) excludedRadius() float64 { return max(o.chart.Spec.Standoff, o.spacing) }

// excludedBy returns a cell's water that is within the stand-off of a place.
func (o *obstacles) excludedBy(c geo.Cell, p geo.Vec) geo.Bitmap {
	disc, _ := o.chart.Cover(c, o.chart.Water.Bitmap(c), geo.Band{Segment: geo.Segment{A: p, B: p}, Radius: o.excludedRadius()})
	return disc
}

// nearMark tells whether a mark may bear on a cell, or on a step from it to a neighbour.
func (o *obstacles) nearMark(c geo.Cell) bool { return o.near != nil && o.near[c] != 0 }

// Withdrawal returns the mark that withdraws the one at p. There is none if p only outlines a closure.
func (o *obstacles) Withdrawal(p geo.Vec) (mark Mark, possible bool) {
	mark = o.Toggled(p)
	return mark, !mark.Solid()
}

// Revision counts the times that a mark has come or gone, or a spot was found to be too shallow.
func (o *obstacles) Revision() int { return len(o.changes) }

// Marks returns every mark known, those withdrawn too, in a fixed order.
func (o *obstacles) Marks() []Mark {
	marks := make([]Mark, 0, len(o.versions))
	for spot, version := range o.versions {
		marks = append(marks, Mark{spot, version})
	}
	slices.SortFunc(marks, func(a, b Mark) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	return marks
}

// MarksNear yields the places of the solid marks within distance of p.
func (o *obstacles) MarksNear(p geo.Vec, distance float64) iter.Seq[geo.Vec] {
	return o.hazardsNear(p, distance, func(h hazard) bool { return !h.shallow })
}

func (o *obstacles) hazardsNear(p geo.Vec, distance float64, wanted func(hazard) bool) iter.Seq[geo.Vec] {
	return func(yield func(geo.Vec) bool) {
		if o.near == nil {
			return
		}
		for c := range o.chart.Within(geo.Box{Min: p, Max: p}.Padded(distance)) {
			for _, place := range o.marksIn(c) {
				if offset := place.Sub(p); offset.Dot(offset) <= distance*distance && wanted(place) && !yield(place.Vec) {
					return
				}
			}
		}
	}
}

func (o *obstacles) marksIn(c geo.Cell) []hazard {
	if o.near[c] != 1 {
		return nil
	}
	return o.solid[c]
}

// Slack returns how much nearer a route at p could come to the shore or a mark, up to limit. It is negative
// where p is already too near. It does not tell water from land.
func (o *obstacles) Slack(p geo.Vec, limit float64) float64 {
	_, slack := o.NearestHazard(p, limit)
	return slack
}

// NearestHazard is Slack, with the point of the shore or the mark that sets it.
func (o *obstacles) NearestHazard(p geo.Vec, limit float64) (hazard geo.Vec, slack float64) {
	hazard, clearance := o.chart.Shore.Nearest(p, o.chart.Margin()+limit)
	slack = min(limit, clearance-o.chart.Margin())
	if o.near == nil {
		return hazard, slack
	}
	// This is MarksNear unrolled: routing round marks spends most of its time here.
	reach := max(0, o.keepout+slack)
	least := reach * reach
	for c := range o.chart.Within(geo.Box{Min: p, Max: p}.Padded(reach)) {
		for _, place := range o.marksIn(c) {
			if offset := place.Sub(p); offset.Dot(offset) < least {
				hazard, least = place.Vec, offset.Dot(offset)
				slack = math.Sqrt(least) - o.keepout
			}
		}
	}
	return hazard, slack
}

// Navigable tells whether p is in the water, with at least the given slack.
func (o *obstacles) Navigable(p geo.Vec, slack float64) bool {
	return o.Clear(geo.Segment{A: p, B: p}, slack) && o.chart.Shore.Contains(p)
}

// Clear tells whether all of a segment has at least the given slack. However negative that is, a segment
// that crosses the shore or passes between the marks of one surface is not clear.
func (o *obstacles) Clear(s geo.Segment, slack float64) bool {
	return o.chart.Shore.Clear(s, max(0, o.chart.Margin()+slack)) && o.ClearOfMarks(s, slack)
}

// ClearOfMarks is Clear, ignoring the shore.
func (o *obstacles) ClearOfMarks(s geo.Segment, slack float64) bool {
	if o.near == nil {
		return true
	}
	margin := max(o.keepout+slack, 0.75*o.spacing)
	shallowMargin := max(margin, 0.7*o.keepout) // the marks of shallows are further apart
	box := geo.BoxOf(s.A, s.B).Padded(shallowMargin)
	for c := range o.chart.Along(s, shallowMargin) {
		for _, place := range o.marksIn(c) {
			margin := margin
			if place.shallow { // a vehicle that is among them may still leave
				margin = max(margin, min(shallowMargin, 0.999*s.A.Dist(place.Vec)))
			}
			if box.Overlaps(geo.Box{Min: place.Vec, Max: place.Vec}) && s.DistSquared(place.Vec) < margin*margin {
				return false
			}
		}
	}
	return true
}
