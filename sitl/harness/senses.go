package harness

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/adrianmo/go-nmea"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// fix is a hull's true motion in the world's frame, at a time on its firmware's clock.
type fix struct {
	at       time.Duration
	position geo.Vec
	bow      geo.Vec
	velocity geo.Vec
	turnRate float64 // rad/s, anticlockwise
}

// pose carries the fix on to a slightly different time.
func (f fix) pose(at time.Duration) (position, bow geo.Vec) {
	seconds := max(-0.3, min((at-f.at).Seconds(), 0.3))
	return f.position.Add(f.velocity.Scale(seconds)), f.bow.Turned(geo.Polar(1, f.turnRate*seconds))
}

// track takes in a new true position, and records one for each whole second of the survey that it passes.
func (t *Trial) track(m *member) {
	frame, last := &t.world.Truth.Frame, m.fix
	next := fix{at: m.truth.At, position: frame.ToLocal(m.truth.Position), bow: frame.Direction(m.truth.Bearing)}
	seconds := (next.at - last.at).Seconds()
	if seconds <= 0 {
		return
	}
	if last.at == 0 {
		last.position, last.bow = next.position, next.bow
	}
	next.velocity, next.turnRate = next.position.Sub(last.position).Scale(1/seconds), last.bow.AngleTo(next.bow)/seconds
	m.fix, m.log.Last = next, next.position
	for t.started && !t.over {
		due := t.startAt + time.Duration(len(m.log.Track))*time.Second
		if due > next.at {
			break
		}
		m.log.Track = append(m.log.Track, last.position.Lerp(next.position, max(0, (due-last.at).Seconds())/seconds))
	}
}

// rangeSensor is the MAVLink component that a scan comes from.
const rangeSensor = uint8(common.MAV_COMP_ID_OBSTACLE_AVOIDANCE)

// sense gives the daemon what its sensors see at the time of a position.
func (t *Trial) sense(m *member, at time.Duration) {
	if m.fix.at == 0 || m.daemon == nil {
		return
	}
	position, bow := m.fix.pose(at)
	var hulls []geo.Vec
	for _, other := range t.fleet {
		if other.lost() {
			hulls = append(hulls, other.log.Last)
		} else if other != m && other.fix.at > 0 {
			place, _ := other.fix.pose(at)
			hulls = append(hulls, place)
		}
	}
	var scan sitl.Scan
	var message common.MessageObstacleDistance
	t.world.Scan(&scan, position, bow, hulls)
	pilot.WriteScan(&message, at, &scan, t.world.Range)
	m.forward(mavlink.Message{System: uint8(m.id), Component: rangeSensor, Body: &message})

	if m.sonar != nil {
		_, _ = io.WriteString(m.sonar, t.sonarSentences(m, at, position, bow)) // lost while the daemon is away
	}
}

// sonarSentences is a sounder over a flat bottom, which shows that the sonar lives, and a report of each target seen.
func (t *Trial) sonarSentences(m *member, at time.Duration, position, bow geo.Vec) string {
	text := sentence("SDDPT,20.0,0.0")
	if !t.started || !m.health.Loaded {
		return text
	}
	for _, reading := range m.sensor.Step(at, position, bow) {
		for _, detection := range reading.Detections {
			m.reports++
			place := t.world.Truth.Frame.ToLonLat(position.Add(detection.Offset.Turned(bow)))
			text += sentence(fmt.Sprintf("SDTLL,%02d,%s,%s,,,T,",
				m.reports%100, nmeaAngle(place.Lat(), 2, "N", "S"), nmeaAngle(place.Lon(), 3, "E", "W")))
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
