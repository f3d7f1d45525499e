package autopilot

import (
	"fmt"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// State is what the autopilot last said of itself. Times are on the caller's clock.
type State struct {
	System      uint8  // MAVLink system id; 0 until a heartbeat has come
	Component   uint8  // Shoal's own component id within that system
	Firmware    string // for people, such as "ArduPilot Rover"
	Version     string // such as "4.6.2"; empty until the autopilot has told it
	Family      Family
	Unfit       string // why Shoal will not drive this vehicle (an aircraft, an id conflict); empty if it will
	Dives       bool   // it is a submersible
	Alive       bool   // its heartbeat is fresh
	Unanswering bool   // it is heard, but has stopped answering requests, or never began to

	Armed    bool
	Mode     string // for people, such as "HOLD"
	Control  Control
	Refusal  string // why the last mode change or arming was refused; empty if it was not
	Failsafe string // the failsafe that is active; empty if none is
	Leak     bool

	FenceProblem string // why the fence cannot be read; empty if it can

	Pose        Pose
	Battery     Battery
	Ranges      Ranges
	Bottom      Bottom
	Rangefinder Rangefinder
}

// AISInKnots tells whether the firmware's AIS_VESSEL holds tenths of a knot where MAVLink says cm/s. ArduPilot's did
// until 4.7. Firmware that has not told its version is taken to, since a speed that is too high is the safer mistake.
func (s *State) AISInKnots() bool {
	var major, minor int
	_, _ = fmt.Sscanf(s.Version, "%d.%d", &major, &minor) // with no version, both stay 0
	return s.Family == ArduRover && (major < 4 || major == 4 && minor < 7)
}

// Family is a kind of firmware.
type Family uint8

// The firmware that Shoal drives.
const (
	UnknownFamily Family = iota
	ArduRover
	ArduSub
	PX4
)

// Control says who steers.
type Control uint8

// The stages of control.
const (
	Released  Control = iota // Shoal has not asked to steer, or has let go
	Engaging                 // Shoal is asking for the mode, or waiting to be armed
	Engaged                  // set-points are obeyed
	Overruled                // the mode changed, or it disarmed, unasked; lasts until Shoal engages again
)

// Pose is the estimated position and motion.
type Pose struct {
	At          time.Duration // when it arrived
	Good        bool          // it is fresh, and the estimator trusts it
	Problem     string        // why it is not Good
	Position    orb.Point
	Error       float64 // horizontal, metres
	Heading     float64 // radians clockwise from north
	North, East float64 // velocity over the ground, m/s
	Drift       geo.Vec // east and north, m/s: what wind and current have been seen to add
	Depth       float64 // metres below the surface
}

// Battery is the main battery's charge.
type Battery struct {
	At        time.Duration
	Known     bool
	Remaining float64 // fraction of a full charge
}

// Ranges is the latest horizontal scan. Sector i is centred First + i·Width radians clockwise from the bow.
type Ranges struct {
	Scan         uint32 // counts scans; 0 if there is no sensor
	First, Width float64
	Max          float64   // metres
	Distances    []float64 // to the nearest echo; +Inf where clear, NaN where unknown
}

// Bottom is the downward rangefinder's latest valid reading.
type Bottom struct {
	Count    uint32 // counts readings; 0 if there has been none
	At       time.Duration
	Distance float64 // metres
	TooClose bool    // a later reading was under the sensor's least range
}

// Rangefinder describes the sensor behind Bottom.
type Rangefinder struct {
	ID      uint8   // ArduPilot's RNGFND1 is 0
	Max     float64 // metres, beyond which its readings are discarded; 0 if it has not been heard
	Problem string  // why its latest reading was discarded; empty if it was not
}

// Setpoint is a velocity to hold until the next one. The autopilot lets it expire.
type Setpoint struct {
	Heading float64 // of the track over the ground, radians clockwise from north
	Speed   float64 // m/s over the ground, along Heading; 0 stops without turning, and keeps station
	Astern  bool    // the stern leads, with the bow opposite to Heading; PX4 cannot do that, and stops
	Depth   float64 // for a submersible: metres below the surface
	Height  float64 // for a submersible: if positive, metres over the bottom, in place of Depth
}
