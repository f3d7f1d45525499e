package notation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/tzneal/coordconv"
)

// ErrGrid marks text that has the form of UTM or MGRS, but is no place.
var ErrGrid = errors.New("it is not a valid grid reference")

var errNotGrid = errors.New("it is neither UTM nor MGRS")

// bands are UTM's latitude bands of 8 degrees, from 80 south.
const bands = "CDEFGHJKLMNPQRSTUVWX"

const (
	zonePattern   = `(?:UTM ?)?(?:ZONE ?)?(?P<zone>\d{1,2}) ?(?P<band>NORTH|SOUTH|[C-HJ-NP-X])`
	metresPattern = `(?:[ENXY] ?)?(?P<first>\d{5,8}(?:\.\d*)?) ?M? ?[EN]? (?:[ENXY] ?)?(?P<second>\d{1,8}(?:\.\d*)?) ?M? ?[EN]?`
)

var (
	zoneAlone = regexp.MustCompile(`^` + zonePattern + `$`)
	utmForms  = []*regexp.Regexp{
		regexp.MustCompile(`^` + zonePattern + ` ?` + metresPattern + `$`),
		regexp.MustCompile(`^(?:UTM )?` + metresPattern + ` ` + zonePattern + `$`),
	}
	mgrsForm = regexp.MustCompile(`^(?:MGRS )?(\d{1,2}) ?([C-HJ-NP-X]) ?([A-Z]{2}) ?(\d{2,10})(?: (\d{1,5}))?$`)
)

// plainGrid leaves a grid reference in capitals, with single spaces for punctuation.
func plainGrid(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToUpper(text), func(r rune) bool {
		return r == '"' || r == '_' || r != '.' && isPunctuation(r)
	}), " ")
}

func parseGrid(text string) (Position, error) {
	text = plainGrid(text)
	if match := mgrsForm.FindStringSubmatch(text); match != nil && match[5] != "" && len(match[4]) != len(match[5]) {
		return Position{}, fmt.Errorf("%w: its easting and northing differ in length", ErrGrid)
	} else if match != nil {
		at, err := coordconv.DefaultMGRSConverter.ConvertToGeodetic(fmt.Sprintf("%02s", match[1]) + strings.Join(match[2:], ""))
		if err != nil {
			return Position{}, fmt.Errorf("%w: %w", ErrGrid, err)
		}
		return Position{Point: rounded(at.Lng.Degrees(), at.Lat.Degrees()), OnGrid: true}, nil
	}
	for _, form := range utmForms {
		if match := form.FindStringSubmatch(text); match != nil {
			value := func(name string) float64 {
				number, _ := strconv.ParseFloat(match[form.SubexpIndex(name)], 64) // the pattern admits only numbers
				return number
			}
			return fromUTM(int(value("zone")), match[form.SubexpIndex("band")], value("first"), value("second"))
		}
	}
	return Position{}, errNotGrid
}

// fromUTM takes the zone's letter as a latitude band, except for N, and for an S whose band the northing is not in.
// Those name a hemisphere.
func fromUTM(zone int, letter string, easting, northing float64) (Position, error) {
	if easting >= 1e6 && northing < 1e6 { // no easting has seven digits
		easting, northing = northing, easting
	}
	grid := coordconv.UTMCoord{Zone: zone, Hemisphere: coordconv.HemisphereNorth, Easting: easting, Northing: northing}
	if isSouth(letter) {
		grid.Hemisphere = coordconv.HemisphereSouth
	}
	at, err := coordconv.DefaultUTMConverter.ConvertToGeodetic(grid)
	const halfBand, margin = 4, 0.5
	middle := float64(8*strings.Index(bands, letter) - 76)
	inBand := math.Abs(at.Lat.Degrees()-middle) <= halfBand+margin || letter == "X" && at.Lat.Degrees() > middle
	if letter == "S" && (err != nil || !inBand) {
		return fromUTM(zone, "SOUTH", easting, northing)
	}
	if err != nil || len(letter) == 1 && letter != "N" && !inBand {
		return Position{}, fmt.Errorf("%w: %w", ErrGrid, cmp.Or(err, fmt.Errorf("the northing is not in band %s", letter)))
	}
	return Position{
		Point: rounded(at.Lng.Degrees(), at.Lat.Degrees()), OnGrid: true, UTM: orb.Point{easting, northing}, BandAssumed: letter == "S",
	}, nil
}

func isSouth(letter string) bool { return letter == "SOUTH" || letter < "N" }

// ParseZone reads a UTM zone alone, such as "30U" or "UTM zone 56 south". With no northing to tell, S means south.
func ParseZone(text string) (zone int, south, ok bool) {
	match := zoneAlone.FindStringSubmatch(plainGrid(text))
	if match == nil {
		return 0, false, false
	}
	zone, _ = strconv.Atoi(match[1]) // the pattern admits only digits
	return zone, match[2] == "S" || isSouth(match[2]), zone >= 1 && zone <= 60
}

// rounded drops what is finer than a millimetre, since the last bits differ between CPUs.
func rounded(lon, lat float64) orb.Point {
	return orb.Point{math.Round(lon*1e8) / 1e8, math.Round(lat*1e8) / 1e8}
}
