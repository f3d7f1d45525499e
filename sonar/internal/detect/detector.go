// Package detect finds objects in a sonar's pings. It works ping by ping in bounded memory, live and on
// recordings alike.
//
// An object is recognised by comparing it with the seabed before and after it, so it is reported some seconds after
// its echo. Each reading's Pending says how far back such unreported echoes go. No later detection is older than that,
// which lets the vehicle credit water only once everything in it has been reported.
package detect

import (
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// Options adjust a Detector. The zero value is usable.
type Options struct {
	Threshold float64 // the least confidence to report; 0 means sonar.DefaultThreshold
	MinRange  float64 // a sounder is not trusted nearer than this, whatever it says

	// Live is for a vehicle, which waits for the reports before it credits water. The detector then reports what it
	// holds when the vehicle stops, and when an echo has waited for mostPending.
	Live bool

	// Speed gives the speed over the ground, for a source whose pings have no fixes. Without either,
	// lengths along the track assume a usual survey speed.
	Speed func() float64

	// Rows is shown each line of side-scan imagery as the detector sees it. It must not keep the slice.
	Rows func(Row)
	// Model recognises objects in side-scan imagery; nil means the built-in one.
	Model *recognise.Model
}

const (
	mostPending  = 30 * time.Second
	stoppedSpeed = 0.1             // m/s
	stoppedAfter = 3 * time.Second // below stoppedSpeed
)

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

	latest   time.Duration // of the latest reading
	flushed  bool          // no ping has come since the last Flush
	movingAt time.Duration // when the vehicle was last under way
	stopped  bool          // what was held has been reported since then
}

// New returns a detector.
func New(options Options) *Detector {
	if options.Threshold == 0 {
		options.Threshold = sonar.DefaultThreshold
	}
	if options.Model == nil {
		options.Model = recognise.BuiltIn()
	}
	newSearcher := func(columns int, cell float64, port bool) searcher {
		return newSearch(options.Model, options.Threshold, columns, cell, port)
	}
	return &Detector{options: options, sideScan: newSideScan(options.Rows, newSearcher), targets: targets{}, flushed: true}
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
		if reading.Bottom {
			reading.Altitude, reading.Depth = sounding.Range, sounding.Range+sounding.Draught
		}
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
	if d.options.Live {
		found = append(found, d.overdue(ping.At)...)
	}
	d.report(&reading, found)
	reading.Pending = ping.At - min(d.sideScan.oldest(ping.At), d.sounder.oldest(ping.At))
	d.latest, d.flushed = ping.At, false
	return reading, true
}

// overdue returns the objects that can wait no longer for the pings after them.
func (d *Detector) overdue(now time.Duration) []find {
	cutoff := now - mostPending
	if d.speed() >= stoppedSpeed {
		d.movingAt, d.stopped = now, false
	} else if !d.stopped && now-d.movingAt >= stoppedAfter {
		cutoff, d.stopped = now, true
	}
	return append(d.sideScan.reportUpTo(cutoff), d.sounder.reportUpTo(now, cutoff)...)
}

// Flush returns a reading with the objects that the detector was holding back, and with nothing pending. Call it when
// the source ends or falls silent. The reading has the time of the last ping, so it does not make a silent sonar seem
// alive. Flush returns false if no ping has come since the last call.
func (d *Detector) Flush() (sonar.Reading, bool) {
	if d.flushed {
		return sonar.Reading{}, false
	}
	d.flushed = true
	reading := d.stale(d.latest)
	reading.Bottom = false
	d.report(&reading, append(d.sideScan.flush(), d.sounder.flush()...))
	return reading, true
}

// Searched returns the length of track along which objects have been looked for so far.
func (d *Detector) Searched() float64 {
	return max(d.sideScan.sides[0].searched, d.sideScan.sides[1].searched, d.sounder.searched)
}

// stale repeats the state of the last echo, for as long as that can be believed.
func (d *Detector) stale(now time.Duration) sonar.Reading {
	const lifetime = 2 * time.Second
	return sonar.Reading{
		At: now, Kind: d.last.Kind, Bottom: d.last.Bottom && now-d.last.At <= lifetime,
		Port: d.last.Port, Starboard: d.last.Starboard, Roughness: d.last.Roughness,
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
