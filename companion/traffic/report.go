// Package traffic keeps track of the vessels that are not of the fleet. Vehicles and stations each hold a Table of
// them, which they fill from AIS, from range sensors and from each other's bulletins. What is known of a vessel is
// passing news: it is never logged or journalled.
package traffic

import (
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Knot is in m/s.
const Knot = 1852.0 / 3600

// ID names a vessel. It is the vessel's MMSI, the number that its AIS sends, unless it is Sighted.
type ID uint32

const sightedBit ID = 1 << 31

// SightedID names one of the vessels that a vehicle follows by its range sensor alone.
func SightedID(vehicle, number uint8) ID { return sightedBit | ID(vehicle)<<8 | ID(number) }

// Sighted returns the vehicle whose range sensor follows the vessel, or 0 if the vessel sends AIS.
func (id ID) Sighted() (vehicle uint8) {
	if id&sightedBit == 0 {
		return 0
	}
	return uint8(id >> 8)
}

// isVessel is false for the numbers of coast stations and of aids to navigation, and for those that cannot exist.
func (id ID) isVessel() bool {
	const firstVessel, firstAid = 10_000_000, 990_000_000
	return id >= firstVessel && id < firstAid || id.Sighted() != 0
}

// Report is one message about a vessel. AIS tells of motion often, and of names and sizes every six minutes.
type Report struct {
	ID ID

	Located  bool // it has the next three
	Position orb.Point
	Velocity geo.Vec // east and north, m/s; zero where unknown
	Age      time.Duration

	Name       string  // the vessel's own text; empty if it is not told
	Bow, Stern float64 // metres from Position to each end; both 0 if they are not told
}

// Length returns the vessel's length, or 0 if it is not known.
func (r Report) Length() float64 { return r.Bow + r.Stern }

// possible tells whether a vessel could be where, and as fast as, the report says.
func (r Report) possible() bool {
	const fastest = 80 * Knot
	return math.Abs(r.Position.Lon()) <= 180 && math.Abs(r.Position.Lat()) <= 90 && r.Position != orb.Point{} &&
		r.Velocity.Len() <= fastest && r.Age >= 0
}

// Velocity returns the east and north parts of a speed along a course, which is in degrees clockwise from north.
func Velocity(speed, course float64) geo.Vec { return geo.Polar(speed, (90-course)*math.Pi/180) }

// FromAutopilot converts an autopilot's message. ArduPilot before 4.7 fills its speed with tenths of a knot, although
// MAVLink defines it as cm/s; inKnots says that it does.
func FromAutopilot(m *common.MessageAisVessel, inKnots bool) Report {
	const unknownCourse, unknownTenths = 36000, 1023
	report := Report{
		ID: ID(m.Mmsi) &^ sightedBit, Located: true, Position: orb.Point{float64(m.Lon) / degreeUnits, float64(m.Lat) / degreeUnits},
		Age: time.Duration(m.Tslc) * time.Second, Name: strings.TrimRight(m.Name, "@ "),
	}
	speed, known := float64(m.Velocity)/100, m.Flags&common.AIS_FLAGS_VALID_VELOCITY != 0
	if inKnots {
		speed, known = float64(m.Velocity)*Knot/10, known && m.Velocity < unknownTenths
	}
	if known && m.Cog < unknownCourse {
		report.Velocity = Velocity(speed, float64(m.Cog)/100)
	}
	if m.Flags&common.AIS_FLAGS_VALID_DIMENSIONS != 0 {
		report.Bow, report.Stern = float64(m.DimensionBow), float64(m.DimensionStern)
	}
	return report
}
