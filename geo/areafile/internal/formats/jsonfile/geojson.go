package jsonfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// geoObject is any GeoJSON object. orb's own decoder is too strict for real files, and cannot say where one is wrong.
type geoObject struct {
	Type        string
	Name        json.RawMessage
	CRS         *geoCRS
	Properties  json.RawMessage
	Features    []*geoObject
	Geometry    *geoObject
	Geometries  []*geoObject
	Coordinates json.RawMessage
	Rings       json.RawMessage
}

// geoCRS is the crs member of the 2008 specification, which many tools still write.
type geoCRS struct{ name string }

func (c *geoCRS) UnmarshalJSON(text []byte) error {
	var member struct {
		Properties struct{ Name, Code, Href json.RawMessage }
	}
	_ = json.Unmarshal(text, &member) // it may be a bare name or code instead
	c.name = cmp.Or(scalarText(text), scalarText(member.Properties.Name), scalarText(member.Properties.Code),
		scalarText(member.Properties.Href))
	return nil
}

// scalarText returns a JSON string or number as text, and anything else as nothing.
func scalarText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return text
	}
	var value json.Number
	_ = json.Unmarshal(raw, &value) // it stays empty if it is no number
	return value.String()
}

func readGeoJSON(d *drawing.Drawing, text []byte) error {
	var root geoObject
	var target any = &root
	if bytes.TrimSpace(text)[0] == '[' {
		target = &root.Features
	}
	err := json.Unmarshal(text, target)
	switch {
	case root.Type == "" && (err != nil || root.Features == nil), strings.EqualFold(root.Type, "Topology"):
		return errors.New("this JSON is neither GeoJSON nor a QGroundControl plan")
	case err != nil:
		return jsonFault(text, err)
	}
	d.Format, d.Name = "GeoJSON", scalarText(root.Name)
	return readObject(d, &root, drawing.Shape{Where: "feature 1", Role: drawing.RoleFence})
}

// readObject takes an object's shapes, which inherit what the enclosing objects said.
func readObject(d *drawing.Drawing, object *geoObject, inherited drawing.Shape) (err error) {
	if object == nil {
		return nil
	}
	if object.CRS != nil && object.CRS.name != "" {
		if inherited.CRS, err = d.Declared(object.CRS.name); err != nil {
			return err
		}
	}
	if err := takeProperties(&inherited, object.Properties); err != nil {
		return inherited.Fault(err)
	}
	for i, feature := range object.Features {
		inherited.Where = fmt.Sprintf("feature %d", i+1)
		if err := readObject(d, feature, inherited); err != nil {
			return err
		}
	}
	for _, geometry := range append(object.Geometries, object.Geometry) {
		if err := readObject(d, geometry, inherited); err != nil {
			return err
		}
	}
	if err := readCoordinates(d, object, inherited); err != nil {
		if _, mismatch := errors.AsType[*json.UnmarshalTypeError](err); mismatch {
			err = fmt.Errorf("the coordinates are not nested as a %s's must be", object.Type)
		}
		return inherited.Fault(err)
	}
	return nil
}

func takeProperties(s *drawing.Shape, raw json.RawMessage) error {
	var properties map[string]json.RawMessage
	if len(raw) > 1<<20 || json.Unmarshal(raw, &properties) != nil {
		properties = nil // properties are only labels
	}
	keys := slices.Sorted(maps.Keys(properties))
	values := make([]string, len(keys))
	for i, key := range keys {
		if values[i] = scalarText(properties[key]); bytes.EqualFold(properties[key], []byte("true")) || bytes.EqualFold(properties[key], []byte("false")) {
			values[i] = string(properties[key])
		}
	}
	return s.TakeAttributes(keys, values)
}

func readCoordinates(d *drawing.Drawing, object *geoObject, s drawing.Shape) (err error) {
	parts := make([][][]position, 1)
	kind := strings.ToLower(strings.TrimSpace(object.Type))
	switch kind {
	case "multipolygon":
		err = unmarshalCoordinates(object, &parts)
	case "polygon", "multilinestring":
		err = unmarshalCoordinates(object, &parts[0])
	case "linestring", "multipoint":
		parts[0] = make([][]position, 1)
		err = unmarshalCoordinates(object, &parts[0][0])
	case "point":
		parts[0] = [][]position{make([]position, 1)}
		err = unmarshalCoordinates(object, &parts[0][0][0])
	case "":
		if object.Rings != nil {
			return errors.New("this is Esri's JSON: save it as GeoJSON")
		}
		fallthrough
	default:
		if object.Coordinates != nil {
			return fmt.Errorf("%s is not a type of geometry", cite.Quote(object.Type))
		}
		return nil
	}
	if strings.HasSuffix(kind, "point") {
		s.Kind = drawing.Point
	} else if strings.HasSuffix(kind, "linestring") {
		s.Kind = drawing.Line
	}
	if err != nil && s.Kind == drawing.Point { // it may be only a marker
		s.Rings, s.Err = orb.Polygon{nil}, err
		return d.Add(s)
	} else if err != nil {
		return err
	}
	for _, part := range parts {
		var rings orb.Polygon
		for _, positions := range part {
			rings = append(rings, ringOf(positions))
		}
		if err := d.AddParts(s, rings); err != nil {
			return err
		}
	}
	return nil
}

func unmarshalCoordinates[T any](object *geoObject, into *T) error {
	if object.Coordinates == nil {
		return fmt.Errorf("the %s has no coordinates", object.Type)
	}
	return json.Unmarshal(object.Coordinates, into)
}
