package coverage

import (
	"cmp"
	"iter"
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
	Since   int // the vehicle's passes that ended before this second were separate looks
	// Open marks the newest part of a pass that has yet to end. It counts until the vehicle's next whole pass.
	Open        bool
	Sensitivity *Sensitivity // nil if the sonar is taken to miss nothing
}

// Chances holds the chance of detection of each square of a cell, row by row.
type Chances [geo.SquaresPerCell]float64

// looks keeps which passes saw each square, and works out from them its chance of detection.
//
// Two passes of one vehicle are separate looks at a square if the later says that its look began after the earlier had
// ended. Otherwise they are one, with the better of their chances. That rule also takes care of a pass that is heard
// twice, of one that is logged again after a restart, and of the pieces of one run. It does not depend on the order of arrival.
type looks struct {
	tiling geo.Tiling
	views  map[geo.Cell][]view              // in the order of compareViews
	open   []geo.Cell                       // the cells that hold a view of an open pass
	seen   *[geo.SquaresPerCell]squareLooks // what gather last found
}

// view is what one straight piece of a pass saw of one cell.
type view struct {
	Source
	track   geo.Segment
	axis    float64 // of the vehicle's heading, as axisOf gives it
	squares geo.Bitmap
}

// squareLooks is the separate looks at one square so far. Any beyond its room are left out.
type squareLooks struct {
	count   int
	vehicle uint8 // that had the last look
	until   int   // when that look ended
	all     [mostKept]look
}

const mostKept = 2 * MostLooks

func newLooks(tiling geo.Tiling) *looks {
	return &looks{tiling: tiling, views: map[geo.Cell][]view{}}
}

func compareViews(a, b view) int {
	return cmp.Or(cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Time, b.Time), cmp.Compare(a.axis, b.axis),
		cmp.Compare(a.track.A.X, b.track.A.X), cmp.Compare(a.track.A.Y, b.track.A.Y))
}

// changedSquares holds some squares of a few cells, with one fill for each cell.
type changedSquares []geo.Fill

func (s *changedSquares) add(c geo.Cell, squares *geo.Bitmap) {
	for i := len(*s) - 1; i >= 0; i-- {
		if fill := &(*s)[i]; fill.Cell == c {
			fill.Squares.Add(squares)
			return
		}
	}
	*s = append(*s, geo.Fill{Cell: c, Squares: *squares})
}

// eachSquare yields the index in Chances of each square of a bitmap.
func eachSquare(squares *geo.Bitmap) iter.Seq[int] {
	return func(yield func(int) bool) {
		for y, row := range squares {
			for ; row != 0; row &= row - 1 {
				if !yield(y*geo.Squares + bits.TrailingZeros32(row)) {
					return
				}
			}
		}
	}
}

// dropOpen forgets the views of some vehicles' open passes, and notes their squares.
func (l *looks) dropOpen(changed *changedSquares, of func(vehicle uint8) bool) {
	l.open = slices.DeleteFunc(l.open, func(c geo.Cell) bool {
		before := len(l.views[c])
		l.views[c] = slices.DeleteFunc(l.views[c], func(v view) bool {
			dropped := v.Open && of(v.Vehicle)
			if dropped {
				changed.add(c, &v.squares)
			}
			return dropped
		})
		return len(l.views[c]) < before
	})
}

func (l *looks) add(c geo.Cell, v view) {
	if v.Open && !slices.Contains(l.open, c) {
		l.open = append(l.open, c)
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

// chances fills in the chances of some squares of a cell, and returns those of them that have been looked at.
func (l *looks) chances(c geo.Cell, among *geo.Bitmap, chances *Chances) geo.Bitmap {
	looked := l.gather(c, among)
	var before []look // neighbouring squares have mostly had the same looks
	chance := 0.0
	for i := range eachSquare(among) {
		if own := l.at(i); !slices.Equal(own, before) {
			before, chance = own, combined(own)
		}
		chances[i] = chance
	}
	return looked
}

// at returns the looks that gather found at a square.
func (l *looks) at(square int) []look { return l.seen[square].all[:l.seen[square].count] }

// gather finds the separate looks at some squares of a cell, and returns the squares that have had any.
func (l *looks) gather(c geo.Cell, among *geo.Bitmap) (looked geo.Bitmap) {
	if l.seen == nil {
		l.seen = new([geo.SquaresPerCell]squareLooks)
	}
	for i := range eachSquare(among) {
		l.seen[i].count = 0
	}
	views := l.views[c]
	for n := range views {
		v := &views[n]
		squares := v.squares
		if squares.Keep(among); squares == (geo.Bitmap{}) {
			continue
		}
		flat, next := true, look{1, freshChance}
		if s := v.Sensitivity; s != nil {
			next.chance, flat = s.Chances[0], slices.Min(s.Chances[:]) == slices.Max(s.Chances[:])
			if !s.Independent {
				next.axis = v.axis
			}
		}
		for i := range eachSquare(&squares) {
			if !flat {
				next.chance = v.Sensitivity.at(v.track.Dist(l.tiling.SquareCentre(c, i%geo.Squares, i/geo.Squares)))
			}
			l.seen[i].add(next, &v.Source)
		}
		looked.Add(&squares)
	}
	return looked
}

// add takes looks in the order of compareViews.
func (s *squareLooks) add(next look, source *Source) {
	switch same := s.count > 0 && s.vehicle == source.Vehicle && source.Since <= s.until; {
	case same && next.chance > s.all[s.count-1].chance:
		s.all[s.count-1] = next
	case !same && s.count < len(s.all):
		s.all[s.count], s.count = next, s.count+1
	}
	s.vehicle, s.until = source.Vehicle, source.Time
}
