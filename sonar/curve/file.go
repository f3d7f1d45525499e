package curve

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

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

// spreadsheetError matches what would otherwise pass for a comment, and silently drop a line.
var spreadsheetError = regexp.MustCompile(`#(n/a|div/0!|value!|ref!|num!|name\?)`)

// parse reads lines of a range, a chance, and optionally an altitude and a roughness. The first may be a heading, by
// which the roughness can come third. A line that says "independent" sets that, and # begins a comment.
func parse(text string) (*Curve, error) {
	c, columns, named, roughnessThird := &Curve{}, 0, 0, false
	text = strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(strings.ToLower(text))
	for i, line := range strings.Split(text, "\n") {
		if cell := spreadsheetError.FindString(line); cell != "" {
			return nil, fmt.Errorf("line %d: a cell holds the error %s", i+1, strings.ToUpper(cell))
		}
		line, _, _ = strings.Cut(line, "#")
		fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",; \t\"", r) })
		switch {
		case len(fields) == 0:
		case columns == 0 && strings.HasPrefix(fields[0], "range"):
			before, _, rough := strings.Cut(line, "rough")
			if roughnessThird = rough && !strings.Contains(before, "alt") && !strings.Contains(before, "height"); rough && !roughnessThird {
				named = 4
			}
		case len(fields) == 1 && fields[0] == "independent":
			c.Independent = true
		default:
			p, err := parsePoint(fields)
			if columns = cmp.Or(columns, len(fields)); err == nil && len(fields) != columns {
				err = errors.New("either every line gives an altitude, or none does, and likewise a roughness")
			}
			if err == nil && columns < named {
				err = errors.New("the heading names an altitude and a roughness, so every line must give both")
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", i+1, err)
			}
			if roughnessThird {
				p.altitude, p.roughness = p.roughness, p.altitude
			}
			c.points = append(c.points, p)
		}
	}
	slices.SortFunc(c.points, func(a, b point) int {
		return cmp.Or(cmp.Compare(a.roughness, b.roughness), cmp.Compare(a.altitude, b.altitude), cmp.Compare(a.distance, b.distance))
	})
	return c, c.check()
}

func parsePoint(fields []string) (point, error) {
	var values [4]float64
	for i, field := range fields {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil || len(fields) < 2 || len(fields) > len(values) || !(value >= 0 && value <= farthest) {
			return point{}, errors.New("it must give a range in metres, a chance, and optionally an altitude and a roughness, as in 20,0.85")
		}
		values[i] = value
	}
	if values[1] > 1 {
		return point{}, fmt.Errorf("the chance is %g, and must be a fraction from 0 to 1", values[1])
	}
	return point{distance: values[0], chance: values[1], altitude: values[2], roughness: values[3]}, nil
}

func (c *Curve) check() error {
	ranges := map[[2]float64]int{}
	group := func(p point) [2]float64 { return [2]float64{p.roughness, p.altitude} }
	for i, p := range c.points {
		if ranges[group(p)]++; ranges[group(p)] > 1 && c.points[i-1].distance == p.distance {
			return fmt.Errorf("the range %g is given twice", p.distance)
		}
	}
	if len(c.points) == 0 || slices.ContainsFunc(c.points, func(p point) bool { return ranges[group(p)] < 2 }) {
		return errors.New("a curve needs the chance at two ranges or more, for each altitude and roughness that it gives")
	}
	return nil
}

// Text returns a curve as Read takes it. The detector's own has no such form.
func (c *Curve) Text() string {
	var text strings.Builder
	if c.Independent {
		text.WriteString("independent\n")
	}
	for _, p := range c.points {
		fmt.Fprintf(&text, "%g,%g,%g,%g\n", p.distance, p.chance, p.altitude, p.roughness)
	}
	return text.String()
}
