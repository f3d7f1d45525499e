package coverage

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// Recorder turns measured positions into strokes of few points. Each stroke's brush is narrowed by the most
// that its points can differ from the track, so it never covers water that the track did not.
type Recorder struct {
	// Slack is how much further a straight piece may stray from the track. The caller must have taken it off
	// the brush.
	Slack float64

	grain float64
	brush Footprint
	path  []geo.Vec // the open stroke's corners so far
	since []geo.Vec // the positions after the last corner
}

// recorderTolerance is how many grains a straight piece may stray from the track. Rounding adds under one more.
const recorderTolerance = 1.25

// NewRecorder returns a recorder that rounds to the chart's grain.
func NewRecorder(chart *geo.Chart) *Recorder { return &Recorder{grain: chart.Grain()} }

// Recorded returns the brush that strokes get when the sonar's own is b.
func Recorded(chart *geo.Chart, b Footprint) Footprint { return recorded(chart.Grain(), b) }

func recorded(grain float64, b Footprint) Footprint {
	b = b.Narrowed((recorderTolerance + 0.75) * grain)
	b.Radius = math.Floor(b.Radius/grain+1e-6) * grain
	b.Blind = math.Ceil(b.Blind/grain-1e-6) * grain
	return b
}

// Add extends the open stroke to a position that was reached with the sonar working. The stroke keeps
// the narrowest brush that it has met.
func (r *Recorder) Add(position geo.Vec, brush Footprint) {
	brush = recorded(r.grain, brush)
	if len(r.path) == 0 {
		r.path, r.brush = append(r.path, position), brush
		return
	}
	r.brush = Footprint{Radius: min(r.brush.Radius, brush.Radius), Blind: max(r.brush.Blind, brush.Blind), Abeam: brush.Abeam}
	if len(r.since) > 0 && !r.straightTo(position) {
		r.path, r.since = append(r.path, r.since[len(r.since)-1]), r.since[:0]
	}
	if position.Dist(r.last()) >= r.grain {
		r.since = append(r.since, position)
	}
}

func (r *Recorder) last() geo.Vec {
	if len(r.since) > 0 {
		return r.since[len(r.since)-1]
	}
	return r.path[len(r.path)-1]
}

func (r *Recorder) straightTo(position geo.Vec) bool {
	chord, tolerance := geo.Segment{A: r.path[len(r.path)-1], B: position}, recorderTolerance*r.grain+r.Slack
	for _, p := range r.since {
		if chord.DistSquared(p) > tolerance*tolerance {
			return false
		}
	}
	return true
}

// Corners returns how many points the open stroke has.
func (r *Recorder) Corners() int { return len(r.path) + min(len(r.since), 1) }

// Differs tells whether a brush is so unlike the open stroke's that it deserves a stroke of its own.
func (r *Recorder) Differs(brush Footprint) bool {
	return len(r.path) > 0 && math.Abs(recorded(r.grain, brush).Radius-r.brush.Radius) > 3*r.grain
}

// Open returns the stroke so far, and whether it has any length.
func (r *Recorder) Open() (Pass, bool) {
	if r.Corners() < 2 {
		return Pass{}, false
	}
	stroke := Pass{Path: make([]geo.Vec, 0, r.Corners()), Footprint: r.brush}
	for _, p := range r.path {
		stroke.Path = append(stroke.Path, r.rounded(p))
	}
	if len(r.since) > 0 {
		stroke.Path = append(stroke.Path, r.rounded(r.last()))
	}
	return stroke, stroke.Radius > stroke.Blind
}

func (r *Recorder) rounded(p geo.Vec) geo.Vec { return SpotOf(p, r.grain).Place(r.grain) }

// Cut returns the open stroke and starts the next, with the given brush, where it ended.
func (r *Recorder) Cut(next Footprint) (Pass, bool) {
	stroke, ok := r.Open()
	if len(r.path) > 0 {
		end := r.last()
		r.path, r.since, r.brush = append(r.path[:0], end), r.since[:0], recorded(r.grain, next)
	}
	return stroke, ok
}

// Finish returns the open stroke and leaves a break before the next.
func (r *Recorder) Finish() (Pass, bool) {
	stroke, ok := r.Open()
	r.path, r.since = r.path[:0], r.since[:0]
	return stroke, ok
}
