// Package swath turns the measured track of a working sonar into passes. Nothing else ever marks water as searched.
//
// A position waits twice before it joins a pass. First it waits for a later ping, because a sonar is known to have
// stopped only some time after it has. Then it waits until the detector has reported on the echoes from there, so
// that a vehicle which dies cannot leave water credited without its sightings. During that second wait the position
// is already on the vehicle's own map, so that its planner does not send it back there. Those previews are
// withdrawn when the run ends, which leaves the vehicle with just what the fleet can work out from its passes.
package swath

import (
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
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
	// Commit gives a finished pass its time, and shares it with the fleet.
	Commit(record.Swept)
	// Preview puts the newest piece of track on this vehicle's own map.
	Preview(record.Swept)
	// Withdraw takes every preview off that map.
	Withdraw()
}

// Input is what the recorder needs at each step.
type Input struct {
	Now       time.Duration
	Estimate  localiser.Estimate
	Cover     sonar.Cover
	Surveying bool            // Shoal is steering the vehicle on a survey that is not yet finished
	Heartbeat time.Duration   // the radio's interval
	Revision  record.Revision // of the tasking
	Second    int             // of the survey
	MayMiss   bool            // the sonar has a chance of missing a target, so it matters which looks are separate
}

// Recorder keeps the open pass, and commits it from time to time.
type Recorder struct {
	config    Config
	chart     *geo.Chart
	sink      Sink
	open      *coverage.Recorder
	previews  previewer
	looks     *lookTimer
	latest    sample  // what the sonar sees now
	added     sample  // the last that joined the open pass
	extra     float64 // the least of the open pass
	error     float64 // the greatest of the open pass
	since     int     // the earliest of the open pass
	continues bool    // the open pass begins where one that was committed ends
	searching bool

	lastFix                sample
	moved                  float64  // the most that any part of a side-scan's beams can have, since its last new position
	unheard                []sample // positions reached since the sonar was last heard
	unexamined             []sample // positions that the detector has yet to report on
	sampledAt, committedAt time.Duration
}

type sample struct {
	at        time.Duration
	position  geo.Vec
	heading   geo.Vec
	footprint coverage.Footprint
	extra     float64
	error     float64 // in the position; 0 unless the sonar is a side-scan
	revision  record.Revision
	since     int  // see record.Swept
	last      bool // the pass ends here
}

// New returns a recorder with no open pass.
func New(chart *geo.Chart, config Config, sink Sink) *Recorder {
	return &Recorder{config: config, chart: chart, sink: sink, open: coverage.NewRecorder(chart), previews: newPreviewer(chart, sink), looks: newLookTimer(config.Swath / 2)}
}

// Footprint returns the ground that the sonar searches at present, narrowed by the error in the position.
func (r *Recorder) Footprint() coverage.Footprint { return r.latest.footprint }

// Searching tells whether the water that is passing now counts as searched.
func (r *Recorder) Searching() bool { return r.searching }

// Open returns the pass that has not been committed yet, if there is one.
func (r *Recorder) Open() (record.Swept, bool) {
	pass, ok := r.open.Open()
	return r.describe(pass), ok
}

func (r *Recorder) describe(pass coverage.Pass) record.Swept {
	pass.Extra, pass.Error = r.extra, r.error
	return record.Swept{Pass: pass, Since: r.since, Revision: r.added.revision}
}

// Step extends the open pass.
func (r *Recorder) Step(in Input) {
	r.open.Slack, r.open.Yaw = r.tolerances(in)
	seen := coverage.Footprint{Radius: r.stepped(in.Cover.Reach), Blind: in.Cover.Blind, Abeam: in.Cover.Abeam}
	room := r.config.Swath/2 - seen.Radius
	r.latest = sample{footprint: r.credited(seen, in.Estimate.Error), extra: (1 - 2*r.open.Yaw) * max(-room, min(in.Cover.Extra, room)), revision: in.Revision}
	inTransit := r.config.TransitSpeed != r.config.Speed && in.Estimate.Velocity.Len() > speedMargin*r.config.Speed
	r.searching = in.Surveying && in.Estimate.Trusted && in.Cover.Lapse == sonar.Sensing && !inTransit
	if !r.searching || in.Now-r.sampledAt > longestGap {
		r.endPass()
	}
	if since := r.timeLooks(in); r.searching && in.Estimate.Fresh {
		r.takeFix(in, since)
	}
	r.takeHeard(in.Cover)
	// On a slow radio, long passes take less airtime.
	if r.takeExamined(in.Now, in.Cover.Examined) && (in.Now-r.committedAt >= max(15*time.Second, 6*in.Heartbeat) || r.open.Differs(r.added.footprint)) {
		r.Commit(in.Now)
	}
	if r.open.Corners() == 0 && len(r.unexamined) == 0 {
		r.previews.withdraw()
	}
}

// tolerances returns the recorder's Slack and Yaw. Each gives up a little swath for a track with fewer corners.
func (r *Recorder) tolerances(in Input) (slack, yaw float64) {
	const steady, crabbing, sparing = 0.004, 0.05, 0.015
	const turnSlack = 0.005 // of the swath; it lets a turn be told in pieces of 25° or so
	if in.Cover.Abeam {     // the more a bow points off the track, the more its swings matter
		yaw = steady + crabbing*min(1, math.Round(4*in.Estimate.Drift.Len()/r.config.Speed)/4)
	}
	if in.Heartbeat > slowHeartbeat {
		if slack = min(1.5*in.Estimate.Error, r.chart.Size/32); in.Cover.Abeam {
			slack, yaw = max(slack, turnSlack*r.config.Swath), yaw+sparing
		}
	}
	return slack, yaw
}

// stepped rounds a reach down to one of a few values, since on a slope every fix would otherwise begin a new pass.
func (r *Recorder) stepped(reach float64) float64 {
	const step = 0.94
	full := r.config.Swath / 2
	if reach >= full || reach <= 0 {
		return max(0, min(reach, full))
	}
	return full * math.Pow(step, math.Ceil(math.Log(reach/full)/math.Log(step)))
}

// credited narrows what the sonar sees by the position error, and by the recorder's tolerances.
func (r *Recorder) credited(seen coverage.Footprint, positionError float64) coverage.Footprint {
	seen.Radius *= 1 - r.open.Yaw
	return seen.Narrowed(positionError + r.open.Slack)
}

// timeLooks follows the sonar whether or not it earns credit. It returns when the looks that it is having began, or 0.
func (r *Recorder) timeLooks(in Input) (since int) {
	e := in.Estimate
	if !in.MayMiss || !e.Trusted || !e.Fresh {
		return 0
	}
	return r.looks.add(sonarPose{at: e.At, second: in.Second, position: e.Position, heading: e.Heading, error: e.Error, abeam: in.Cover.Abeam})
}

// takeFix queues the vehicle's position. A side-scan that lies still keeps the position that it had, since the noise in
// new ones would look like a beam that sweeps to and fro.
func (r *Recorder) takeFix(in Input, since int) {
	next := sample{at: in.Estimate.At, position: in.Estimate.Position, heading: in.Estimate.Heading, since: since}
	if in.Cover.Abeam {
		next.error = in.Estimate.Error
		r.moved += in.Estimate.Velocity.Len()*(in.Now-r.sampledAt).Seconds() + r.latest.footprint.Radius*next.heading.Dist(r.lastFix.heading)
		if r.moved < r.chart.Grain() {
			next.position, next.heading, next.error = r.lastFix.position, r.lastFix.heading, r.lastFix.error
		} else {
			r.moved = 0
		}
	}
	r.sampledAt, r.lastFix, r.unheard = in.Now, next, append(r.unheard, next)
}

// endPass leaves a break after the last position that the sonar was heard at.
func (r *Recorder) endPass() {
	r.unheard, r.moved = r.unheard[:0], math.Inf(1)
	r.previews.endRun()
	if waiting := len(r.unexamined); waiting > 0 {
		r.unexamined[waiting-1].last = true
	} else {
		r.Finish()
	}
}

func (r *Recorder) takeHeard(cover sonar.Cover) {
	count := 0
	for ; count < len(r.unheard) && r.unheard[count].at <= cover.Heard; count++ {
		next := r.unheard[count]
		next.footprint, next.extra, next.revision = r.latest.footprint, r.latest.extra, r.latest.revision
		r.previews.add(next, r.open.Slack, r.open.Yaw)
		r.unexamined = append(r.unexamined, next)
	}
	r.unheard = slices.Delete(r.unheard, 0, count)
}

// takeExamined adds positions to the open pass, and tells whether there were any.
func (r *Recorder) takeExamined(now, examined time.Duration) bool {
	count := 0
	for ; count < len(r.unexamined) && r.unexamined[count].at <= examined; count++ {
		next := r.unexamined[count]
		switch {
		case r.open.Corners() == 0:
			r.committedAt, r.extra, r.error, r.since = now, next.extra, 0, next.since
		case next.revision != r.added.revision:
			r.Commit(now)
		}
		if r.added.footprint = next.footprint; r.open.Narrows(next.footprint) { // what was previewed must stay covered
			r.Commit(now)
		}
		r.added, r.error, r.extra = next, max(r.error, next.error), max(min(r.extra, 0), min(next.extra, max(r.extra, 0)))
		r.since, r.open.Extra = min(r.since, next.since), r.extra
		if r.open.Add(next.position, next.heading, next.footprint); next.last {
			r.Finish()
		}
	}
	r.unexamined = slices.Delete(r.unexamined, 0, count)
	return count > 0
}

// Commit hands over the open pass, and begins the next where it ended.
func (r *Recorder) Commit(now time.Duration) {
	r.committedAt = now
	if pass, ok := r.open.Cut(r.added.footprint); ok {
		r.sink.Commit(r.describe(pass))
		r.continues = true
	}
	r.extra, r.error, r.since = r.added.extra, r.added.error, r.added.since
}

// Finish hands over the open pass, and leaves a break after it. It spares the radio a side-scan's whole run if that is
// too short to credit anything, since the map leaves out a strip at each end.
func (r *Recorder) Finish() {
	pass, ok := r.open.Finish()
	if ok && (r.continues || !pass.Abeam || geo.PathLength(pass.Path) > 2*(r.chart.SquareSize()+r.error)) {
		r.sink.Commit(r.describe(pass))
	}
	r.continues = false
}
