package detect

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// search finds the objects in one side's normalised rows, in two ways at once.
//
// The network says where the mine-sized objects are, and how probable each is. The finder outlines every shadow that has
// a highlight before it. An outline gives its size to the object that the network sees there. One that is too large for
// the network's window, such as a wreck's, is reported by itself, and any weaker peak within it is dropped.
// The two reach a place at different times, so each one's results wait for the other's.
type search struct {
	finder   *finder
	scanner  *recognise.Scanner
	peaks    []recognise.Peak // waiting for the outlines around them
	outlines []object         // waiting for the peaks within them
}

func newSearch(model *recognise.Model, threshold float64, columns int, cell float64, port bool) *search {
	return &search{finder: newFinder(columns, cell, port), scanner: recognise.NewScanner(model, columns, threshold)}
}

func (s *search) take(r row) []find {
	s.peaks = append(s.peaks, s.scanner.Take(r.shown(s.finder.cell, s.finder.port).InPixels())...)
	return s.settle(s.finder.take(r), math.MinInt64)
}

// reportUpTo reports on every echo up to a time, without waiting for more imagery.
func (s *search) reportUpTo(cutoff time.Duration) []find {
	if s.beganAt(s.scanner.Pending(), cutoff+1) <= cutoff {
		s.peaks = append(s.peaks, s.scanner.Hurry()...)
	}
	return s.settle(s.finder.reportUpTo(cutoff), cutoff)
}

// oldestPending returns the time of the oldest row in which an object may yet be reported, or now if there is none.
func (s *search) oldestPending(now time.Duration) time.Duration {
	now = min(s.finder.oldestPending(now), s.beganAt(s.scanner.Pending(), now))
	for _, p := range s.peaks {
		now = min(now, s.finder.began(s.spot(p).rows))
	}
	return now
}

// beganAt returns the time of the row that is some pixels along, or now if the imagery has not come that far.
func (s *search) beganAt(pixels float64, now time.Duration) time.Duration {
	if number := s.finder.rowAt(pixels * s.finder.cell); number < s.finder.count {
		return s.finder.row(number).began
	}
	return now
}

// spot returns the pixel at a peak, as an object.
func (s *search) spot(p recognise.Peak) object {
	f := s.finder
	number, column := min(f.rowAt(p.Along*f.cell), f.count-1), min(int(p.Across), f.columns-1)
	return object{rows: span{number, number + 1}, body: span{column, column + 1}, shade: span{column, column + 1}}
}

// settle takes new outlines, and reports the large ones and the peaks that need wait no longer.
func (s *search) settle(outlines []object, cutoff time.Duration) (found []find) {
	f := s.finder
	for _, o := range outlines {
		if f.large(&o) {
			found = append(found, f.describe(&o, largeConfidence(o.evidence)))
		}
	}
	s.outlines = append(s.outlines, outlines...)
	s.peaks = slices.DeleteFunc(s.peaks, func(p recognise.Peak) bool {
		spot := s.spot(p)
		if f.began(spot.rows) > cutoff && spot.rows.from > f.count-longestRun && f.undecided(&spot) {
			return false
		}
		if report, is := s.report(p, spot); is {
			found = append(found, report)
		}
		return true
	})
	if len(s.peaks) == 0 {
		passed := f.rowAt(s.scanner.Pending()*f.cell - mostJoiningGap)
		s.outlines = slices.DeleteFunc(s.outlines, func(o object) bool { return o.rows.to < passed })
	}
	return found
}

// report describes the object at a peak. It returns false if that is part of a large one.
func (s *search) report(p recognise.Peak, spot object) (find, bool) {
	f := s.finder
	measured := f.brightPatch(spot)
	for _, o := range s.outlines {
		switch {
		case f.large(&o) && largeConfidence(o.evidence) >= p.Probability && f.adjoin(o.rows, o.whole(), spot.rows, spot.body):
			return find{}, false
		case f.length(o.rows) < largestSmall && o.evidence > measured.evidence && f.within(o.rows, o.body, spot.rows, spot.body, sameBody):
			measured = o
		}
	}
	found := f.describe(&measured, p.Probability)
	found.at = f.row(spot.rows.from).at
	found.Offset.Y = math.Copysign(p.Across*f.cell, found.Offset.Y)
	return found, true
}

const (
	sameBody     = 0.6 // metres from a peak within which an outline's highlight is the same object's
	largestSmall = 5.0 // metres

	// A large object is at least this long, this high and this clear. Lesser outlines are mostly rocks, and the bands beside the track.
	leastLargeLength, leastLargeHeight, leastLargeEvidence = 3.5, 0.4, 16.0
)

func (f *finder) large(o *object) bool {
	tall := o.height >= leastLargeHeight || o.height == 0 // It is 0 when the altitude is unknown.
	return f.length(o.rows) >= leastLargeLength && tall && o.evidence >= leastLargeEvidence
}

// largeConfidence rises from a half, at the least evidence, towards 1. No labelled wrecks were at hand to calibrate it.
func largeConfidence(evidence float64) float64 {
	return confidence(math.Pow(evidence/leastLargeEvidence, 4), 1)
}
