package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// compassPoints is how many level directions a DISTANCE_SENSOR can face: its orientations 0 to 7.
	compassPoints = 8
	sectorTimeout = 500 * time.Millisecond
	scanTimeout   = 2 * time.Second
	badSignal     = 1
)

// sectors holds the storage behind State.Ranges.
type sectors struct {
	scan    [72]float64
	scanned bool
	scanAt  time.Duration
	beams   [compassPoints]float64
	beamAt  [compassPoints]time.Duration
	hasBeam [compassPoints]bool
}

func (d *Driver) onScan(now time.Duration, m *common.MessageObstacleDistance) {
	degrees := float64(m.IncrementF)
	if degrees == 0 {
		degrees = float64(m.Increment)
	}
	first := float64(m.AngleOffset) * (math.Pi / 180)
	if !(math.Abs(degrees) > 0 && math.Abs(degrees) <= 360 && math.Abs(first) <= 4*math.Pi) {
		return
	}
	if m.Frame == common.MAV_FRAME_GLOBAL || m.Frame == common.MAV_FRAME_LOCAL_NED {
		first -= d.state.Pose.Heading
	}
	count := int(min(float64(len(m.Distances)), math.Round(360/math.Abs(degrees))))
	s, width := &d.sectors, degrees*(math.Pi/180)
	for i, centimetres := range m.Distances[:count] {
		if width < 0 {
			i = count - 1 - i
		}
		switch {
		case centimetres == math.MaxUint16:
			s.scan[i] = math.NaN()
		case centimetres > m.MaxDistance:
			s.scan[i] = math.Inf(1)
		default:
			s.scan[i] = float64(centimetres) * 0.01
		}
	}
	if width < 0 {
		first, width = first+float64(count-1)*width, -width
	}
	s.scanned, s.scanAt = true, now
	d.state.Ranges = Ranges{
		Scan: d.state.Ranges.Scan + 1, First: first, Width: width,
		Max: float64(m.MaxDistance) / 100, Distances: s.scan[:count],
	}
}

func (d *Driver) onDistance(now time.Duration, m *common.MessageDistanceSensor) {
	metres := float64(m.CurrentDistance) / 100
	invalid := m.SignalQuality == badSignal || m.CurrentDistance < m.MinDistance || m.CurrentDistance == 0
	beyond := m.CurrentDistance >= m.MaxDistance
	s := &d.sectors
	switch {
	case m.Orientation == common.MAV_SENSOR_ROTATION_PITCH_270:
		if !invalid && !beyond {
			d.state.Bottom = Bottom{Count: d.state.Bottom.Count + 1, At: now, Distance: metres}
		}
		d.state.Bottom.TooClose = m.SignalQuality != badSignal && m.CurrentDistance < m.MinDistance
		return
	case m.Orientation >= compassPoints, s.scanned && now-s.scanAt < scanTimeout:
		return // a full scan says more than the eight sectors that an autopilot makes of it
	case invalid:
		metres = math.NaN()
	case beyond:
		metres = math.Inf(1)
	}
	s.beams[m.Orientation], s.beamAt[m.Orientation], s.hasBeam[m.Orientation] = metres, now, true
	for i := range s.beams {
		if !s.hasBeam[i] || now-s.beamAt[i] > sectorTimeout {
			s.beams[i] = math.NaN()
		}
	}
	d.state.Ranges = Ranges{
		Scan: d.state.Ranges.Scan + 1, Width: 2 * math.Pi / compassPoints,
		Max: float64(m.MaxDistance) / 100, Distances: s.beams[:],
	}
}
