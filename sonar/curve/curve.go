// Package curve says how likely a sonar is to show a target on one pass, by its range and the sonar's altitude.
// Search theory calls that a lateral range curve.
package curve

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/sonar"
)

// Curve is the chance of detection at some ranges, for one or more altitudes.
type Curve struct {
	Points []Point // in order of altitude, and then of range
	// Independent says that each pass has a fresh chance, whatever its angle to the others.
	Independent bool
}

// Point is the chance at one range over the ground and one altitude, both in metres.
type Point struct{ Altitude, Range, Chance float64 }

// farthest is beyond the range of any sonar, in metres.
const farthest = 10_000

// Flat returns the curve of a sonar that has the same fresh chance on every pass, at any range.
func Flat(chance float64) *Curve {
	return &Curve{Points: []Point{{Chance: chance}, {Range: farthest, Chance: chance}}, Independent: true}
}

// Measured returns the curve of Shoal's own side-scan detector, for a sonar that is set to a range.
func Measured(reach float64) *Curve {
	const usualAltitude, usualRoughness = 0.12, 1
	c := &Curve{}
	for _, share := range []float64{0, 0.1, 0.3, 0.5, 0.7, 0.9, 1} {
		c.Points = append(c.Points, Point{Range: share * reach, Chance: sonar.MeasuredChance(share, usualAltitude, usualRoughness)})
	}
	return c
}

// At returns the chance at a range. It is interpolated between points, and is 0 outside the ranges that are given.
// Beyond the altitudes that are given it is that of the nearest. An altitude of 0 is unknown, and gets the worst.
func (c *Curve) At(distance, altitude float64) float64 {
	worst, lower := 1.0, Point{Altitude: -1}
	for rest := c.Points; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Altitude == rest[0].Altitude {
			count++
		}
		here := Point{Altitude: rest[0].Altitude, Chance: alongRange(rest[:count], distance)}
		switch {
		case altitude <= 0 || altitude > here.Altitude:
		case lower.Altitude < 0:
			return here.Chance
		default:
			return between(lower.Chance, here.Chance, (altitude-lower.Altitude)/(here.Altitude-lower.Altitude))
		}
		worst, lower, rest = min(worst, here.Chance), here, rest[count:]
	}
	if altitude > 0 {
		return lower.Chance
	}
	return worst
}

func alongRange(points []Point, distance float64) float64 {
	for i := 1; i < len(points); i++ {
		if near, far := points[i-1], points[i]; distance >= near.Range && distance <= far.Range {
			return between(near.Chance, far.Chance, (distance-near.Range)/(far.Range-near.Range))
		}
	}
	return 0
}

func between(from, to, share float64) float64 { return from + (to-from)*share }

// Read returns the curve in a file. An error is one line that names the file.
func Read(path string) (*Curve, error) {
	const mostBytes = 1 << 16
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, mostBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > mostBytes {
		return nil, fmt.Errorf("%s: it is over 64 KiB, which is too long for a curve", path)
	}
	c, err := parse(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// parse reads lines of a range, a chance and optionally an altitude. The first may be a heading. A line that says
// "independent" sets that, and # begins a comment.
func parse(text string) (*Curve, error) {
	c, columns := &Curve{}, 0
	text = strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(strings.ToLower(text))
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",; \t\"", r) })
		switch {
		case len(fields) == 0, columns == 0 && strings.HasPrefix(fields[0], "range"):
		case len(fields) == 1 && fields[0] == "independent":
			c.Independent = true
		default:
			point, err := parsePoint(fields)
			if columns = cmp.Or(columns, len(fields)); err == nil && len(fields) != columns {
				err = errors.New("either every line gives an altitude, or none does")
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", i+1, err)
			}
			c.Points = append(c.Points, point)
		}
	}
	slices.SortFunc(c.Points, func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Altitude, b.Altitude), cmp.Compare(a.Range, b.Range))
	})
	return c, c.check()
}

func parsePoint(fields []string) (Point, error) {
	var values [3]float64
	for i, field := range fields {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil || len(fields) < 2 || len(fields) > len(values) || !(value >= 0 && value <= farthest) {
			return Point{}, errors.New("it must give a range in metres, a chance and optionally an altitude, as in 20,0.85")
		}
		values[i] = value
	}
	if values[1] > 1 {
		return Point{}, fmt.Errorf("the chance is %g, and must be a fraction from 0 to 1", values[1])
	}
	return Point{Range: values[0], Chance: values[1], Altitude: values[2]}, nil
}

func (c *Curve) check() error {
	ranges := map[float64]int{}
	for i, p := range c.Points {
		if ranges[p.Altitude]++; ranges[p.Altitude] > 1 && c.Points[i-1].Range == p.Range {
			return fmt.Errorf("the range %g is given twice", p.Range)
		}
	}
	if len(c.Points) == 0 || slices.ContainsFunc(c.Points, func(p Point) bool { return ranges[p.Altitude] < 2 }) {
		return errors.New("a curve needs the chance at two ranges or more, for each altitude that it gives")
	}
	return nil
}

// Text returns the curve as Parse reads it.
func (c *Curve) Text() string {
	var text strings.Builder
	if c.Independent {
		text.WriteString("independent\n")
	}
	for _, p := range c.Points {
		fmt.Fprintf(&text, "%g,%g,%g\n", p.Range, p.Chance, p.Altitude)
	}
	return text.String()
}
