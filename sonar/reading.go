package sonar

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Kind is a kind of sonar.
type Kind uint8

// The kinds of sonar. Their numbers are part of the wire format.
const (
	Simulated Kind = iota
	Sounder
	SideScanner
	Scanner // scans the horizon, as a Ping360 does
	Tracker // reports targets, not echoes
)

func (k Kind) String() string {
	if k > Tracker {
		return "unknown"
	}
	return [...]string{"simulated", "sounder", "side-scan", "scanning", "tracker"}[k]
}

// Class is what a contact is taken to be.
type Class uint8

// The classes. Sonar alone can say MILCO or NonMILCO; NOMBO is the verdict of a diver or a camera. Their numbers are
// part of the wire format.
const (
	Unknown  Class = iota
	NOMBO          // a non-mine, mine-like bottom object
	MILCO          // a mine-like contact
	NonMILCO       // a contact that is not mine-like

	lastClass = NonMILCO
)

// concern ranks the classes, for when two sources disagree.
func (c Class) concern() int { return slices.Index([]Class{Unknown, NonMILCO, NOMBO, MILCO}, c) }

func (c Class) String() string {
	if c > lastClass {
		c = Unknown
	}
	return [...]string{"unknown", "NOMBO", "MILCO", "NON-MILCO"}[c]
}

// ParseClass is the inverse of Class.String, in either case.
func ParseClass(name string) (Class, error) {
	for class := range lastClass + 1 {
		if strings.EqualFold(strings.TrimSpace(name), class.String()) {
			return class, nil
		}
	}
	return Unknown, fmt.Errorf("no class %q: use unknown, MILCO, NON-MILCO or NOMBO", name)
}

// State says whether a sonar has been told to ping.
type State uint8

// The states. A Reading in any state but Pinging is only a notice from the host, and holds no echo.
const (
	Pinging  State = iota
	Stopped        // it is not needed, so its silence is no fault
	Starting       // it has just been told to ping again
)

// DefaultThreshold is the confidence below which an object is not reported.
const DefaultThreshold = 0.5

// Reading is what one source tells the vehicle. That it came at all shows that the source is alive.
type Reading struct {
	Source int           // which of the vehicle's sources, from 0
	At     time.Duration // when it arrived, on the vehicle's clock
	Kind   Kind
	State  State
	Bottom bool // the bottom is in range

	// Port and Starboard are how far the bottom is seen to each side. Both are 0 if the sonar cannot tell.
	Port, Starboard float64

	// Altitude is how far the sensor is over the bed, and Depth how far the hull's waterline is. Each is 0 if unknown.
	Altitude, Depth float64
	// Roughness is how uneven a side-scan's imagery has lately been on its worse side: the mean departure of the echoes
	// from their background, in decibels. It is 0 if unknown.
	Roughness float64
	// Pending is how long before At the oldest echo came that the detector has not yet reported on.
	Pending time.Duration

	Detections []Detection
	Returns    []Return
}

// Reference says how a Detection is placed.
type Reference uint8

// The ways of placing a Detection.
const (
	FromBow   Reference = iota // Offset.X is ahead of the sensor and Offset.Y is to port
	FromNorth                  // Offset.X is east of the sensor and Offset.Y is north
	OnEarth                    // Position holds it
)

// Detection is one object in a sonar's data. It is also what a classifier is shown.
type Detection struct {
	Age       time.Duration // how long before its Reading the sensor was where Offset counts from
	Reference Reference
	Offset    geo.Vec
	Position  orb.Point
	Error     float64 // the sonar's own share of the error radius

	Range float64 // from the sensor down to the bottom there, plus a sounder's draught; 0 if unknown
	Size
	Confidence float64 // 0 to 1
	Class      Class
	Reported   bool        // the source picked it out by itself
	Extent     geo.Vec     // of its echo and shadow along and across the track, centred Shadow/2 beyond Offset
	Shadow     float64     // the length of its shadow
	Thumbnail  *image.Gray // range increases to the right and time runs down; nil without imagery
	PixelSize  float64     // of the thumbnail, on the bottom
}

// Size is an object's extent. What is unknown is 0.
type Size struct{ Length, Width, Height float64 }

// Return is what one horizontal beam met.
type Return struct {
	Bearing float64 // clockwise from the bow
	Range   float64 // to the nearest obstacle, or to the end of the beam if it is Clear
	Clear   bool
}
