// Package mosaic paints side-scan pings on a north-up grid, in bounded memory.
//
// A Side takes one side's pings, with the place from which each was made. It turns slant ranges into distances over the
// ground, and joins pings into footprints that are at least about a pixel long. It then divides out the sonar's gain,
// and paints each footprint on a Canvas, which keeps on disk the tiles that do not fit in memory.
package mosaic

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Look is one side of one ping, and where it was made.
type Look struct {
	At    time.Duration
	Frame *geo.Frame
	From  geo.Vec // the transducer
	Abeam geo.Vec // the unit vector along which it looks

	Trace       sonar.Trace
	Altitude    float64 // 0 if unknown
	GroundRange bool    // the trace's ranges are horizontal already
}

// ground returns the distance over a level bottom of an echo at some range.
func (l *Look) ground(slant float64) float64 {
	return math.Sqrt(max(slant*slant-l.drop()*l.drop(), 0))
}

// drop returns the vertical part of the trace's ranges.
func (l *Look) drop() float64 {
	if l.GroundRange {
		return 0
	}
	return l.Altitude
}

// footprint is the ground between two looks, and its echoes.
type footprint struct {
	first, last Look      // without their samples
	near, far   float64   // the distances over the ground that every ping in it covers
	cell        float64   // the width of each of the levels
	levels      []float32 // mean amplitudes, from the track outwards
}

func (f *footprint) length() float64 { return f.first.From.Dist(f.last.From) }

// cells returns the range of the levels that hold echoes.
func (f *footprint) cells() (from, to int) {
	return int(math.Ceil(f.near / f.cell)), min(int(f.far/f.cell), len(f.levels))
}

const (
	// The ground between two pings that are further apart than these was not seen, and is left empty.
	longestPause = 2 * time.Second
	longestStep  = 3.0 // metres

	mostCells     = 4096
	mostAmplitude = 1e15 // a larger sample is a damaged one
)

// Side paints one side of one recording.
type Side struct {
	canvas *Canvas
	gain   gain
	making footprint
	begun  bool // making has its first look
	pings  int  // in making
	sums   []float64
	length float64
}

// NewSide returns a side that paints on a canvas.
func NewSide(canvas *Canvas) *Side {
	return &Side{canvas: canvas, gain: gain{paint: canvas.paint}}
}

// Length returns the metres of track that have given imagery.
func (s *Side) Length() float64 { return s.length }

// Add takes the next look. Painting lags by some tens of metres, until Flush.
func (s *Side) Add(look Look) error {
	if !s.loadSums(&look.Trace) {
		s.Break()
		return nil
	}
	look.Trace.Samples = nil
	last := &s.making.last
	tolerance := 0.02
	if look.GroundRange { // such a trace's end moves with the altitude
		tolerance = 0.25
	}
	if math.Abs(look.Trace.End-last.Trace.End) > tolerance*last.Trace.End { // another range setting has another gain
		if err := s.Flush(); err != nil {
			return err
		}
	}
	if !s.begun || look.Frame != last.Frame || look.At-last.At > longestPause || look.From.Dist(last.From) > longestStep {
		s.begin(look)
		return nil
	}
	s.accumulate(&look)
	if s.making.length() < 0.7*min(s.canvas.pixel, longestStep) {
		return nil
	}
	made := s.making
	for i := range made.levels {
		made.levels[i] /= float32(s.pings)
	}
	s.begin(look)
	if from, to := made.cells(); from >= to {
		return nil
	}
	s.length += made.length()
	return s.gain.add(made)
}

// Break leaves the ground between the last look and the next unpainted.
func (s *Side) Break() { s.begun = false }

// Flush paints all that is held back.
func (s *Side) Flush() error {
	s.Break()
	return s.gain.flush()
}

func (s *Side) begin(look Look) {
	cell := max(s.canvas.pixel, look.Trace.End/mostCells)
	s.making = footprint{first: look, last: look, far: math.Inf(1), cell: cell, levels: make([]float32, int(look.Trace.End/cell))}
	s.begun, s.pings = true, 0
}

// loadSums finds the sum of the samples before each one, and tells whether the trace holds any echo.
func (s *Side) loadSums(trace *sonar.Trace) bool {
	s.sums = append(s.sums[:0], 0)
	sum := 0.0
	for _, sample := range trace.Samples {
		if sample > 0 && sample < mostAmplitude {
			sum += float64(sample)
		}
		s.sums = append(s.sums, sum)
	}
	return sum > 0 && trace.Start >= 0 && trace.End > trace.Start
}

// accumulate adds to each level the mean of the loaded samples that fall on its ground.
func (s *Side) accumulate(look *Look) {
	f, trace, count := &s.making, &look.Trace, len(s.sums)-1
	f.last, f.near, f.far = *look, max(f.near, look.ground(trace.Start)), min(f.far, look.ground(trace.End))
	s.pings++
	perMetre, drop := float64(count)/(trace.End-trace.Start), look.drop()
	sumTo := func(ground float64) (place, sum float64) {
		place = min(max((math.Sqrt(ground*ground+drop*drop)-trace.Start)*perMetre, 0), float64(count))
		i := min(int(place), count-1)
		return place, s.sums[i] + (place-float64(i))*(s.sums[i+1]-s.sums[i])
	}
	inner, innerSum := sumTo(0)
	for i := range f.levels {
		outer, outerSum := sumTo(float64(i+1) * f.cell)
		if outer > inner {
			f.levels[i] += float32((outerSum - innerSum) / (outer - inner))
		}
		inner, innerSum = outer, outerSum
	}
}
