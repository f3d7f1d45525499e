// Package swath turns the measured track of a working sonar into passes. Nothing else ever marks water as searched.
package swath

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	longestGap    = 1100 * time.Millisecond // between two positions that a straight line may join
	slowHeartbeat = 10 * time.Second        // a radio with a longer interval cannot carry a detailed track
	speedMargin   = 1.1                     // a vehicle this much over its survey speed is in transit
)

// Config describes the sonar and the vehicle.
type Config struct{ Swath, Speed, TransitSpeed float64 }

// Sink takes the recorder's passes.
type Sink interface {
	// Commit shares a finished pass with the fleet.
	Commit(coverage.Pass)
	// Preview puts the newest part of the open pass on this vehicle's own map.
	Preview(coverage.Pass)
}

// Input is what the recorder needs at each step.
type Input struct {
	Now       time.Duration
	Estimate  localiser.Estimate
	Cover     sonar.Cover
	Surveying bool          // Shoal is steering the vehicle on a survey that is not yet finished
	Heartbeat time.Duration // the radio's interval
}

// Recorder keeps the open pass, and commits it from time to time.
type Recorder struct {
	config    Config
	chart     *geo.Chart
	sink      Sink
	open      *coverage.Recorder
	footprint coverage.Footprint
	searching bool

	unconfirmed                       []sample // positions reached since the sonar was last heard
	sampledAt, committedAt, previewAt time.Duration
}

type sample struct {
	at       time.Duration
	position geo.Vec
}

// New returns a recorder with no open pass.
func New(chart *geo.Chart, config Config, sink Sink) *Recorder {
	return &Recorder{config: config, chart: chart, sink: sink, open: coverage.NewRecorder(chart)}
}

// Footprint returns the ground that the sonar searches at present, narrowed by the error in the position.
func (r *Recorder) Footprint() coverage.Footprint { return r.footprint }

// Searching tells whether the water that is passing now counts as searched.
func (r *Recorder) Searching() bool { return r.searching }

// Open returns the pass that has not been committed yet, if there is one.
func (r *Recorder) Open() (coverage.Pass, bool) { return r.open.Open() }

// Step extends the open pass.
func (r *Recorder) Step(in Input) {
	slack := 0.0
	if in.Heartbeat > slowHeartbeat { // give up a little swath for a track with fewer corners
		slack = min(1.5*in.Estimate.Error, r.chart.Size/32)
	}
	seen := coverage.Footprint{Radius: min(r.config.Swath/2, in.Cover.Reach), Blind: in.Cover.Blind, Abeam: in.Cover.Abeam}
	r.footprint = seen.Narrowed(in.Estimate.Error + slack)
	inTransit := r.config.TransitSpeed != r.config.Speed && in.Estimate.Velocity.Len() > speedMargin*r.config.Speed
	r.searching = in.Surveying && in.Estimate.Trusted && in.Cover.Lapse == sonar.Sensing && !inTransit
	if !r.searching || in.Now-r.sampledAt > longestGap {
		r.Finish()
		r.unconfirmed = r.unconfirmed[:0]
	}
	if !r.searching {
		return
	}
	if in.Estimate.Fresh {
		r.unconfirmed, r.sampledAt = append(r.unconfirmed, sample{in.Estimate.At, in.Estimate.Position}), in.Now
	}
	if r.open.Slack = slack; !r.confirm(in.Now, in.Cover.Heard) {
		return
	}
	// On a slow radio, long passes take less airtime.
	if in.Now-r.committedAt >= max(15*time.Second, 6*in.Heartbeat) || r.open.Differs(r.footprint) {
		r.Commit(in.Now)
	} else if in.Now-r.previewAt >= time.Second {
		r.previewAt = in.Now
		r.preview()
	}
}

// confirm adds the positions that the sonar has reported since, and tells whether there were any. A sonar is
// known to have stopped only some time after it has, so each position waits for a later ping.
func (r *Recorder) confirm(now, heard time.Duration) bool {
	count := 0
	for ; count < len(r.unconfirmed) && r.unconfirmed[count].at <= heard; count++ {
		if r.open.Corners() == 0 {
			r.committedAt = now
		}
		r.open.Add(r.unconfirmed[count].position, r.footprint)
	}
	r.unconfirmed = slices.Delete(r.unconfirmed, 0, count)
	return count > 0
}

// preview draws the end of the open pass narrow enough to lie within whatever is committed for it later, so
// that every vehicle's map still comes out the same.
func (r *Recorder) preview() {
	pass, ok := r.open.Open()
	if !ok {
		return
	}
	pass.Path = pass.Path[max(0, len(pass.Path)-4):]
	last := len(pass.Path) - 1
	if reach := 2 * r.config.TransitSpeed; pass.Path[last].Dist(pass.Path[last-1]) > reach {
		pass.Path = pass.Path[last-1:]
		pass.Path[0] = pass.Path[1].Add(pass.Path[0].Sub(pass.Path[1]).Unit().Scale(reach))
	}
	pass.Footprint = pass.Narrowed(4*r.chart.Grain() + 2*r.open.Slack)
	r.sink.Preview(pass)
}

// Commit hands over the open pass, and begins the next where it ended.
func (r *Recorder) Commit(now time.Duration) {
	r.committedAt = now
	if pass, ok := r.open.Cut(r.footprint); ok {
		r.sink.Commit(pass)
	}
}

// Finish hands over the open pass, and leaves a break after it.
func (r *Recorder) Finish() {
	if pass, ok := r.open.Finish(); ok {
		r.sink.Commit(pass)
	}
}
