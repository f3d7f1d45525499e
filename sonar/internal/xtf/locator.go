package xtf

import (
	"cmp"
	"fmt"
	"math"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// How far a towfish's place may be wrong, as shares of its distance behind the ship.
const (
	laybackError  = 0.2 // the cable does not lie along the heading in a turn or a cross-current
	cableError    = 0.3 // the cable also sags
	doubtfulError = 1.0 // the layback may have been applied already
)

// locator finds where the sonar was at each ping.
//
// A record has a position for the ship and one for the sensor, and writers fill them in different ways. A sensor's
// position well away from the ship's has been worked out already, and is used as it is. Otherwise it is only the
// antenna's, and the sonar is behind it by the layback, or else by what the length of cable allows.
type locator struct {
	header *header

	navigation orb.Point // from the latest navigation record, for pings that have no position
	previous   orb.Point // as the file gives it
	tinySteps  bool      // the last change of position was too small to be metres

	projected, mislabelled   bool
	layback, cable, doubtful float64 // the longest tow that was applied for each reason
}

// mounting is where the middle of the two transducers is on the vessel, and how they are turned.
type mounting struct {
	offset geo.Vec
	yaw    float64 // degrees clockwise
}

func mountingOf(port, starboard *block) mounting {
	m := mounting{offset: port.offset.Lerp(starboard.offset, 0.5)}
	// Some writers give the two sides -90° and +90°, which is no error of alignment.
	if port.yaw == starboard.yaw && math.Abs(math.Remainder(port.yaw, 180)) != 90 {
		m.yaw = port.yaw
	}
	return m
}

func pointAt(b []byte, offset int) orb.Point {
	return orb.Point{math.Float64frombits(le.Uint64(b[offset+8:])), math.Float64frombits(le.Uint64(b[offset:]))}
}

// takeNavigation keeps the position in a record of one of the two navigation types.
func (l *locator) takeNavigation(record []byte) {
	const navigationRecord, rawNavigationRecord, length = 42, 107, 64
	switch {
	case len(record) < length:
	case record[2] == navigationRecord:
		l.navigation = pointAt(record, 33)
	case record[2] == rawNavigationRecord:
		l.navigation = pointAt(record, 23)
	}
}

// locate returns nil if the position is unknown.
func (l *locator) locate(record []byte, mount mounting, unproject func(orb.Point) orb.Point) *sonar.Fix {
	sensor, ship := pointAt(record, sensorAt), cmp.Or(pointAt(record, shipAt), l.navigation)
	given := cmp.Or(sensor, ship)
	if given == (orb.Point{}) {
		return nil
	}
	toLonLat := func(p orb.Point) orb.Point { return p }
	if !l.inDegrees(given) {
		if l.projected, toLonLat = true, unproject; unproject == nil {
			return nil
		}
	}
	fix := &sonar.Fix{
		Position: toLonLat(given), Depth: positiveAt(record, depthAt, mostMetres), Age: l.header.latency, Offset: mount.offset,
	}
	if !sonar.Plausible(fix.Position) {
		return nil
	}
	// An unused field is 0.
	if degrees := cmp.Or(boundedAt(record, headingAt, 360), boundedAt(record, gyroAt, 360)); degrees != 0 {
		fix.Heading, fix.HasHeading = (degrees-l.header.yaw+mount.yaw)*math.Pi/180, true
	}
	layback := math.Abs(boundedAt(record, laybackAt, mostMetres))
	cable := float64(le.Uint16(record[cableOutAt:]))
	if cable > mostMetres {
		cable = 0
	}
	tow := cmp.Or(layback, math.Sqrt(max(cable*cable-fix.Depth*fix.Depth, 0)))
	if ship != (orb.Point{}) && orbgeo.Distance(fix.Position, toLonLat(ship)) > max(tow/4, 1) {
		return fix
	}
	share, longest := laybackError, &l.layback
	if ship == (orb.Point{}) {
		share, longest = doubtfulError, &l.doubtful
	} else if layback == 0 {
		share, longest = cableError, &l.cable
	}
	*longest = max(*longest, tow)
	fix.Offset, fix.Error = fix.Offset.Sub(l.header.antenna).Sub(geo.Vec{X: tow}), share*tow
	return fix
}

// inDegrees goes by the numbers, since headers are often wrong. Small numbers that are said to be metres may be those of
// a local grid, so they count as degrees only once they are seen to change as slowly as degrees do.
func (l *locator) inDegrees(position orb.Point) bool {
	const longestStep = 0.001 // about 100 m, or else a millimetre
	if l.previous != (orb.Point{}) && position != l.previous {
		l.tinySteps = math.Hypot(position.X()-l.previous.X(), position.Y()-l.previous.Y()) < longestStep
	}
	l.previous = position
	if !sonar.Plausible(position) || !l.header.degrees && !l.tinySteps {
		return false
	}
	l.mislabelled = !l.header.degrees
	return true
}

func (l *locator) notes() (notes []string) {
	if l.mislabelled {
		notes = append(notes, "the header says that positions are in metres, but they are degrees, and were read as such")
	}
	for _, tow := range []struct {
		metres, share float64
		reason        string
	}{
		{l.layback, laybackError, "by the file's layback"},
		{l.cable, cableError, "by the length of cable out, since the file gives no layback"},
		{l.doubtful, doubtfulError, "by the file's layback or cable, though with no position for the ship it may have been there already"},
	} {
		if tow.metres > 0 {
			notes = append(notes, fmt.Sprintf("the sonar was placed up to %.0f m behind the recorded position, %s; errors allow %.0f m for that",
				tow.metres, tow.reason, tow.share*tow.metres))
		}
	}
	return notes
}
