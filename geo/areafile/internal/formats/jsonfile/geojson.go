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

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// RoleProperty is the feature property that tells a fence from a survey region or an exclusion.
const RoleProperty = "shoal_role"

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

// geoReader gathers a GeoJSON file's polygons.
type geoReader struct {
	*drawing.Drawing
	outlines []drawing.Shape // closed lines, which stand in when there is no polygon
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
	reader := geoReader{Drawing: d}
	if err := reader.read(&root, drawing.Shape{Where: "feature 1", Role: drawing.RoleFence}); err != nil {
		return err
	}
	return d.UseClosedLines(reader.outlines)
}

// read takes an object's polygons, which inherit what the enclosing objects said.
func (r *geoReader) read(object *geoObject, inherited drawing.Shape) (err error) {
	if object == nil {
		return nil
	}
	if object.CRS != nil && object.CRS.name != "" {
		if inherited.CRS, err = crs.Parse(object.CRS.name); err != nil {
			return err
		}
	}
	if err := takeProperties(&inherited, object.Properties); err != nil {
		return inherited.Fault(err)
	}
	for i, feature := range object.Features {
		inherited.Where = fmt.Sprintf("feature %d", i+1)
		if err := r.read(feature, inherited); err != nil {
			return err
		}
	}
	for _, geometry := range append(object.Geometries, object.Geometry) {
		if err := r.read(geometry, inherited); err != nil {
			return err
		}
	}
	if err := r.readCoordinates(object, inherited); err != nil {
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
		values[i] = scalarText(properties[key])
	}
	s.Name = cmp.Or(drawing.NameAmong(keys, values), s.Name)
	switch role := drawing.Role(strings.ToLower(scalarText(properties[RoleProperty]))); role {
	case drawing.RoleFence, drawing.RoleSurvey, drawing.RoleExclusion:
		s.Role = role
	case "":
	default:
		return fmt.Errorf("%s is %s, not fence, survey or exclusion", RoleProperty, cite.Quote(string(role)))
	}
	return nil
}

func (r *geoReader) readCoordinates(object *geoObject, s drawing.Shape) (err error) {
	parts := make([][][]position, 1)
	kind := strings.ToLower(strings.TrimSpace(object.Type))
	switch kind {
	case "multipolygon":
		err = unmarshalCoordinates(object, &parts)
	case "polygon", "multilinestring":
		err = unmarshalCoordinates(object, &parts[0])
	case "linestring":
		parts[0] = make([][]position, 1)
		err = unmarshalCoordinates(object, &parts[0][0])
	case "point", "multipoint":
		return nil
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
	if err != nil {
		return err
	}
	for _, part := range parts {
		s.Rings = nil
		for _, positions := range part {
			s.Rings = append(s.Rings, ringOf(positions))
		}
		switch {
		case len(part) == 0:
		case strings.HasSuffix(kind, "linestring"):
			r.outlines = drawing.AppendIfClosed(r.outlines, s)
		default:
			if err := r.Add(s); err != nil {
				return err
			}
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
