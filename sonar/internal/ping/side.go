package ping

import (
	"math"

	"github.com/shoal-fleet/shoal/sonar"
)

// sideChooser tells which way each Omniscan ping in a log looked.
//
// A pair numbers its channels 0 for port and 1 for starboard. But a lone unit may call itself channel 0 on either
// side, and some logs hold 255, so the transducer's heading is needed too. Devices give that as the fixed angle of the
// mounting, -90° or +90°, and some other writers as a true heading. The two readings give opposite sides only when the
// vehicle heads due south, and any other heading shows which is in use.
type sideChooser struct {
	seen          [3]bool // channels 0, 1 and 2
	convention    convention
	disagreements int // between the channel and the heading
}

type convention uint8

const (
	unknownConvention convention = iota
	mountingAngle
	trueHeading
)

// choose takes headings in degrees.
func (c *sideChooser) choose(channel byte, transducer, vehicle float64) sonar.Side {
	if int(channel) < len(c.seen) {
		c.seen[channel] = true
	}
	byChannel := sonar.UnknownSide
	if channel <= 1 && !c.seen[2] { // a log with a channel 2 numbers them in some other way
		byChannel = [...]sonar.Side{sonar.Port, sonar.Starboard}[channel]
	}
	byHeading := c.byHeading(transducer, vehicle)
	switch {
	case byChannel != sonar.UnknownSide && (c.seen[1] || byHeading == sonar.UnknownSide):
		if byHeading != sonar.UnknownSide && byHeading != byChannel {
			c.disagreements++
		}
		return byChannel
	case byHeading != sonar.UnknownSide:
		return byHeading
	case math.Sin(transducer*math.Pi/180) < 0:
		return sonar.Port
	}
	return sonar.Starboard
}

// byHeading returns UnknownSide if the headings do not settle it.
func (c *sideChooser) byHeading(transducer, vehicle float64) sonar.Side {
	mounted, relative := abeam(transducer), abeam(transducer-vehicle)
	switch {
	case mounted == relative:
		return mounted
	case relative == sonar.UnknownSide:
		c.convention = mountingAngle
	case mounted == sonar.UnknownSide && transducer != 0: // 0 is also what an unused field holds
		c.convention = trueHeading
	case math.Abs(math.Remainder(transducer, 180)) == 90 && math.Abs(math.Remainder(vehicle, 180)) > 1:
		c.convention = mountingAngle // a true heading would have turned with the vehicle
	}
	return [...]sonar.Side{unknownConvention: sonar.UnknownSide, mountingAngle: mounted, trueHeading: relative}[c.convention]
}

// abeam returns the side that an angle from the bow points to, if it is about a right angle.
func abeam(degrees float64) sonar.Side {
	const tolerance = 15
	switch degrees = math.Remainder(degrees, 360); {
	case math.Abs(degrees+90) <= tolerance:
		return sonar.Port
	case math.Abs(degrees-90) <= tolerance:
		return sonar.Starboard
	}
	return sonar.UnknownSide
}
