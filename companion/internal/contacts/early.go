package contacts

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// Early keeps the targets that a sonar reports before the survey is loaded, as it may after a restart. A tracker
// reports each only once, and the water round the vehicle is credited as soon as the survey goes on.
type Early struct{ readings []sonar.Reading }

// Keep takes in readings, and forgets those that are too old to concern the water where the vehicle now is.
func (e *Early) Keep(now time.Duration, readings []sonar.Reading) {
	const memory, noSource = 2 * time.Minute, -1
	e.readings = slices.DeleteFunc(e.readings, func(r sonar.Reading) bool { return now-r.At > memory })
	for _, r := range readings {
		if len(r.Detections) > 0 { // with no source, an old reading cannot pass for a sign of life
			e.readings = append(e.readings, sonar.Reading{Source: noSource, At: r.At, Kind: r.Kind, Detections: slices.Clone(r.Detections)})
		}
	}
}

// Prepend returns the kept readings followed by new ones, and forgets them.
func (e *Early) Prepend(readings []sonar.Reading) []sonar.Reading {
	if len(e.readings) > 0 {
		readings, e.readings = append(e.readings, readings...), nil
	}
	return readings
}
