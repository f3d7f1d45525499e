// Package position reads and writes single positions as mariners do. Points hold longitude, then latitude, on WGS 84.
package position

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/golang/geo/s2"
	"github.com/paulmach/orb"
	"github.com/tzneal/coordconv"

	"github.com/shoal-fleet/shoal/geo/internal/notation"
)

// Parse reads a position in decimal degrees, degrees and minutes, degrees, minutes and seconds, UTM with its zone,
// or MGRS. Hemisphere letters may come before or after the numbers; without them the latitude comes first.
// An MGRS reference stands for the south-west corner of its square.
func Parse(text string) (orb.Point, error) {
	var failure error
	for _, reading := range notation.Readings(text) {
		read, err := notation.Parse(reading)
		lon, lat := math.Abs(read.Point.Lon()), math.Abs(read.Point.Lat())
		switch {
		case err != nil:
		case read.Uneven && read.OrderAssumed:
			err = errors.New("it is not clear where the latitude ends: add N or S, and E or W")
		case max(lon, lat) > 360:
			err = errors.New("an easting and northing need their UTM zone, as in 30U 418150 5576320")
		case lat > 90:
			err = errors.New("the latitude is beyond 90 degrees")
		default:
			return read.Point, nil
		}
		failure = cmp.Or(failure, err)
	}
	return orb.Point{}, fmt.Errorf("%.60q is not a position: %w", text, failure)
}

// DegreesMinutes writes a position as a chart plotter does, to a thousandth of a minute (under 2 m).
func DegreesMinutes(p orb.Point) string {
	write := func(degrees float64, width int, hemispheres string) string {
		thousandths := int(math.Round(math.Abs(degrees) * 60_000))
		letter := hemispheres[0]
		if degrees < 0 && thousandths > 0 {
			letter = hemispheres[1]
		}
		return fmt.Sprintf("%0*d°%02d.%03d'%c", width, thousandths/60_000, thousandths/1000%60, thousandths%1000, letter)
	}
	return write(p.Lat(), 2, "NS") + " " + write(math.Remainder(p.Lon(), 360), 3, "EW")
}

// MGRS writes the reference of the one-metre square that holds a position. It fails beyond 84 north and 80 south,
// where the grid has no zones.
func MGRS(p orb.Point) (string, error) {
	const digits = 5
	if !(p.Lat() >= -80 && p.Lat() < 84) || math.IsNaN(p.Lon()-p.Lon()) {
		return "", fmt.Errorf("latitude %g, longitude %g is in no MGRS zone", p.Lat(), p.Lon())
	}
	text, err := coordconv.DefaultMGRSConverter.ConvertFromGeodetic(s2.LatLngFromDegrees(p.Lat(), math.Remainder(p.Lon(), 360)), digits)
	if err != nil {
		return "", fmt.Errorf("%s has no MGRS reference: %w", DegreesMinutes(p), err)
	}
	easting := len(text) - 2*digits
	return fmt.Sprintf("%s %s %s %s", text[:easting-2], text[easting-2:easting], text[easting:easting+digits], text[easting+digits:]), nil
}
