// Package notation reads positions as people write them: in degrees, minutes and seconds, in UTM, or in MGRS.
// It reports how much the text left unsaid, so that a file's reader can tell labels from coordinates.
package notation

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/internal/decimal"
)

// Axis says which coordinate a value is.
type Axis int

// The axes. On a map grid, Latitude stands for the northing and Longitude for the easting.
const (
	Unstated Axis = iota
	Latitude
	Longitude
)

var (
	errForm      = errors.New("it is not a number, nor degrees and minutes")
	errPair      = errors.New("it is not one latitude and one longitude")
	errSixty     = errors.New("minutes and seconds must be under 60")
	errTwoPoints = errors.New("a number has two decimal points: part degrees, minutes and seconds with spaces")
	errSign      = errors.New("its sign is not clear: put a minus directly before the number, or write S or W")
	errLetterO   = errors.New("the letter O is east in some languages and west in others: write E or W")
)

// Angle is one coordinate. Its size is not checked, since a bare number may be in metres.
type Angle struct {
	Value float64
	Axis  Axis

	parts    int  // 1 for degrees, 2 with minutes, 3 with seconds
	digits   int  // of the first part, before any decimals
	lettered bool // it has a hemisphere
	marked   bool // it has a degree mark
	detailed bool // it is more than a small whole number
}

// ParseAngle reads one coordinate, such as "-4.15", "4 09,0 W" or `W004°09'00"`.
func ParseAngle(text string) (Angle, error) {
	if value, err := decimal.Parse(text); err == nil {
		return Angle{Value: value, parts: 1, detailed: strings.ContainsAny(text, ".,") || math.Abs(value) > 360}, nil
	}
	tokens, err := tokenise(withDecimalPoints(text))
	if err != nil {
		return Angle{}, err
	}
	// A spreadsheet that splits -4.15 into columns may give -4 and -9, or 0 and -9 for -0.15.
	for i := 1; i < len(tokens); i++ {
		if first := &tokens[0]; tokens[i].signed && first.kind == numberToken && (first.negative || first.value == 0) {
			first.negative, tokens[i].signed = first.negative || tokens[i].negative, false
		}
	}
	return angleOf(tokens)
}

// angleOf reads an optional axis name, then up to three numbers, with a hemisphere before or after them.
func angleOf(tokens []token) (Angle, error) {
	var angle Angle
	negative := false
	if len(tokens) > 0 && tokens[0].kind == axisToken {
		angle.Axis, tokens = tokens[0].axis, tokens[1:]
	}
	if last := len(tokens) - 1; last > 0 && (tokens[0].kind == hemisphereToken || tokens[last].kind == hemisphereToken) {
		letter := tokens[0]
		if letter.kind == hemisphereToken {
			tokens = tokens[1:]
		} else {
			letter, tokens = tokens[last], tokens[:last]
		}
		if angle.Axis != Unstated && angle.Axis != letter.axis {
			return Angle{}, errForm
		}
		angle.Axis, angle.lettered, negative = letter.axis, true, letter.negative
	}
	if len(tokens) == 0 || len(tokens) > 3 {
		return Angle{}, errForm
	}
	for i, t := range tokens {
		switch {
		case t.kind != numberToken, i > 0 && (t.signed || t.degreeMark || tokens[i-1].value != math.Trunc(tokens[i-1].value)):
			return Angle{}, errForm
		case i > 0 && (t.value > 60 || t.digits > 2 || tokens[0].value > 360): // 59.9996 may have been rounded to 60
			return Angle{}, errSixty
		}
		angle.Value += t.value / [...]float64{1, 60, 3600}[i]
	}
	first := tokens[0]
	angle.parts, angle.digits, angle.marked = len(tokens), first.digits, first.degreeMark
	angle.detailed = angle.parts > 1 || angle.lettered || angle.marked || first.fractional || first.value > 360
	if negative || first.negative {
		angle.Value = -angle.Value
	}
	return angle, nil
}

// Position is a written position, and what its text left unsaid.
type Position struct {
	Point orb.Point // longitude and latitude, or a bare easting and northing

	OrderAssumed bool // nothing said which value is which, so the first is taken as the latitude
	Uneven       bool // one value has more parts than the other and no degree mark, so its first may be a label
	Rough        bool // a value is a small whole number, which may be no coordinate at all

	OnGrid      bool      // it was in UTM or MGRS
	UTM         orb.Point // the easting and northing, if it was in UTM
	BandAssumed bool      // the zone's "S" was taken as a latitude band, but may mean south
}

// Pair puts two coordinates together, in the order that their axes call for.
func Pair(first, second Angle) (Position, error) {
	if first.Axis != Unstated && first.Axis == second.Axis {
		return Position{}, errPair
	}
	lat, lon := first, second
	if first.Axis == Longitude || second.Axis == Latitude {
		lat, lon = second, first
	}
	position := Position{
		Point:        orb.Point{lon.Value, lat.Value},
		OrderAssumed: lat.Axis == Unstated && lon.Axis == Unstated,
		Uneven:       lat.parts > lon.parts && !lat.marked || lon.parts > lat.parts && !lon.marked,
		Rough:        !lat.detailed || !lon.detailed,
	}
	// NMEA runs degrees and minutes together (5020.5N), and navigational warnings add the seconds (502030N).
	withSeconds := lat.digits == 6 && lon.digits == 7
	if lat.lettered && lon.lettered && lat.parts+lon.parts == 2 && (lat.digits == 4 || withSeconds) {
		for i, value := range position.Point {
			if position.Point[i] = unpacked(value, withSeconds); math.IsNaN(position.Point[i]) {
				return Position{}, errSixty
			}
		}
	}
	return position, nil
}

// unpacked returns the degrees of DDMM.mm or DDMMSS.ss, or NaN if the minutes or seconds reach 60.
func unpacked(value float64, withSeconds bool) float64 {
	rest, seconds := math.Abs(value), 0.0
	if withSeconds {
		rest, seconds = math.Floor(rest/100), math.Mod(rest, 100)
	}
	minutes := math.Mod(rest, 100)
	if minutes >= 60 || seconds >= 60 {
		return math.NaN()
	}
	return math.Copysign(math.Floor(rest/100)+minutes/60+seconds/3600, value)
}

var (
	decimalComma = regexp.MustCompile(`(\d),(\d)`)
	// Commas serve as both the decimal mark and the separator.
	onlyCommas = regexp.MustCompile(`^\s*([-+]?\d+),(\d+),([-+]?\d+),(\d+)\s*$`)
)

func withDecimalPoints(text string) string {
	if !strings.Contains(text, ",") {
		return text
	}
	return decimalComma.ReplaceAllString(text, "$1.$2")
}

// Readings returns the ways to take a text's commas, likeliest first, with any decimal commas made into points.
func Readings(text string) []string {
	if !strings.Contains(text, ",") {
		return []string{text}
	}
	switch asDecimals := withDecimalPoints(text); {
	case asDecimals == text:
		return []string{text}
	case strings.ContainsAny(text, ";\t|"):
		return []string{asDecimals, text}
	case decimalPoint.MatchString(text):
		return []string{text}
	case onlyCommas.MatchString(text):
		return []string{onlyCommas.ReplaceAllString(text, "$1.$2 $3.$4"), text}
	default:
		return []string{asDecimals, text}
	}
}

var decimalPoint = regexp.MustCompile(`\d\.\d`)

// Parse reads a whole position in any notation, with its decimals after points.
func Parse(text string) (Position, error) {
	if position, err := parseGrid(text); !errors.Is(err, errNotGrid) {
		return position, err
	}
	tokens, err := tokenise(text)
	if err != nil {
		return Position{}, err
	}
	// Every place to part the two values is tried. The best leaves them alike, and parts no letter from its number.
	var best Position
	bestScore, tied := -1, false
	err = errPair
	for split := 1; split < len(tokens); split++ {
		first, firstErr := angleOf(tokens[:split])
		second, secondErr := angleOf(tokens[split:])
		position, pairErr := Pair(first, second)
		if failure := errors.Join(firstErr, secondErr, pairErr); failure != nil {
			if errors.Is(failure, errSixty) && !errors.Is(failure, errForm) {
				err = errSixty
			}
			continue
		}
		score := 0
		if !position.Uneven {
			score += 2
		}
		if !tokens[split].touches {
			score++
		}
		if score >= bestScore {
			best, bestScore, tied = position, score, score == bestScore
		}
	}
	if bestScore < 0 || tied {
		return Position{}, err
	}
	return best, nil
}
