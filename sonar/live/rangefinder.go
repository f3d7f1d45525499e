package live

import (
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/detect"
)

// Downward makes readings of the autopilot's downward rangefinder.
type Downward struct{ detector *detect.Detector }

// NewRangefinder takes the vehicle's speed over the ground, which may be nil.
func NewRangefinder(spec Spec, speed func() float64) Downward {
	return Downward{spec.NewDetector(speed)}
}

// Take must be given each measurement once: an old one would be smeared along the track.
func (d Downward) Take(at time.Duration, metres float64) sonar.Reading {
	reading, _ := d.detector.Take(sonar.Ping{At: at, Sounding: &sonar.Sounding{Range: metres, Confidence: 1}})
	return reading
}
