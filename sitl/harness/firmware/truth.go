package firmware

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Truth is where the firmware's simulator says that the vehicle is, whatever its estimator believes.
type Truth struct {
	BootedAt time.Duration // what Clock counts on from, for firmware that is started during a run
	Clock    time.Duration // the firmware's
	At       time.Duration // of the position; 0 until there has been one
	Position orb.Point
	Bearing  float64 // of the bow, radians clockwise from north

	unstamped bool
}

// TruthPeriod is how often the truth and the clock are reported.
const TruthPeriod = 100 * time.Millisecond

// StreamTruth asks for the messages that Truth.Take reads.
func (v *Vehicle) StreamTruth() {
	if v.family == autopilot.PX4 {
		v.stream(&common.MessageHilStateQuaternion{}, TruthPeriod)
	} else {
		v.stream(&ardupilotmega.MessageSimstate{}, TruthPeriod)
	}
	v.stream(&common.MessageAttitude{}, TruthPeriod)
}

// Take reads a message from the firmware, and tells whether it completed a new position.
// ArduPilot's report of the truth has no time of its own, so it takes that of the attitude sent along with it.
func (t *Truth) Take(body message.Message) bool {
	switch m := body.(type) {
	case *common.MessageGlobalPositionInt:
		t.tick(m.TimeBootMs)
	case *common.MessageAttitude:
		t.tick(m.TimeBootMs)
		if t.unstamped {
			t.At, t.unstamped = t.Clock, false
			return true
		}
	case *ardupilotmega.MessageSimstate:
		t.unstamped = t.place(m.Lng, m.Lat, float64(m.Yaw))
	case *common.MessageHilStateQuaternion:
		w, x, y, z := m.AttitudeQuaternion[0], m.AttitudeQuaternion[1], m.AttitudeQuaternion[2], m.AttitudeQuaternion[3]
		t.unstamped = t.place(m.Lon, m.Lat, math.Atan2(float64(2*(w*z+x*y)), float64(1-2*(y*y+z*z))))
	}
	return false
}

func (t *Truth) tick(bootMs uint32) {
	t.Clock = max(t.Clock, t.BootedAt+time.Duration(bootMs)*time.Millisecond)
}

func (t *Truth) place(lon, lat int32, bearing float64) bool {
	if lon == 0 && lat == 0 {
		return false
	}
	t.Position, t.Bearing = orb.Point{float64(lon) / 1e7, float64(lat) / 1e7}, bearing
	return true
}
