package autopilot

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	// compassPoints is how many level directions a DISTANCE_SENSOR can face: its orientations 0 to 7.
	compassPoints = 8
	sectorTimeout = 500 * time.Millisecond
	scanTimeout   = 2 * time.Second
	// A DISTANCE_SENSOR's signal quality is a percentage, except for these two values.
	unknownSignal = 0
	badSignal     = 1
	// leastSounding is the lowest signal quality at which an echo is taken to be the bottom.
	leastSounding = 50
)

// rangeReader turns the messages of range sensors into Ranges, and those of a downward one into Bottom.
type rangeReader struct {
	level   *Ranges
	bottom  *Bottom
	sounder *Rangefinder

	scan    [72]float64
	scanned bool
	scanAt  time.Duration
	beams   [compassPoints]float64
	beamAt  [compassPoints]time.Duration
	hasBeam [compassPoints]bool
}

// handle takes a message, given the vehicle's heading, and tells whether it was a range sensor's.
func (r *rangeReader) handle(now time.Duration, body message.Message, heading float64) bool {
	switch m := body.(type) {
	case *common.MessageObstacleDistance:
		r.onScan(now, m, heading)
	case *common.MessageDistanceSensor:
		if m.Orientation == common.MAV_SENSOR_ROTATION_PITCH_270 {
			r.onSounding(now, m)
		} else if m.Orientation < compassPoints {
			r.onBeam(now, m)
		}
	default:
		return false
	}
	return true
}

func (r *rangeReader) onScan(now time.Duration, m *common.MessageObstacleDistance, heading float64) {
	degrees := float64(m.IncrementF)
	if degrees == 0 {
		degrees = float64(m.Increment)
	}
	first := float64(m.AngleOffset) * (math.Pi / 180)
	if !(math.Abs(degrees) > 0 && math.Abs(degrees) <= 360 && math.Abs(first) <= 4*math.Pi) {
		return
	}
	if m.Frame == common.MAV_FRAME_GLOBAL || m.Frame == common.MAV_FRAME_LOCAL_NED {
		first -= heading
	}
	count := int(min(float64(len(m.Distances)), math.Round(360/math.Abs(degrees))))
	width := degrees * (math.Pi / 180)
	for i, centimetres := range m.Distances[:count] {
		if width < 0 {
			i = count - 1 - i
		}
		switch {
		case centimetres == math.MaxUint16, centimetres == 0, centimetres < m.MinDistance:
			// Sensors fill a sector with zero when they have no reading. ArduPilot discards the same values.
			r.scan[i] = math.NaN()
		case centimetres > m.MaxDistance:
			r.scan[i] = math.Inf(1)
		default:
			r.scan[i] = float64(centimetres) * 0.01
		}
	}
	if width < 0 {
		first, width = first+float64(count-1)*width, -width
	}
	r.scanned, r.scanAt = true, now
	*r.level = Ranges{
		Scan: r.level.Scan + 1, First: first, Width: width,
		Max: float64(m.MaxDistance) / 100, Distances: r.scan[:count],
	}
}

// onSounding keeps a reading only if it is surely the bottom, since water is credited on the strength of it.
func (r *rangeReader) onSounding(now time.Duration, m *common.MessageDistanceSensor) {
	*r.sounder = Rangefinder{ID: m.Id, Max: float64(m.MaxDistance) / 100}
	switch {
	case m.CurrentDistance >= m.MaxDistance:
		r.sounder.Problem = fmt.Sprintf("the bottom is beyond its greatest range, %g m", r.sounder.Max)
	case m.SignalQuality != unknownSignal && m.SignalQuality < leastSounding:
		r.sounder.Problem = "its signal quality is under 50%"
	case m.CurrentDistance < m.MinDistance, m.CurrentDistance == 0:
		r.sounder.Problem = "the bottom is nearer than its least range"
	default:
		*r.bottom = Bottom{Count: r.bottom.Count + 1, At: now, Distance: float64(m.CurrentDistance) / 100}
	}
	// Even a weak echo from so near is reason for a submersible to climb.
	r.bottom.TooClose = m.SignalQuality != badSignal && m.CurrentDistance < m.MinDistance
}

func (r *rangeReader) onBeam(now time.Duration, m *common.MessageDistanceSensor) {
	metres := float64(m.CurrentDistance) / 100
	switch {
	case r.scanned && now-r.scanAt < scanTimeout:
		return // a full scan says more than the eight sectors that an autopilot makes of it
	case m.SignalQuality == badSignal, m.CurrentDistance < m.MinDistance, m.CurrentDistance == 0:
		metres = math.NaN()
	case m.CurrentDistance >= m.MaxDistance:
		metres = math.Inf(1)
	}
	r.beams[m.Orientation], r.beamAt[m.Orientation], r.hasBeam[m.Orientation] = metres, now, true
	for i := range r.beams {
		if !r.hasBeam[i] || now-r.beamAt[i] > sectorTimeout {
			r.beams[i] = math.NaN()
		}
	}
	*r.level = Ranges{
		Scan: r.level.Scan + 1, Width: 2 * math.Pi / compassPoints,
		Max: float64(m.MaxDistance) / 100, Distances: r.beams[:],
	}
}
