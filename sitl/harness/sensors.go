package harness

import (
	"fmt"
	"math"
	"time"

	"github.com/adrianmo/go-nmea"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

// sensors are the range sensor and the sonar that the harness adds to a vehicle.
type sensors struct {
	frame   *geo.Frame
	ranges  *sensor.RangeSensor
	sonar   *sensor.Sensor
	depth   func(geo.Vec) float64 // of the water
	limited bool                  // the depth limits what the sonar sees
	reports int                   // of targets, so far
}

func newSensors(w *sitl.World, id int) sensors {
	depth, own := w.DepthAt, w.Equipment[id-1].Settings
	if w.Seabed == nil { // a flat bed, just deep enough to limit neither the sonar's range nor the vehicle
		depth = func(geo.Vec) float64 { return max(own.Swath/24, own.MinDepth+1) }
	}
	return sensors{frame: &w.Truth.Frame, depth: depth, limited: w.Seabed != nil, ranges: w.NewRangeSensor(id), sonar: w.NewSonar(id)}
}

// sonarSentences steps the sonar. It returns, in NMEA, a sounding, which also shows that the sonar is
// working, and a report of each target that it sees.
func (s *sensors) sonarSentences(at time.Duration, position, bow geo.Vec) string {
	depth := max(s.depth(position), 0.01)
	if s.limited {
		s.sonar.Sound(depth)
	}
	text := sentence(fmt.Sprintf("SDDPT,%.3f,0.0", depth))
	for _, reading := range s.sonar.Step(at, position, bow) {
		for _, detection := range reading.Detections {
			s.reports++
			place := s.frame.ToLonLat(position.Add(detection.Offset.Turned(bow)))
			text += sentence(fmt.Sprintf("SDTLL,%02d,%s,%s,,,T,",
				s.reports%100, nmeaAngle(place.Lat(), 2, "N", "S"), nmeaAngle(place.Lon(), 3, "E", "W")))
		}
	}
	return text
}

func sentence(fields string) string { return "$" + fields + "*" + nmea.Checksum(fields) + "\r\n" }

// nmeaAngle writes degrees and decimal minutes, and the hemisphere.
func nmeaAngle(degrees float64, width int, positive, negative string) string {
	const perMinute = 100_000
	if degrees < 0 {
		positive = negative
	}
	parts := int64(math.Round(math.Abs(degrees) * 60 * perMinute))
	return fmt.Sprintf("%0*d%02d.%05d,%s", width, parts/perMinute/60, parts/perMinute%60, parts%perMinute, positive)
}
