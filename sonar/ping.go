package sonar

import (
	"math"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Ping is one measurement as a source gives it. Any of its parts may be absent. One with none is the
// heartbeat of a source that reports only targets.
type Ping struct {
	// At is the time on the source's own clock, from any origin. A live host replaces it with its own.
	At time.Duration

	Fix      *Fix // recordings need it; a live vehicle uses its autopilot's pose
	Sounding *Sounding
	SideScan *SideScan
	Sector   *Sector
	Target   *Target
}

// Fix is where a source says it is.
type Fix struct {
	Position   orb.Point // longitude and latitude
	Heading    float64   // clockwise from true north
	HasHeading bool
	Depth      float64   // of the sensor below the surface
	UTC        time.Time // zero if unknown

	Age    time.Duration // how long before the ping the position was measured
	Offset geo.Vec       // from Position to the sensor, as on a tow cable: X is ahead and Y is to port
	Error  float64       // how far Offset may be wrong
}

// Sounding is one range from a downward echo sounder.
type Sounding struct {
	Range      float64 // to the bottom; 0 if the sounder found none
	Confidence float64 // 0 to 1; 1 from a sounder that does not say
	MinRange   float64 // the sounder cannot be trusted nearer than this; 0 if unknown
	Draught    float64 // added to Range, it gives the depth below the surface; 0 if unknown
}

// SideScan is one ping of a side-scan sonar. A side that is not fitted has no samples.
type SideScan struct {
	Port, Starboard Trace
	Altitude        float64 // over the bottom; 0 if the sonar does not say
	Separation      float64 // between the two transducers, across the track
	GroundRange     bool    // the traces' ranges are already horizontal distances, not slant ranges
}

// Side is the way that a one-sided sonar looks.
type Side uint8

// The sides.
const (
	UnknownSide Side = iota
	Port
	Starboard
)

// Trace is echo strength against slant range. Its samples are evenly spaced, nearest first, and are
// linear amplitudes on any scale.
type Trace struct {
	Start, End float64 // slant range of the first sample's near edge and the last one's far edge
	Samples    []float32
}

// Sector is one beam of a sonar that scans the horizon.
type Sector struct {
	Bearing float64 // clockwise from the bow
	Trace   Trace   // with 1 as the sonar's full scale
}

// Target is an object that the source has picked out by itself. Reports with one Number that stay close
// together count as one sighting.
type Target struct {
	Number    int
	Detection Detection
}

// Damage is what a reader had to pass over.
type Damage struct {
	Places    int  // where it lost its place, or met a record that it could not use
	Truncated bool // the data ends within a record
}

// Plausible tells whether a longitude and latitude can be a real fix. Receivers without one send 0,0.
func Plausible(p orb.Point) bool {
	return p != orb.Point{} && math.Abs(p.Lon()) <= 180 && math.Abs(p.Lat()) <= 90
}
