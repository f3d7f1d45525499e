// Package wkt reads geometries in well-known text: alone, one after another, or as a column of a table.
package wkt

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/peterstace/simplefeatures/geom"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

const (
	typePattern   = `(?:MULTI)?(?:POLYGON|LINESTRING|POINT|SURFACE|CURVE)|GEOMETRYCOLLECTION|CURVEPOLYGON|COMPOUNDCURVE|CIRCULARSTRING`
	numberPattern = `[-+]?[\d.]+(?:E[-+]?\d+)?`
)

var (
	opening = regexp.MustCompile(`(?i)(?:SRID=(\d+)\s*;\s*)?\b((?:` + typePattern + `)\s*(?:ZM|Z|M)?\s*)\(`)
	// A label such as "Point (north)" is no geometry.
	start      = regexp.MustCompile(opening.String() + `[\s(]*(?:[-+]?[\d.,]+(?:E[-+]?\d+)?\s+[-+.\d]|(?:` + typePattern + `))`)
	dimensions = regexp.MustCompile(`(` + typePattern + `)\s*(?:ZM|Z|M)\b`)
	heights    = regexp.MustCompile(`(` + numberPattern + `\s+` + numberPattern + `)(?:\s+` + numberPattern + `){1,2}(\s*[,)])`)
	// A decimal comma shows as a number that is alone between a bracket and a comma.
	decimalComma = regexp.MustCompile(`\(\s*[-+]?\d+,\d`)
	coordinates  = regexp.MustCompile(`\d[.,]\d{3,}\W+\d+[.,]\d{3,}`)
)

// Recognise tells whether a text holds a geometry near its start.
func Recognise(text []byte) bool { return start.Match(text[:min(len(text), drawing.MaxLineBytes)]) }

// Read reads every geometry. The rest of a geometry's line is its attributes, which the file's first line may name.
func Read(d *drawing.Drawing, data []byte) error {
	d.Format = "well-known text"
	text := string(d.ToUTF8(data, ""))
	if strings.Count(text, ",") > 2*drawing.MaxVertices {
		return drawing.ErrVertices
	}
	var header []string
	for line := 1; ; {
		match := start.FindStringSubmatchIndex(text)
		if match == nil {
			return checkSkipped(text, line)
		}
		lineStart := strings.LastIndexByte(text[:match[0]], '\n') + 1
		above := text[:lineStart]
		if err := checkSkipped(above, line); err != nil {
			return err
		}
		if titles := strings.TrimSpace(above); header == nil {
			header = cells(titles[strings.LastIndexByte(titles, '\n')+1:])
		}
		line += strings.Count(above, "\n")
		s := drawing.Shape{Where: cite.Lines(line, line), Role: drawing.RoleFence}
		length, err := bracketed(text[match[4]:])
		if err != nil {
			return s.Fault(err)
		}
		geometry, rest := text[match[4]:match[4]+length], text[match[4]+length:]
		after, _, _ := strings.Cut(rest[:min(len(rest), drawing.MaxLineBytes)], "\n")
		if start.MatchString(after) {
			after = ""
		}
		err = takeAttributes(&s, header, cells(text[lineStart:match[0]]+"WKT"+after))
		if match[2] < 0 {
			d.AssumeOrder("well-known text does not name its axes, so longitude is taken to come first")
		} else if err == nil {
			s.CRS, err = d.Declared("EPSG:" + text[match[2]:match[3]])
		}
		if err = cmp.Or(err, add(d, s, geometry)); err != nil {
			return s.Fault(err)
		}
		line, text = line+strings.Count(geometry, "\n"), rest[len(after):]
	}
}

// checkSkipped refuses coordinates that are in no geometry, since a part of the area may be lost with them.
func checkSkipped(text string, line int) error {
	at := coordinates.FindStringIndex(text)
	if broken := opening.FindStringIndex(text); broken != nil && !strings.Contains(text[broken[1]:], ")") {
		at = broken
	}
	if at == nil {
		return nil
	}
	return fmt.Errorf("line %d: %s is not part of a whole geometry", line+strings.Count(text[:at[0]], "\n"), cite.Quote(cite.OneLine(text[at[0]:at[1]])))
}

// bracketed returns the length of text up to the bracket that closes its first one.
func bracketed(text string) (int, error) {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			if depth++; depth > drawing.MaxNesting {
				return 0, drawing.ErrNesting
			}
		case ')':
			if depth--; depth == 0 {
				return i + 1, nil
			}
		}
	}
	return 0, drawing.ErrCutOff
}

var separator = regexp.MustCompile(`[,;\t|]`)

func cells(line string) []string {
	fields := separator.Split(line, 1000)
	for i, field := range fields {
		fields[i] = strings.Trim(field, "\"': \r")
	}
	return fields
}

func takeAttributes(s *drawing.Shape, header, values []string) error {
	if len(header) == len(values) && len(header) > 1 {
		return s.TakeAttributes(header, values)
	}
	s.Name = strings.Trim(strings.Join(slices.DeleteFunc(values, func(v string) bool { return v == "WKT" }), " "), " :=")
	s.Name = strings.TrimRight(strings.TrimSuffix(s.Name, "WKT"), " :=")
	return nil
}

func add(d *drawing.Drawing, s drawing.Shape, text string) error {
	if decimalComma.MatchString(text) {
		return errors.New("it has decimal commas, and well-known text needs points")
	}
	// Many programs write heights without saying so, which the library refuses.
	flat := heights.ReplaceAllString(dimensions.ReplaceAllString(strings.ToUpper(text), "$1"), "$1$2")
	geometry, err := geom.UnmarshalWKT(strings.NewReplacer("(+", "(", " +", " ", ",+", ",", "\u00a0", " ", "\u2212", "-").Replace(flat), geom.NoValidate{})
	if err != nil {
		return fmt.Errorf("it is not a polygon, line or point with straight sides: %.100s", cite.OneLine(err.Error()))
	}
	for _, part := range geometry.Dump() {
		sequences := []geom.Sequence{part.DumpCoordinates()}
		s.Kind, s.Rings = [...]drawing.Kind{drawing.Point, drawing.Line, drawing.Polygon}[part.Dimension()], nil
		if polygon, ok := part.AsPolygon(); ok {
			sequences = polygon.Coordinates()
		}
		for _, sequence := range sequences {
			ring := make(orb.Ring, sequence.Length())
			for i := range ring {
				ring[i] = orb.Point{sequence.GetXY(i).X, sequence.GetXY(i).Y}
			}
			s.Rings = append(s.Rings, ring)
		}
		if part.IsEmpty() {
			continue
		}
		if err := d.Add(s); err != nil {
			return err
		}
	}
	return nil
}
