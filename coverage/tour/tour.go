package tour

import (
	"iter"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/corner"
	"github.com/shoal-fleet/shoal/geo"
)

// Tour follows a planned path: it hands the path out a little at a time, and notices what was missed along it.
type Tour struct {
	Request // that it was planned for

	m         *coverage.Map
	footprint coverage.Footprint // for the centres of squares
	skipped   *geo.Raster        // what the plan knowingly leaves
	own       map[geo.Cell]bool  // Cells, once needed

	path    []geo.Vec
	settled []bool  // by point: trimming it again would change nothing
	given   int     // points handed out
	checked int     // points up to which MissedCells has looked
	left    float64 // of the path beyond the points handed out
}

// newTour joins passes, in the order given, by routes.
func newTour(request Request, from geo.Vec, passes [][]geo.Vec, skipped *geo.Raster) *Tour {
	m := request.Router.Map()
	t := &Tour{Request: request, m: m, footprint: request.Footprint.ForCentres(m.Chart.Tiling), skipped: skipped, given: 1}
	path := []geo.Vec{from}
	for _, line := range passes {
		if way := t.Router.Route(path[len(path)-1], line[0]); way != nil {
			path = append(append(path, way[1:]...), line[1:]...)
		}
	}
	if path = slices.Compact(path); len(path) < 2 {
		return t
	}
	// A point near each end of a long leg lets a corner be trimmed without skewing the whole lane.
	t.path = []geo.Vec{from}
	anchor := 2 * t.footprint.Radius
	for i := 1; i < len(path); i++ {
		if length := path[i].Dist(path[i-1]); length > 2.5*anchor {
			t.path = append(t.path, path[i-1].Lerp(path[i], anchor/length), path[i].Lerp(path[i-1], anchor/length))
		}
		t.path = append(t.path, path[i])
	}
	t.settled, t.left = make([]bool, len(t.path)), geo.PathLength(t.path)
	return t
}

// Left returns the length of what Next has yet to hand out.
func (t *Tour) Left() float64 { return max(0, t.left) }

// Finished tells whether Next has handed out the whole path.
func (t *Tour) Finished() bool { return t.given >= len(t.path) }

// Next hands out the next legs of the path: at least length of it, unless it ends first.
func (t *Tour) Next(length float64) iter.Seq[geo.Segment] {
	const window = 3 // points that are trimmed together
	return func(yield func(geo.Segment) bool) {
		for length > 0 && !t.Finished() {
			for i := min(t.given+window, len(t.path)) - 1; i >= t.given; i-- {
				t.trim(i)
			}
			leg := geo.Segment{A: t.path[t.given-1], B: t.path[t.given]}
			length, t.left, t.given = length-leg.Len(), t.left-leg.Len(), t.given+1
			if !yield(leg) {
				return
			}
		}
	}
}

// trim moves point i to its best place, if it is a corner between two short legs.
func (t *Tour) trim(i int) {
	const gentle = 0.94 // the cosine of a bend that is not worth the trouble
	if t.settled[i] || t.footprint.Abeam {
		return
	}
	t.settled[i] = true
	c := corner.Corner{
		Before: t.path[i-1], At: t.path[i], After: t.path[min(i+1, len(t.path)-1)], Last: i == len(t.path)-1,
		Radius: t.footprint.Radius, TurnRadius: t.TurnRadius, Price: t.price(), Threshold: t.Threshold,
	}
	in, out := c.At.Sub(c.Before), c.After.Sub(c.At)
	if !t.IsTurn(geo.Segment{B: in}) || !t.IsTurn(geo.Segment{B: out}) || (!c.Last && in.Unit().Dot(out.Unit()) > gentle) {
		return
	}
	box := geo.BoxOf(c.Before, c.At, c.After).Padded(1.5 * c.Radius)
	others := t.bandsNear(box.Padded(t.m.Chart.Size), t.checked, i)
	for cell := range t.m.Chart.Within(box) {
		if t.m.Left(cell) == 0 || !t.owns(cell) {
			continue
		}
		if squares := *corner.Uncovered(t.m.Chart, cell, t.m.LeftBitmap(cell), others); squares != (geo.Bitmap{}) {
			c.Needs = append(c.Needs, corner.Need{Cell: cell, Squares: squares})
		}
	}
	if best := c.Best(t.m); best != c.At {
		t.path[i], t.left, t.settled[i-1] = best, t.left+c.Length(best)-c.Length(c.At), false
		if !c.Last {
			t.settled[i+1] = false
		}
	}
}

// IsTurn tells whether a leg is part of a turn, not the body of a lane or of a long transit.
func (t *Tour) IsTurn(leg geo.Segment) bool { return leg.Len() <= 5.5*t.footprint.Radius }

// IsTransit tells whether a leg searches next to none of the tour's water.
func (t *Tour) IsTransit(leg geo.Segment) bool {
	band := geo.Band{Segment: leg, Radius: t.footprint.Radius}
	for cell := range t.m.Chart.Along(leg, band.Radius) {
		if t.m.Left(cell) == 0 || !t.owns(cell) {
			continue
		}
		left := t.m.LeftBitmap(cell)
		if covered, _ := t.m.Chart.Cover(cell, &left, band); covered.Count() > t.Threshold/2 {
			return false
		}
	}
	return true
}

// MissedCells returns the cells beside the path just run in which more than a sliver was missed, and which the
// rest of the tour will not make up for. The vehicle has toRun metres left of what was handed out.
func (t *Tour) MissedCells(toRun float64) (cells []geo.Cell) {
	if len(t.path) == 0 {
		return nil
	}
	passed := t.given - 1
	for toRun += 2 * t.footprint.Radius; passed > t.checked && toRun > 0; passed-- {
		toRun -= t.path[passed].Dist(t.path[passed-1])
	}
	for ; t.checked < passed; t.checked++ {
		leg := geo.Segment{A: t.path[t.checked], B: t.path[t.checked+1]}
		for cell := range t.m.Chart.Along(leg, 0) {
			if t.m.Left(cell) <= coverage.SliverSquares || !t.owns(cell) {
				continue
			}
			missed := t.Router.Workable(cell, t.Router.Basin(leg.B))
			missed.Remove(t.skipped.Bitmap(cell))
			if corner.Uncovered(t.m.Chart, cell, missed, t.bandsNear(geo.BoxOf(t.m.Chart.Centre(cell)).Padded(t.m.Chart.Size/2), passed, -1)).Count() > coverage.SliverSquares {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

func (t *Tour) owns(cell geo.Cell) bool {
	if t.own == nil {
		t.own = make(map[geo.Cell]bool, len(t.Cells))
		for _, c := range t.Cells {
			t.own[c] = true
		}
	}
	return t.own[cell]
}

// bandsNear returns what the path covers about a box, from one point on, but for the two legs at another.
func (t *Tour) bandsNear(box geo.Box, from, except int) (bands []geo.Band) {
	box = box.Padded(t.footprint.Radius)
	for i := max(from, 0) + 1; i < len(t.path); i++ {
		a, b := t.path[i-1], t.path[i]
		apart := (a.X < box.Min.X && b.X < box.Min.X) || (a.X > box.Max.X && b.X > box.Max.X) ||
			(a.Y < box.Min.Y && b.Y < box.Min.Y) || (a.Y > box.Max.Y && b.Y > box.Max.Y)
		if !apart && i != except && i != except+1 {
			bands = slices.AppendSeq(bands, t.footprint.Bands(geo.Segment{A: a, B: b}))
		}
	}
	return bands
}
