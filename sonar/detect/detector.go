// Package detect finds objects in a sonar's pings. It works ping by ping in bounded memory, live and on
// recordings alike.
package detect

import (
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// DefaultThreshold is the confidence below which an object is not reported.
const DefaultThreshold = 0.5

// Options adjust a Detector. The zero value is usable.
type Options struct {
	Threshold float64 // the least confidence to report; 0 means DefaultThreshold
	MinRange  float64 // a sounder is not trusted nearer than this, whatever it says

	// Speed gives the speed over the ground, for a source whose pings have no fixes. Without either,
	// lengths along the track assume a usual survey speed.
	Speed func() float64

	// Rows is shown each line of side-scan imagery as the detector sees it. It must not keep the slice.
	Rows func(Row)
}

// Detector follows one source. It is not safe for concurrent use.
type Detector struct {
	options  Options
	odometer odometer
	sounder  sounder
	sideScan sideScan
	scanner  scanner
	targets  targets

	last   sonar.Reading // of the latest ping that was not a target
	echoes bool          // there has been such a ping
}

// New returns a detector.
func New(options Options) *Detector {
	if options.Threshold == 0 {
		options.Threshold = DefaultThreshold
	}
	return &Detector{options: options, sideScan: newSideScan(options.Rows), targets: targets{}}
}

// Take returns the reading of a ping, whose At must not run backwards. It returns false for a bare fix,
// which says nothing about whether the sonar works. The ping's samples are not kept.
func (d *Detector) Take(ping sonar.Ping) (sonar.Reading, bool) {
	if ping.Fix != nil {
		d.odometer.take(ping.At, ping.Fix.Position)
	}
	reading := sonar.Reading{At: ping.At, Kind: sonar.Tracker, Bottom: true}
	var found []find
	switch {
	case ping.SideScan != nil:
		reading.Kind = sonar.SideScanner
		found = d.sideScan.take(ping.At, d.speed(), ping.SideScan, &reading)
	case ping.Sounding != nil:
		sounding := *ping.Sounding
		sounding.MinRange = max(sounding.MinRange, d.options.MinRange)
		reading.Kind, reading.Bottom = sonar.Sounder, trusted(sounding)
		found = d.sounder.take(ping.At, d.speed(), sounding)
	case ping.Sector != nil:
		reading.Kind, reading.Returns = sonar.Scanner, d.scanner.take(ping.Sector)
		reading.Port, reading.Starboard = ping.Sector.Trace.End, ping.Sector.Trace.End
	case ping.Fix != nil && ping.Target == nil:
		return sonar.Reading{}, false
	}
	if reading.Kind != sonar.Tracker {
		d.last, d.echoes = reading, true
	} else if d.echoes { // a target or a heartbeat does not show that the echoes are still coming
		reading = d.stale(ping.At)
	}
	if ping.Target != nil {
		found = append(found, d.targets.take(ping.At, ping.Target)...)
	}
	d.report(&reading, found)
	return reading, true
}

// Flush returns the objects that the detector was holding back for the pings after them. Call it when the
// source ends or falls silent. It returns false if there are none.
func (d *Detector) Flush(now time.Duration) (sonar.Reading, bool) {
	reading := d.stale(now)
	reading.Bottom = false
	d.report(&reading, append(d.sideScan.flush(), d.sounder.flush()...))
	return reading, len(reading.Detections) > 0
}

// stale repeats the state of the last echo, for as long as that can be believed.
func (d *Detector) stale(now time.Duration) sonar.Reading {
	const lifetime = 2 * time.Second
	return sonar.Reading{
		At: now, Kind: d.last.Kind, Bottom: d.last.Bottom && now-d.last.At <= lifetime,
		Port: d.last.Port, Starboard: d.last.Starboard,
	}
}

// find is a detection and the time at which it was abeam.
type find struct {
	at time.Duration
	sonar.Detection
}

func (d *Detector) report(reading *sonar.Reading, found []find) {
	for _, f := range found {
		if f.Reported || f.Confidence >= d.options.Threshold {
			f.Age += reading.At - f.at
			reading.Detections = append(reading.Detections, f.Detection)
		}
	}
}

// usualSpeed is three knots.
const usualSpeed = 1.5

func (d *Detector) speed() float64 {
	if d.options.Speed != nil {
		if speed := d.options.Speed(); speed >= 0 && speed <= mostSpeed {
			return speed
		}
	}
	if d.odometer.known {
		return d.odometer.speed
	}
	return usualSpeed
}

// confidence maps evidence onto 0 to 1, with 0.5 at even. It never saturates, so strong objects keep their
// order. It is a ranking, not a probability.
func confidence(evidence, even float64) float64 { return evidence / (evidence + even) }
