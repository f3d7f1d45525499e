package sonar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// ID names a sighting, and the contact of which that sighting was the first.
type ID struct {
	Vehicle uint8
	Serial  uint16 // counts the vehicle's sightings from 1
}

// String gives, for example, "C3-12" for vehicle 3's twelfth sighting.
func (id ID) String() string { return fmt.Sprintf("C%d-%d", id.Vehicle, id.Serial) }

// Number is the id as a 24-bit number.
func (id ID) Number() uint32 { return uint32(id.Vehicle)<<16 | uint32(id.Serial) }

// IDOf is the inverse of ID.Number.
func IDOf(number uint32) ID { return ID{uint8(number >> 16), uint16(number)} }

// ParseID is the inverse of ID.String.
func ParseID(text string) (ID, error) {
	first, second, _ := strings.Cut(strings.TrimPrefix(strings.ToUpper(text), "C"), "-")
	vehicle, vehicleErr := strconv.ParseUint(first, 10, 8)
	serial, serialErr := strconv.ParseUint(second, 10, 16)
	if vehicleErr != nil || serialErr != nil {
		return ID{}, fmt.Errorf("%q is not a contact id such as C3-12", text)
	}
	return ID{uint8(vehicle), uint16(serial)}, nil
}

// Sighting is one object seen on one pass, placed on the chart.
type Sighting struct {
	ID       ID
	Look     uint8         // how many sightings of the object its vehicle knew of already
	Time     time.Duration // from the start of the survey
	Position geo.Vec
	Error    float64 // the radius that holds the object 19 times in 20
	Heading  float64 // of the vehicle, anticlockwise from the chart's +X
	Depth    float64 // of the bottom there; 0 if unknown
	Size
	Confidence float64
	Class      Class
	Kind       Kind
}

// sightingBytes is the length of an encoded Sighting.
const sightingBytes = 22

// The resolution of an encoded Sighting.
const (
	stepsPerMetre = 10
	maxCoordinate = 1<<23 - 1
	maxSeconds    = 1<<24 - 1
	stepsPerTurn  = 256
	lengthUnit    = 0.05
	mantissaSteps = 32
	mostUnits     = 63 << 6
)

// Append adds the sighting's encoding to b. Values out of range are clamped.
func (s Sighting) Append(b []byte) []byte {
	b = append(b, s.ID.Vehicle)
	b = binary.LittleEndian.AppendUint16(b, s.ID.Serial)
	b = append(b, s.Look)
	b = append24(b, quantise(s.Time.Seconds(), 0, maxSeconds))
	b = append24(b, quantise(s.Position.X*stepsPerMetre, -maxCoordinate, maxCoordinate))
	b = append24(b, quantise(s.Position.Y*stepsPerMetre, -maxCoordinate, maxCoordinate))
	b = binary.LittleEndian.AppendUint16(b, uint16(quantise(s.Depth*stepsPerMetre, 0, math.MaxUint16)))
	turns := math.Remainder(s.Heading, 2*math.Pi) / (2 * math.Pi)
	return append(b,
		packLength(s.Error), packLength(s.Length), packLength(s.Width), packLength(s.Height),
		byte(quantise(turns*stepsPerTurn, -stepsPerTurn, stepsPerTurn)),
		byte(quantise(s.Confidence*math.MaxUint8, 0, math.MaxUint8)),
		byte(s.Kind)<<4|byte(s.Class)&0x0F)
}

// DecodeSighting is the inverse of Sighting.Append. It ignores bytes that a later version may add.
func DecodeSighting(b []byte) (Sighting, error) {
	if len(b) < sightingBytes {
		return Sighting{}, errors.New("a sighting is cut short")
	}
	class := Class(b[21] & 0x0F)
	if class > lastClass {
		class = Unknown
	}
	return Sighting{
		ID:         ID{b[0], binary.LittleEndian.Uint16(b[1:])},
		Look:       b[3],
		Time:       time.Duration(signed24(b[4:])&maxSeconds) * time.Second,
		Position:   geo.Vec{X: float64(signed24(b[7:])) / stepsPerMetre, Y: float64(signed24(b[10:])) / stepsPerMetre},
		Depth:      float64(binary.LittleEndian.Uint16(b[13:])) / stepsPerMetre,
		Error:      unpackLength(max(b[15], 1)),
		Size:       Size{unpackLength(b[16]), unpackLength(b[17]), unpackLength(b[18])},
		Heading:    float64(int8(b[19])) * (2 * math.Pi / stepsPerTurn),
		Confidence: float64(b[20]) / math.MaxUint8,
		Kind:       Kind(b[21] >> 4),
		Class:      class,
	}, nil
}

func quantise(value, least, most float64) int32 {
	if math.IsNaN(value) {
		return 0
	}
	return int32(math.Round(min(max(value, least), most)))
}

func append24(b []byte, v int32) []byte { return append(b, byte(v), byte(v>>8), byte(v>>16)) }

func signed24(b []byte) int32 { return int32(b[0]) | int32(b[1])<<8 | int32(int8(b[2]))<<16 }

// packLength makes a one-byte float: steps of 5 cm up to 3.2 m, and of 3% or less from there to 200 m.
func packLength(metres float64) byte {
	units, exponent := quantise(metres/lengthUnit, 0, mostUnits), 0
	for units>>exponent >= 2*mantissaSteps {
		exponent++
	}
	return byte(exponent*mantissaSteps + int((units+1<<exponent>>1)>>exponent))
}

func unpackLength(b byte) float64 {
	exponent := max(int(b)/mantissaSteps-1, 0)
	return float64((int(b)-exponent*mantissaSteps)<<exponent) * lengthUnit
}
