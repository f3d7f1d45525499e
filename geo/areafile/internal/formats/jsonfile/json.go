// Package jsonfile reads the formats that are JSON.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// checkJSONSize refuses, before anything is built from it, JSON that is past the limits.
func checkJSONSize(text []byte) error {
	const objectsPerFeature = 4
	depth, arrays, objects, values, inString := 0, 0, 0, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '[':
			depth, arrays = depth+1, arrays+1
		case c == '{':
			depth, objects = depth+1, objects+1
		case c == ']' || c == '}':
			depth--
		case c == ',':
			values++
		}
		switch {
		case depth > drawing.MaxNesting:
			return fmt.Errorf("line %d: %w", cite.LineAt(text, int64(i)), drawing.ErrNesting)
		case arrays > drawing.MaxVertices+objectsPerFeature*drawing.MaxPolygons || values > 5*drawing.MaxVertices:
			return drawing.ErrVertices
		case objects > objectsPerFeature*drawing.MaxPolygons:
			return drawing.ErrPolygons
		}
	}
	return nil
}

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// withoutNaN puts quotes round the NaN and Infinity that Python writes for missing attributes.
func withoutNaN(text []byte) []byte {
	if !bytes.Contains(text, []byte("NaN")) && !bytes.Contains(text, []byte("Infinity")) {
		return text
	}
	return stringOrNaN.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, "%q", match)
	})
}

// jsonFault words an error of the JSON decoder for the user.
func jsonFault(text []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		if end := bytes.TrimSpace(text); syntax.Offset >= int64(len(end)) && !bytes.HasSuffix(end, []byte("}")) ||
			strings.Contains(syntax.Error(), "unexpected end") {
			return fmt.Errorf("line %d: %w", cite.LineAt(text, syntax.Offset), drawing.ErrCutOff)
		}
		return fmt.Errorf("line %d: broken JSON: %w", cite.LineAt(text, syntax.Offset-1), syntax)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %s cannot be a JSON %s", cite.LineAt(text, mismatch.Offset), cite.Quote(mismatch.Field), mismatch.Value)
	}
	return err
}

// number is a JSON number, or a string that holds one.
type number float64

func (n *number) UnmarshalJSON(text []byte) error {
	value, err := decimal.Parse(string(bytes.Trim(text, `"`)))
	*n = number(value)
	return err
}

// position is a JSON array of two coordinates, and perhaps a height and a measure.
type position orb.Point

func (p *position) UnmarshalJSON(text []byte) error {
	const longest = 400
	var values [][]byte
	switch {
	case text[0] != '[' || len(text) > longest:
	case !bytes.ContainsAny(text[1:], `"[{`): // the usual case, and far quicker without the decoder
		values = bytes.Split(text[1:len(text)-1], []byte(","))
		if len(values) >= 4 && !bytes.Contains(text, []byte(".")) {
			return fmt.Errorf("%s has decimal commas, and JSON needs points", cite.Quote(cite.OneLine(string(text))))
		}
	default:
		var raw []json.RawMessage
		_ = json.Unmarshal(text, &raw) // the caller's decoder has checked the syntax
		for _, value := range raw {
			values = append(values, value)
		}
	}
	if len(values) < 2 || len(values) > 4 ||
		(*number)(&p[0]).UnmarshalJSON(values[0]) != nil || (*number)(&p[1]).UnmarshalJSON(values[1]) != nil {
		return fmt.Errorf("%s is not a pair of coordinates", cite.Quote(cite.OneLine(string(text[:min(len(text), longest)]))))
	}
	return nil
}

func ringOf(positions []position) orb.Ring {
	ring := make(orb.Ring, len(positions))
	for i, p := range positions {
		ring[i] = orb.Point(p)
	}
	return ring
}

// Read reads GeoJSON or a plan.
func Read(d *drawing.Drawing, text []byte) error {
	if err := checkJSONSize(text); err != nil {
		return err
	}
	text = withoutNaN(d.ToUTF8(text, ""))
	var root struct{ FileType, GeoFence json.RawMessage }
	err := json.Unmarshal(text, &root)
	if _, broken := errors.AsType[*json.SyntaxError](err); broken {
		return jsonFault(text, err)
	}
	if root.FileType != nil || root.GeoFence != nil {
		return readPlan(d, text)
	}
	return readGeoJSON(d, text)
}
