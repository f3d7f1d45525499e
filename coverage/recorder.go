package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Recorder turns measured positions and headings into passes of few points. Each pass's footprint is narrowed by
// the most that its points can differ from the track, so it never covers water that the track did not.
type Recorder struct {
	// Slack is how much further a straight piece may stray from the track. Yaw is the share of a side-scan's reach by
	// which the end of a beam may stray besides, as the bow swings. The caller must have taken both off the footprint.
	Slack, Yaw float64
	Extra      float64 // that the open pass is to be given; see Pass

	chart     *geo.Chart
	footprint Footprint
	widest    float64 // the largest breadth that the open pass has met
	path      []fix   // the open pass's corners so far
	since     []fix   // the fixes after the last corner
}

type fix struct{ position, heading geo.Vec }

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

// breadth returns how much ground each side sees.
func (f Footprint) breadth() float64 { return f.Radius - f.Blind }

// Add extends the open pass to a position that was reached with the sonar working. The pass keeps
// the narrowest footprint that it has met.
func (r *Recorder) Add(position, heading geo.Vec, footprint Footprint) {
	const leastSwing = 0.05 // radians; a vehicle that turns on the spot still sweeps its beams round
	next := fix{position: position}
	if footprint = Recorded(r.chart, footprint); footprint.Abeam {
		next.heading = heading
	}
	if len(r.path) == 0 || footprint.Abeam != r.footprint.Abeam { // fixes without headings cannot join those with
		r.path, r.since = r.path[:0], r.since[:0]
		r.path, r.footprint, r.widest = append(r.path, next), footprint, footprint.breadth()
		return
	}
	r.widest = max(r.widest, footprint.breadth())
	r.footprint = Footprint{Radius: min(r.footprint.Radius, footprint.Radius), Blind: max(r.footprint.Blind, footprint.Blind), Abeam: footprint.Abeam}
	if len(r.since) > 0 && !r.straightTo(next) {
		r.path, r.since = append(r.path, r.since[len(r.since)-1]), r.since[:0]
	}
	if last := r.last(); position.Dist(last.position) >= r.chart.Grain() || next.heading.Dist(last.heading) > leastSwing {
		r.since = append(r.since, next)
	}
}

func (r *Recorder) last() fix {
	if len(r.since) > 0 {
		return r.since[len(r.since)-1]
	}
	return r.path[len(r.path)-1]
}

// straightTo tells whether one piece from the last corner to end can stand for all the fixes between.
func (r *Recorder) straightTo(end fix) bool {
	start := r.path[len(r.path)-1]
	chord, tolerance := geo.Segment{A: start.position, B: end.position}, recorderTolerance*r.chart.Grain()+r.Slack
	if slices.ContainsFunc(r.since, func(f fix) bool { return chord.DistSquared(f.position) > tolerance*tolerance }) {
		return false
	}
	if !r.footprint.Abeam {
		return true
	}
	// A piece is credited with the ground between the beams at its ends, so the edges of that are straight too.
	const widestSwing = 0.5 // radians
	f, spare := r.footprint, tolerance+float64(r.Yaw*r.footprint.Radius)
	straight := func(toPort, tolerance float64) bool {
		return toPort == 0 || r.edgeIsStraight(start, end, toPort, tolerance)
	}
	return end.heading.Dist(start.heading) <= widestSwing &&
		straight(f.Radius+max(r.Extra, 0), spare) && straight(-f.Radius+min(r.Extra, 0), spare) &&
		straight(f.Blind, tolerance) && straight(-f.Blind, tolerance)
}

// edgeIsStraight tells whether the point that is some metres to port has kept to one line between two fixes. The
// tolerance is measured along the beam.
func (r *Recorder) edgeIsStraight(start, end fix, toPort, tolerance float64) bool {
	const leastLead = 0.3 // a point that moves nearly along the beam marks no edge
	at := func(f fix) geo.Vec { return f.position.Add(f.heading.Left().Scale(toPort)) }
	from := at(start)
	along := at(end).Sub(from).Unit()
	lead := func(f fix) float64 { return math.Abs(along.Dot(f.heading)) }
	return min(lead(start), lead(end)) > leastLead && !slices.ContainsFunc(r.since, func(f fix) bool {
		return math.Abs(along.Cross(at(f).Sub(from))) > tolerance*lead(f)
	})
}

// Corners returns how many points the open pass has.
func (r *Recorder) Corners() int { return len(r.path) + min(len(r.since), 1) }

// Differs tells whether a footprint is so unlike the open pass's that it deserves a pass of its own.
func (r *Recorder) Differs(footprint Footprint) bool {
	return len(r.path) > 0 && math.Abs(Recorded(r.chart, footprint).breadth()-r.footprint.breadth()) > r.noticeable()
}

// Narrows tells whether adding a footprint would take noticeably from water that the open pass has covered.
func (r *Recorder) Narrows(footprint Footprint) bool {
	return len(r.path) > 0 && r.widest-Recorded(r.chart, footprint).breadth() > r.noticeable()
}

func (r *Recorder) noticeable() float64 { return 3 * r.chart.Grain() }

// Open returns the pass so far, and whether it has any length.
func (r *Recorder) Open() (Pass, bool) {
	if r.Corners() < 2 {
		return Pass{}, false
	}
	pass := Pass{Footprint: r.footprint}
	for _, f := range slices.Concat(r.path, r.since[max(0, len(r.since)-1):]) {
		pass.Path = append(pass.Path, SpotOf(f.position, r.chart.Grain()).Place(r.chart.Grain()))
		if pass.Abeam {
			pass.Headings = append(pass.Headings, f.heading)
		}
	}
	return pass, pass.Radius > pass.Blind
}

// Cut returns the open pass and starts the next, with the given footprint, where it ended.
func (r *Recorder) Cut(next Footprint) (Pass, bool) {
	pass, ok := r.Open()
	if len(r.path) > 0 {
		end := r.last()
		r.path, r.since, r.footprint = append(r.path[:0], end), r.since[:0], Recorded(r.chart, next)
		r.widest = r.footprint.breadth()
	}
	return pass, ok
}

// Finish returns the open pass and leaves a break before the next.
func (r *Recorder) Finish() (Pass, bool) {
	pass, ok := r.Open()
	r.path, r.since = r.path[:0], r.since[:0]
	return pass, ok
}
