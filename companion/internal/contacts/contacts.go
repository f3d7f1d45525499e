// Package contacts turns sonar readings into sightings, and keeps track of second looks at doubtful contacts.
package contacts

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// warnAfter is how long a sonar may be alive but of no use before the operator is told.
const warnAfter = 10 * time.Second

// Log shares a record with the fleet, and applies it to the fused contacts at once.
type Log interface{ Log(record.Record) }

// Input is what the tracker needs at each step.
type Input struct {
	Now      time.Duration
	Started  bool
	Elapsed  time.Duration // since the survey began
	Estimate localiser.Estimate
	Depth    float64 // of the vehicle
	Readings []sonar.Reading
}

// Report is what the sonars showed in one step. Its slices are valid until the next.
type Report struct {
	Cover       sonar.Cover
	Depth       sonar.Depth
	Beams       []sonar.Beam
	NewContacts []sonar.ID   // objects that no vehicle had seen before
	Thumbnails  []sonar.Find // the sightings that have a picture
	Unusable    bool         // the sonar has just been found to be alive but unable to search
}

// Tracker follows one vehicle's sonars.
type Tracker struct {
	vehicle  uint8
	payload  *sonar.Payload
	fusion   *sonar.Fusion
	log      Log
	unusable bool
}

// NewTracker returns a tracker that numbers its sightings after those already in fusion.
func NewTracker(vehicle uint8, fit sonar.Fit, frame *geo.Frame, fusion *sonar.Fusion, log Log) *Tracker {
	return &Tracker{vehicle: vehicle, payload: sonar.NewPayload(fit, frame), fusion: fusion, log: log}
}

// Step logs a sighting for each detection in the readings.
func (t *Tracker) Step(in Input) Report {
	var pose *sonar.Pose
	if e := &in.Estimate; e.Trusted {
		pose = &sonar.Pose{At: e.At, Position: e.Position, Heading: e.Heading, Error: e.Error, Depth: in.Depth}
	}
	if reckoned := &in.Estimate.Reckoned; reckoned.At > 0 {
		t.payload.Reckon(sonar.Pose{At: reckoned.At, Position: reckoned.Position, Heading: reckoned.Heading, Depth: in.Depth})
	}
	sensed := t.payload.Step(in.Now, pose, in.Readings)
	report := Report{Cover: sensed.Cover, Depth: sensed.Depth, Beams: sensed.Beams}

	// A silent sonar is left to the safety rules.
	lapse, was := sensed.Cover.Lapse, t.unusable
	t.unusable = (lapse == sonar.NoBottom || lapse == sonar.OneSided) && in.Started && in.Now-sensed.Cover.Since >= warnAfter
	report.Unusable = t.unusable && !was

	for _, find := range sensed.Finds {
		find.Time = max(0, in.Elapsed-(in.Now-find.Time))
		find.Sighting = t.fusion.Stamp(find.Sighting, t.vehicle)
		t.log.Log(record.Sighting{Sighting: find.Sighting})
		if find.Thumbnail != nil {
			report.Thumbnails = append(report.Thumbnails, find)
		}
		if contact, _ := t.fusion.Find(find.ID); len(contact.Sightings) == 1 {
			report.NewContacts = append(report.NewContacts, find.ID)
		}
	}
	return report
}
