package record

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Heartbeat is what a vehicle tells the others of itself, over and over.
type Heartbeat struct {
	Position geo.Vec
	Place    *orb.Point // in place of Position and Velocity, from a vehicle that has no chart yet
	Located  bool       // Position is to be trusted
	Velocity geo.Vec    // over the ground

	care.Status
	Able   bool // it is started, and has not given up its share
	Action safety.Action
	Cause  safety.Cause
	Sonar  sonar.Lapse

	Charge     float64      // of a full battery; negative if unknown
	Battery    care.Battery // with time counted from now
	Suspicions care.Suspicions
	Obeyed     uint8 // the low byte of the Clock of the last order that it took
}

// An encoded heartbeat begins with a position and a velocity in the survey's frame, or, two bytes longer, with a
// longitude and a latitude followed by a velocity of zero.
const (
	heartbeatSize = 18
	placedSize    = 20
	placeUnits    = 1e7 // in a degree
)

const (
	positionOffset = 1 << 20 // grains; a vehicle may be a little outside the tiling
	speedUnit      = 0.04    // m/s
	logitUnit      = 1.0 / 16
	unknownCharge  = 255
)

// A value of unknown size is sent as a byte on a logarithmic scale, in steps of 7%. The byte 0 is zero.
const logStep = 0.07

func logByte(value, least float64) byte {
	if !(value >= least) {
		return 0
	}
	return byte(min(255, 1+math.Round(math.Log(value/least)/logStep)))
}

// logScale holds the value of each byte, in units of the least.
var logScale = func() (scale [256]float64) {
	for b := 1; b < len(scale); b++ {
		scale[b] = math.Exp(float64(b-1) * logStep)
	}
	return scale
}()

const (
	leastWork      = 0.5
	leastSteepness = 1e-7
)

func bit(set bool, place int) byte {
	if set {
		return 1 << place
	}
	return 0
}

// Append adds the heartbeat's encoding to b. The chart is needed only if Place is nil.
func (h *Heartbeat) Append(b []byte, chart *geo.Chart) []byte {
	if h.Place != nil {
		b = appendPlace(b, *h.Place)
	} else {
		for _, coordinate := range [2]float64{h.Position.X, h.Position.Y} {
			value := uint32(max(0, min(coordinate/chart.Grain()+positionOffset+0.5, 1<<24-1)))
			b = append(b, byte(value), byte(value>>8), byte(value>>16))
		}
	}
	charge := byte(unknownCharge)
	if h.Charge >= 0 {
		charge = byte(math.Round(100 * min(h.Charge, 1)))
	}
	logit := h.Battery.Steepness * h.Battery.HalfLife
	return append(b,
		byte(int(math.Round(h.Velocity.Angle()*128/math.Pi))),
		byte(min(255, math.Round(h.Velocity.Len()/speedUnit))),
		byte(h.State)|byte(h.Cause)<<3,
		byte(h.Action)|byte(h.Sonar)<<3|bit(h.Able, 6)|bit(h.Located, 7),
		byte(h.Task+1),
		logByte(h.WorkLeft, leastWork),
		charge,
		logByte(h.Battery.Steepness, leastSteepness),
		byte(int8(max(-127, min(math.Round(logit/logitUnit), 127)))),
		h.Suspicions[0], h.Suspicions[1],
		h.Obeyed,
	)
}

// DecodeHeartbeat is the inverse of Append. With a chart it gives every heartbeat a Position. Without
// one, a heartbeat that has no Place is not Located.
func DecodeHeartbeat(chart *geo.Chart, b []byte) (Heartbeat, error) {
	if len(b) < heartbeatSize {
		return Heartbeat{}, ErrMalformed
	}
	var place *orb.Point
	if len(b) >= placedSize {
		place, b = new((&reader{rest: b}).lonLat()), b[placedSize-heartbeatSize:]
	}
	h := Heartbeat{
		Place:    place,
		Velocity: geo.Polar(float64(b[7])*speedUnit, float64(int8(b[6]))*math.Pi/128),
		Status:   care.Status{State: care.State(b[8] & 7), Task: int(b[10]) - 1, WorkLeft: logScale[b[11]] * leastWork},
		Cause:    safety.Cause(b[8] >> 3),
		Action:   safety.Action(b[9] & 7),
		Sonar:    sonar.Lapse(b[9] >> 3 & 7),
		Able:     b[9]>>6&1 == 1,
		Located:  b[9]>>7 == 1,
		Charge:   float64(b[12]) / 100,

		Suspicions: care.Suspicions{b[15], b[16]},
		Obeyed:     b[17],
	}
	switch {
	case chart == nil:
		h.Located = h.Located && place != nil
	case place != nil:
		h.Position = chart.Frame.ToLocal(*place)
	default:
		coordinate := func(b []byte) float64 {
			return float64(int(b[0])|int(b[1])<<8|int(b[2])<<16-positionOffset) * chart.Grain()
		}
		h.Position = geo.Vec{X: coordinate(b[0:]), Y: coordinate(b[3:])}
	}
	if b[12] == unknownCharge {
		h.Charge = -1
	}
	h.Battery.Steepness = logScale[max(b[13], 1)] * leastSteepness
	h.Battery.HalfLife = float64(int8(b[14])) * logitUnit / h.Battery.Steepness
	return h, nil
}
