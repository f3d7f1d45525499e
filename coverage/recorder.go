package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Recorder turns measured positions into passes of few points. Each pass's footprint is narrowed by the most
// that its points can differ from the track, so it never covers water that the track did not.
type Recorder struct {
	// Slack is how much further a straight piece may stray from the track. The caller must have taken it off
	// the footprint.
	Slack float64

	chart     *geo.Chart
	footprint Footprint
	widest    float64   // the largest radius that the open pass has met
	path      []geo.Vec // the open pass's corners so far
	since     []geo.Vec // the positions after the last corner
}

// recorderTolerance is how many grains a straight piece may stray from the track. Rounding adds under one more.
const recorderTolerance = 1.25

// NewRecorder returns a recorder that rounds to the chart's grain.
func NewRecorder(chart *geo.Chart) *Recorder { return &Recorder{chart: chart} }

// Recorded returns the footprint that passes get when the sonar's own is b.
func Recorded(chart *geo.Chart, b Footprint) Footprint {
	grain := chart.Grain()
	b = b.Narrowed((recorderTolerance + 0.75) * grain)
	b.Radius = math.Floor(b.Radius/grain+1e-6) * grain
	b.Blind = math.Ceil(b.Blind/grain-1e-6) * grain
	return b
}

// Add extends the open pass to a position that was reached with the sonar working. The pass keeps
// the narrowest footprint that it has met.
func (r *Recorder) Add(position geo.Vec, footprint Footprint) {
	footprint = Recorded(r.chart, footprint)
	if len(r.path) == 0 {
		r.path, r.footprint, r.widest = append(r.path, position), footprint, footprint.Radius
		return
	}
	r.widest = max(r.widest, footprint.Radius)
	r.footprint = Footprint{Radius: min(r.footprint.Radius, footprint.Radius), Blind: max(r.footprint.Blind, footprint.Blind), Abeam: footprint.Abeam}
	if len(r.since) > 0 && !r.straightTo(position) {
		r.path, r.since = append(r.path, r.since[len(r.since)-1]), r.since[:0]
	}
	if position.Dist(r.last()) >= r.chart.Grain() {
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
	chord, tolerance := geo.Segment{A: r.path[len(r.path)-1], B: position}, recorderTolerance*r.chart.Grain()+r.Slack
	return !slices.ContainsFunc(r.since, func(p geo.Vec) bool { return chord.DistSquared(p) > tolerance*tolerance })
}

// Corners returns how many points the open pass has.
func (r *Recorder) Corners() int { return len(r.path) + min(len(r.since), 1) }

// Differs tells whether a footprint is so unlike the open pass's that it deserves a pass of its own.
func (r *Recorder) Differs(footprint Footprint) bool {
	return len(r.path) > 0 && math.Abs(Recorded(r.chart, footprint).Radius-r.footprint.Radius) > 3*r.chart.Grain()
}

// Narrows tells whether adding a footprint would take noticeably from water that the open pass has covered.
func (r *Recorder) Narrows(footprint Footprint) bool {
	return len(r.path) > 0 && r.widest-Recorded(r.chart, footprint).Radius > 3*r.chart.Grain()
}

// Open returns the pass so far, and whether it has any length.
func (r *Recorder) Open() (Pass, bool) {
	if r.Corners() < 2 {
		return Pass{}, false
	}
	pass := Pass{Path: slices.Concat(r.path, r.since[max(0, len(r.since)-1):]), Footprint: r.footprint}
	for i, p := range pass.Path {
		pass.Path[i] = SpotOf(p, r.chart.Grain()).Place(r.chart.Grain())
	}
	return pass, pass.Radius > pass.Blind
}

// Cut returns the open pass and starts the next, with the given footprint, where it ended.
func (r *Recorder) Cut(next Footprint) (Pass, bool) {
	pass, ok := r.Open()
	if len(r.path) > 0 {
		end := r.last()
		r.path, r.since, r.footprint = append(r.path[:0], end), r.since[:0], Recorded(r.chart, next)
		r.widest = r.footprint.Radius
	}
	return pass, ok
}

// Finish returns the open pass and leaves a break before the next.
func (r *Recorder) Finish() (Pass, bool) {
	pass, ok := r.Open()
	r.path, r.since = r.path[:0], r.since[:0]
	return pass, ok
}
