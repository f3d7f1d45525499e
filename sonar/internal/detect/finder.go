package detect

import (
	"math"
	"slices"
	"sort"
	"time"
)

const (
	keptRows   = 1024
	longestRun = 600 // rows; a longer shadow is closed, so that its imagery is still at hand

	clutterRun        = 10.0 // metres over which the clutter is averaged
	leastClutter      = 0.03
	deviationsPerMean = 1.2533 // turns a mean absolute deviation into a standard one
	clutterBands      = 8
	shadowRatio       = 0.65 // a shadow is at most this bright
	shadowClutter     = 2.2  // and this many standard deviations of the clutter dark
	darkestNeeded     = 0.3  // however rough the bottom
)

// span is the columns from up to to.
type span struct{ from, to int }

func (s span) union(t span) span { return span{min(s.from, t.from), max(s.to, t.to)} }

// gap is the distance between two spans; negative where they overlap.
func (s span) gap(t span) int { return max(s.from-t.to, t.from-s.to) }

// shadow is a connected patch of dark pixels.
type shadow struct {
	firstRow int
	rows     []span // its outer limits in each row
	columns  span
	last     []span // its runs in the latest row
	next     []span
}

// finder outlines the shadows that have a highlight before them, in one side's normalised rows.
type finder struct {
	columns int
	cell    float64
	port    bool

	rows  [keptRows]row // a ring, indexed by the row's number
	count int
	next  int // the number of the first row that has not been searched for shadows

	smooth  []float32
	clutter [clutterBands]float64 // the standard deviation of smoothed ratios, by range
	ripples ripples
	open    []*shadow
	closed  []*shadow // waiting for the rows around them
	objects []object  // waiting for their other parts
}

func newFinder(columns int, cell float64, port bool) *finder {
	return &finder{columns: columns, cell: cell, port: port, next: 1, smooth: make([]float32, columns)}
}

func (f *finder) row(number int) *row { return &f.rows[number%keptRows] }

func (f *finder) oldest() int { return max(f.count-keptRows+1, 0) }

// rowAt returns the number of the row that is some metres along, or the count of rows if none is yet. A place on the
// edge between two rows is in the later one, however it was rounded.
func (f *finder) rowAt(along float64) int {
	const rounding = 1e-4
	first := f.oldest()
	return first + sort.Search(f.count-first, func(i int) bool { return f.row(first+i).along > along+rounding })
}

func (f *finder) take(r row) []object {
	if r.along = r.length; f.count > 0 {
		r.along += f.row(f.count - 1).along
	}
	*f.row(f.count) = r
	f.count++
	for ; f.next < f.count-1; f.next++ { // a row is smoothed with the one after it
		f.follow(f.next, f.darkRuns(f.next))
	}
	return f.settle(math.MinInt64)
}

// began returns the time of the first ping of some rows.
func (f *finder) began(rows span) time.Duration { return f.row(max(rows.from, f.oldest())).began }

// oldestPending returns the time of the oldest row in which an object may yet be reported, or now if there is none.
func (f *finder) oldestPending(now time.Duration) time.Duration {
	if f.next < f.count {
		now = min(now, f.row(f.next).began)
	}
	for _, shadows := range [][]*shadow{f.open, f.closed} {
		for _, s := range shadows {
			now = min(now, f.began(s.rowSpan()))
		}
	}
	for _, o := range f.objects {
		now = min(now, f.began(o.rows))
	}
	return now
}

// reportUpTo judges every shadow that began by a time, even one that has not ended.
func (f *finder) reportUpTo(cutoff time.Duration) []object {
	if f.next < f.count && f.row(f.next).began <= cutoff {
		f.follow(f.next, f.darkRuns(f.next))
		f.next++
	}
	f.open = slices.DeleteFunc(f.open, func(s *shadow) bool {
		overdue := f.began(s.rowSpan()) <= cutoff
		if overdue {
			f.closed = append(f.closed, s)
		}
		return overdue
	})
	return f.settle(cutoff)
}

// darkRuns smooths a row with its neighbours, updates the clutter, and returns the runs of shadow.
func (f *finder) darkRuns(number int) (runs []span) {
	above, here, below := f.row(number-1), f.row(number), f.row(min(number+1, f.count-1))
	near, far := max(above.near, here.near, below.near)+1, min(above.far, here.far, below.far)-1
	// Rows that are already long are not blurred into each other.
	side := float32(clamp(1.5*f.cell/here.length-0.25, 0, 1))
	column := func(i int) float32 { return here.pixels[i] + side*(above.pixels[i]+below.pixels[i]) }
	for i := near; i < far; i++ {
		f.smooth[i] = (column(i-1) + column(i) + column(i+1)) / (3 + 6*side)
	}
	for band := range clutterBands {
		from, to := max(near, band*f.columns/clutterBands), min(far, (band+1)*f.columns/clutterBands)
		if from >= to {
			continue
		}
		f.measureClutter(band, f.smooth[from:to], max(here.length/clutterRun, 1/float64(number)))
		limit := float32(clamp(1-shadowClutter*f.clutter[band], darkestNeeded, shadowRatio))
		for i := from; i < to; i++ {
			if f.smooth[i] >= limit {
				continue
			}
			if n := len(runs); n > 0 && runs[n-1].to == i {
				runs[n-1].to++
			} else {
				runs = append(runs, span{i, i + 1})
			}
		}
	}
	return f.ripples.filter(runs, f.columns, max(here.length/rippleRun, 1/float64(number)))
}

// measureClutter limits each pixel's weight, so that an object does not raise the threshold that it must pass.
func (f *finder) measureClutter(band int, ratios []float32, rate float64) {
	old := f.clutter[band]
	limit, sum := 2*old, 0.0
	if old == 0 {
		limit, rate = 1, 1
	}
	for _, ratio := range ratios {
		sum += min(math.Abs(float64(ratio)-1), limit)
	}
	f.clutter[band] = max(old+min(rate, 1)*(deviationsPerMean*sum/float64(len(ratios))-old), leastClutter)
}

// follow joins a row's runs to the shadows that they touch, and closes those that none touches.
func (f *finder) follow(number int, runs []span) {
	for _, run := range runs {
		var owner *shadow
		f.open = slices.DeleteFunc(f.open, func(s *shadow) bool {
			switch {
			case !slices.ContainsFunc(s.last, func(last span) bool { return last.gap(run) < 0 }):
				return false
			case owner == nil:
				owner = s
				return false
			}
			owner.absorb(s)
			return true
		})
		if owner == nil {
			owner = &shadow{firstRow: number, columns: run}
			f.open = append(f.open, owner)
		}
		owner.cover(number, run)
		owner.next = append(owner.next, run)
	}
	f.open = slices.DeleteFunc(f.open, func(s *shadow) bool {
		s.last, s.next = s.next, s.last[:0]
		ended := len(s.last) == 0 || len(s.rows) >= longestRun
		if ended {
			f.closed = append(f.closed, s)
		}
		return ended
	})
}

func (s *shadow) cover(number int, run span) {
	s.columns = s.columns.union(run)
	if i := number - s.firstRow; i < len(s.rows) {
		s.rows[i] = s.rows[i].union(run)
	} else {
		s.rows = append(s.rows, run)
	}
}

// absorb merges another shadow into this one. Both must be open, so that their rows overlap.
func (s *shadow) absorb(other *shadow) {
	if other.firstRow < s.firstRow {
		*s, *other = *other, *s
	}
	for i, run := range other.rows {
		s.cover(other.firstRow+i, run)
	}
	s.last, s.next = append(s.last, other.last...), append(s.next, other.next...)
}

func (s *shadow) rowSpan() span { return span{s.firstRow, s.firstRow + len(s.rows)} }

// length is the distance run over some rows.
func (f *finder) length(rows span) float64 {
	first := f.row(max(rows.from, f.oldest()))
	return f.row(max(rows.to-1, f.oldest())).along - first.along + first.length
}

// settle judges the shadows, and returns the objects, that the imagery has moved far enough past or that began by
// the cutoff.
func (f *finder) settle(cutoff time.Duration) (found []object) {
	behind := func(rows span) float64 { return f.length(span{rows.to - 1, f.count}) }
	f.closed = slices.DeleteFunc(f.closed, func(s *shadow) bool {
		if f.began(s.rowSpan()) > cutoff && behind(s.rowSpan()) < surround {
			return false
		}
		if o, is := f.judge(s); is {
			f.gather(o)
		}
		return true
	})
	f.objects = slices.DeleteFunc(f.objects, func(o object) bool {
		nearlyForgotten := o.rows.from < f.oldest()+keptRows/8 && f.count > keptRows/2+o.rows.from
		if f.began(o.rows) > cutoff && !nearlyForgotten && (behind(o.rows) < surround+f.joiningGap(o.rows) || f.mayGrow(&o)) {
			return false
		}
		found = append(found, o)
		return true
	})
	return found
}

// undecided tells whether a shadow or an object that has not been returned yet lies by a spot.
func (f *finder) undecided(spot *object) bool {
	return f.mayGrow(spot) || slices.ContainsFunc(f.objects, func(o object) bool { return f.adjoin(o.rows, o.whole(), spot.rows, spot.body) })
}

// mayGrow tells whether a shadow that has not been judged yet lies by an object.
func (f *finder) mayGrow(o *object) bool {
	beside := func(s *shadow) bool { return f.adjoin(o.rows, o.whole(), s.rowSpan(), s.columns) }
	return slices.ContainsFunc(f.open, beside) || slices.ContainsFunc(f.closed, beside)
}
