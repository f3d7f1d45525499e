// Package sensor simulates targets on the bottom, the sonar that finds them, and the range sensor.
package sensor

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

// Model describes a simulated sonar. With only Swath set it is ideal: it reports every target that comes
// within half a swath, once a pass, in its true place.
type Model struct {
	Swath       float64
	SideScan    bool    // it sees a target only as that passes abeam, and not in a hard turn
	Blind       float64 // the full width of the strip under the hull in which it sees nothing
	Miss        float64 // the chance that it misses a target on one pass
	FalseAlarms float64 // per km² swept
	Error       float64 // the radius that holds 19 in 20 of its position errors

	Given *curve.Curve  // optional; the chance of showing a target, in place of Miss
	Delay time.Duration // from seeing a target to reporting it, as a real detector waits for the pings that follow
}

// Noisy returns a side-scan with the faults of a real one.
func Noisy(swath float64) Model {
	return Model{Swath: swath, SideScan: true, Miss: 0.1, FalseAlarms: 20, Error: 2}
}

// Fit returns the settings of a vehicle that carries this sonar.
func (m Model) Fit() sonar.Fit { return sonar.Fit{Sources: []sonar.Source{{}}, Blind: m.Blind} }

// Curve returns what a vehicle is told of the sonar's chance of showing a target. It is nil if that misses nothing.
func (m Model) Curve() *curve.Curve {
	if m.Miss == 0 {
		return m.Given
	}
	return curve.Flat(1 - m.Miss)
}

// footprint returns the ground that the sonar sees where the depth sets no limit.
func (m Model) footprint() coverage.Footprint {
	return coverage.Footprint{Radius: m.Swath / 2, Blind: m.Blind / 2, Abeam: m.SideScan}
}

func (m Model) ideal() bool {
	return m.Miss == 0 && m.Given == nil && m.FalseAlarms == 0 && m.Error == 0
}

const (
	sigmasPerRadius = 2.448              // a circle of this many standard deviations holds 95%
	leavingMargin   = 1.2                // the ideal sonar's pass ends this many half-swaths from the target
	samePass        = 20 * time.Second   // a side-scan's pass ends this long after the target was last abeam
	smearingTurn    = 20 * math.Pi / 180 // a second
	leastAltitude   = 0.01               // metres; a reading of 0 would mean that the altitude is unknown
	squareMetres    = 1e6                // in a km²
)

// nearby is a target close enough to be worth watching.
type nearby struct {
	target  int
	ahead   bool          // it was ahead of the beam at the last step
	passed  bool          // this pass has had its chance
	abeamAt time.Duration // when a side-scan last had it in view
}

// Sensor is one vehicle's sonar.
type Sensor struct {
	model  Model
	truth  *Truth
	random *rand.Rand
	seen   coverage.Footprint // at the present altitude

	started        bool
	at             time.Duration
	last, listedAt geo.Vec // the last position, and the one at which near was listed
	heading        geo.Vec
	near, spare    []nearby
	untilAlarm     float64 // metres to run
	readings       [1]sonar.Reading
	delayed        []sonar.Detection // seen, and not yet reported
}

// New returns a sensor that looks for truth's targets and records there what it detects.
func New(model Model, truth *Truth, random *rand.Rand) *Sensor {
	s := &Sensor{model: model, truth: truth, random: random, untilAlarm: math.Inf(1), seen: model.footprint()}
	s.readings[0] = sonar.Reading{Kind: sonar.Simulated, Bottom: true, Pending: model.Delay}
	if model.SideScan {
		s.readings[0].Kind = sonar.SideScanner
	}
	if model.FalseAlarms > 0 {
		s.untilAlarm = s.runToAlarm()
	}
	return s
}

// Sound tells the sonar how far it is over the bed, for its next step. That limits what it sees, and it reports it.
func (s *Sensor) Sound(altitude float64) {
	altitude = max(altitude, leastAltitude)
	s.seen = s.model.footprint().AtAltitude(altitude)
	s.readings[0].Altitude, s.readings[0].Depth = altitude, altitude
}

// Step takes the vehicle's true position and heading, a unit vector, and returns one reading, which is
// valid until the next step. To simulate a silent sonar, do not call it.
func (s *Sensor) Step(now time.Duration, position, heading geo.Vec) []sonar.Reading {
	reading := &s.readings[0]
	smeared := s.model.SideScan && math.Abs(s.heading.AngleTo(heading)) > smearingTurn*(now-s.at).Seconds()
	reading.At, reading.Detections = now, reading.Detections[:0]
	reach := s.model.Swath / 2
	run := position.Dist(s.last)
	if !s.started || run > reach || now-s.at > time.Second { // it was off meanwhile, and saw nothing go by
		s.near, run = s.near[:0], 0
		s.listNearby(position, heading)
	} else if position.Dist(s.listedAt) > reach {
		s.listNearby(position, heading)
	}
	for i := range s.delayed {
		s.delayed[i].Age += now - s.at
	}
	s.started, s.at, s.last, s.heading = true, now, position, heading

	for i := range s.near {
		watched := &s.near[i]
		offset := relative(s.truth.Targets[watched.target], position, heading)
		if s.comesIntoView(watched, offset, smeared) && s.shows(watched.target, offset) {
			s.truth.note(watched.target, now)
			s.report(offset, 0.5, 1)
		}
	}
	for s.untilAlarm -= run; s.untilAlarm < 0; s.untilAlarm += s.runToAlarm() {
		side := s.seen.Blind + (s.seen.Radius-s.seen.Blind)*s.random.Float64()
		s.truth.FalseAlarms++
		s.report(geo.Vec{Y: math.Copysign(side, s.random.Float64()-0.5)}, 0.3, 0.7)
	}
	for ; len(s.delayed) > 0 && s.delayed[0].Age >= s.model.Delay; s.delayed = s.delayed[1:] {
		reading.Detections = append(reading.Detections, s.delayed[0])
	}
	return s.readings[:]
}

// shows tells whether a pass shows a target that has come into view.
func (s *Sensor) shows(target int, offset geo.Vec) bool {
	given := s.model.Given
	if given == nil {
		return s.model.Miss == 0 || s.random.Float64() >= s.model.Miss
	}
	chance := given.At(math.Abs(offset.Y), sonar.Conditions{Altitude: s.readings[0].Altitude})
	if given.Independent {
		return s.random.Float64() < chance
	}
	return s.truth.faintness(target, s.heading) < chance
}

func relative(target, position, heading geo.Vec) geo.Vec {
	offset := target.Sub(position)
	return geo.Vec{X: heading.Dot(offset), Y: heading.Cross(offset)}
}

// comesIntoView tells whether a pass over a target begins, and so has its one chance of showing it.
func (s *Sensor) comesIntoView(watched *nearby, offset geo.Vec, smeared bool) bool {
	reach, aside, squared := s.seen.Radius, math.Abs(offset.Y), offset.Dot(offset)
	abeam := watched.ahead != (offset.X > 0)
	watched.ahead = offset.X > 0
	inView, passEnded := squared <= reach*reach, squared > leavingMargin*leavingMargin*reach*reach
	if s.model.SideScan {
		inView, passEnded = abeam && aside <= reach && !smeared, s.at-watched.abeamAt > samePass
	}
	inView = inView && aside >= s.seen.Blind
	begins := inView && (passEnded || !watched.passed)
	if watched.passed = inView || watched.passed && !passEnded; inView {
		watched.abeamAt = s.at
	}
	return begins
}

// listNearby lists the targets that could matter before the vehicle has moved another half swath.
func (s *Sensor) listNearby(position, heading geo.Vec) {
	limit := (1 + leavingMargin) * s.model.Swath / 2
	old, fresh := s.near, s.spare[:0]
	for target, at := range s.truth.Targets {
		if offset := at.Sub(position); offset.Dot(offset) > limit*limit {
			continue
		}
		for len(old) > 0 && old[0].target < target {
			old = old[1:]
		}
		if len(old) > 0 && old[0].target == target {
			fresh = append(fresh, old[0])
		} else {
			fresh = append(fresh, nearby{target: target, ahead: relative(at, position, heading).X > 0})
		}
	}
	s.listedAt, s.near, s.spare = position, fresh, s.near
}

// report adds a detection. A noisy sensor draws its confidence between least and most.
func (s *Sensor) report(offset geo.Vec, least, most float64) {
	detection := sonar.Detection{Offset: offset, Error: s.model.Error, Confidence: 1}
	if !s.model.ideal() {
		detection.Offset = offset.Add(normal(s.random).Scale(s.model.Error / sigmasPerRadius))
		detection.Confidence = least + (most-least)*s.random.Float64()
	}
	s.delayed = append(s.delayed, detection)
}

func (s *Sensor) runToAlarm() float64 {
	return s.random.ExpFloat64() * squareMetres / (s.model.FalseAlarms * (s.model.Swath - s.model.Blind))
}
