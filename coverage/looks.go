package coverage

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// SameLook is the seconds within which a vehicle that sees a place again has had only one look at it.
const SameLook = 20

// BriefPass is the seconds after which a vehicle that searches to a standard should end each pass. The shorter its
// passes are, the sooner it is sure to be having a second look.
const BriefPass = 7

// Source says where a pass came from.
type Source struct {
	Vehicle uint8
	Time    int // seconds, at the pass's end
	// Open marks the newest part of a pass that has yet to end. It counts until the vehicle's next whole pass.
	Open        bool
	Sensitivity *Sensitivity // nil if the sonar is taken to miss nothing
}

// Chances holds the chance of detection of each square of a cell, row by row.
type Chances [geo.SquaresPerCell]float64

// looks keeps which passes saw each square, and works out from them its chance of detection.
//
// A pass says only when it ended, and began no sooner than the vehicle's pass before it ended. Two passes of one
// vehicle are separate looks at a square if more than SameLook seconds lie between those spans. Otherwise they are
// one, with the better of their chances. That rule also takes care of a pass that is heard twice, of one that is
// logged again after a restart, and of the pieces of one run, and it does not depend on the order of arrival.
type looks struct {
	tiling geo.Tiling
	views  map[geo.Cell][]view              // in the order of compareViews
	ends   map[uint8][]passEnd              // by vehicle, in order of time
	open   []geo.Cell                       // the cells that hold a view of an open pass
	seen   *[geo.SquaresPerCell]squareLooks // room for chances to work in
}

// view is what one straight piece of a pass saw of one cell.
type view struct {
	Source
	track   geo.Segment
	course  float64 // radians
	squares geo.Bitmap
}

// passEnd is a time at which a vehicle ended some passes, and the cells that they saw.
type passEnd struct {
	time  int
	cells []geo.Cell
}

// squareLooks is the separate looks at one square so far. Any beyond its room are left out.
type squareLooks struct {
	count   int
	vehicle uint8 // that had the last look
	until   int   // when that look ended
	all     [2 * MostLooks]look
}

type look struct {
	chance float64
	view   *view
}

func newLooks(tiling geo.Tiling) *looks {
	return &looks{tiling: tiling, views: map[geo.Cell][]view{}, ends: map[uint8][]passEnd{}}
}

func compareViews(a, b view) int {
	return cmp.Or(cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Time, b.Time), cmp.Compare(a.course, b.course),
		cmp.Compare(a.track.A.X, b.track.A.X), cmp.Compare(a.track.A.Y, b.track.A.Y))
}

// findEnd returns the index of a vehicle's first end that is at or after a time.
func (l *looks) findEnd(vehicle uint8, time int) (at int, found bool) {
	return slices.BinarySearchFunc(l.ends[vehicle], time, func(e passEnd, time int) int { return cmp.Compare(e.time, time) })
}

// begin must be called before a pass's views are added. It appends the cells whose chances that may have changed.
func (l *looks) begin(changed []geo.Cell, source Source) []geo.Cell {
	if source.Open {
		return changed
	}
	changed = l.dropOpen(changed, func(vehicle uint8) bool { return vehicle == source.Vehicle })
	if at, found := l.findEnd(source.Vehicle, source.Time); !found {
		ends := l.ends[source.Vehicle]
		if at < len(ends) { // the next pass is now known to have begun later
			changed = append(changed, ends[at].cells...)
		}
		l.ends[source.Vehicle] = slices.Insert(ends, at, passEnd{time: source.Time})
	}
	return changed
}

// dropOpen forgets the views of some vehicles' open passes, and appends the cells that had any.
func (l *looks) dropOpen(changed []geo.Cell, of func(vehicle uint8) bool) []geo.Cell {
	l.open = slices.DeleteFunc(l.open, func(c geo.Cell) bool {
		before := len(l.views[c])
		l.views[c] = slices.DeleteFunc(l.views[c], func(v view) bool { return v.Open && of(v.Vehicle) })
		if len(l.views[c]) < before {
			changed = append(changed, c)
		}
		return len(l.views[c]) < before
	})
	return changed
}

func (l *looks) add(c geo.Cell, v view) {
	cells := &l.open
	if !v.Open {
		at, _ := l.findEnd(v.Vehicle, v.Time)
		cells = &l.ends[v.Vehicle][at].cells
	}
	if !slices.Contains(*cells, c) {
		*cells = append(*cells, c)
	}
	views := l.views[c]
	at, _ := slices.BinarySearchFunc(views, v, compareViews)
	for i := at; i < len(views) && compareViews(views[i], v) == 0; i++ {
		if views[i].Source == v.Source && views[i].track == v.track {
			views[i].squares.Add(&v.squares)
			return
		}
	}
	l.views[c] = slices.Insert(views, at, v)
}

// began returns the earliest time at which a pass can have begun.
func (l *looks) began(source Source) int {
	if at, _ := l.findEnd(source.Vehicle, source.Time); at > 0 {
		return l.ends[source.Vehicle][at-1].time
	}
	return 0
}

// chances fills in a cell's chances, and returns the squares that have been looked at.
func (l *looks) chances(c geo.Cell, chances *Chances) (looked geo.Bitmap) {
	if l.seen == nil {
		l.seen = new([geo.SquaresPerCell]squareLooks)
	}
	views := l.views[c]
	for i := range views {
		v := &views[i]
		began, flat, chance := l.began(v.Source), true, 1.0
		if s := v.Sensitivity; s != nil {
			chance = s.Chances[0]
			flat = slices.Min(s.Chances[:]) == slices.Max(s.Chances[:])
		}
		for y, row := range v.squares {
			for ; row != 0; row &= row - 1 {
				x := bits.TrailingZeros32(row)
				square := &l.seen[y*geo.Squares+x]
				if !looked.Has(x, y) {
					square.count = 0
				}
				if !flat {
					chance = v.Sensitivity.at(v.track.Dist(l.tiling.SquareCentre(c, x, y)))
				}
				square.add(look{chance, v}, began)
			}
		}
		looked.Add(&v.squares)
	}
	for i := range chances {
		if chances[i] = 0; looked.Has(i%geo.Squares, i/geo.Squares) {
			chances[i] = combined(l.seen[i].all[:l.seen[i].count])
		}
	}
	return looked
}

// add takes views in the order of compareViews.
func (s *squareLooks) add(next look, began int) {
	switch same := s.count > 0 && s.vehicle == next.view.Vehicle && began-s.until <= SameLook; {
	case same && next.chance > s.all[s.count-1].chance:
		s.all[s.count-1] = next
	case !same && s.count < len(s.all):
		s.all[s.count], s.count = next, s.count+1
	}
	s.vehicle, s.until = next.view.Vehicle, next.view.Time
}

// combined returns the chance that any of some looks showed a target. It follows Paull et al. (2013): after the best
// look, another counts in full if it is at right angles, not at all if it is parallel, and in proportion between.
// With more than two, the angle is that to the nearest of the better looks.
func combined(looks []look) float64 {
	slices.SortStableFunc(looks, func(a, b look) int { return cmp.Compare(b.chance, a.chance) })
	miss := 1.0
	for i, next := range looks {
		weight := 1.0
		for _, better := range looks[:i] {
			if !next.view.independent() || !better.view.independent() {
				weight = min(weight, acuteAngle(next.view.course, better.view.course)/(math.Pi/2))
			}
		}
		miss *= 1 - weight*next.chance
	}
	return 1 - miss
}

func (v *view) independent() bool { return v.Sensitivity == nil || v.Sensitivity.Independent }

func acuteAngle(a, b float64) float64 { return math.Abs(math.Remainder(a-b, math.Pi)) }

// novelty returns how much another look on a course would count in some squares of a cell, as a number of squares.
func (l *looks) novelty(c geo.Cell, squares geo.Bitmap, course float64) (sum float64) {
	const steps = 6
	for step := range steps {
		for i := range l.views[c] {
			if v := &l.views[c][i]; acuteAngle(course, v.course) < (float64(step)+0.5)/steps*math.Pi/2 {
				squares.Remove(&v.squares)
			}
		}
		sum += float64(squares.Count()) / steps
	}
	return sum
}
