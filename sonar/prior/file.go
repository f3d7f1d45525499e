// Package prior says where targets are expected: from a map drawn beforehand, and from the finds so far.
package prior

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/shoal-fleet/shoal/internal/decimal"
)

// Map is where targets are expected, before any is found. Its zones add up.
type Map []Zone

// Zone is a polygon that holds its targets evenly, or a point or line about which they are scattered.
type Zone struct {
	Polygon orb.Polygon
	Line    orb.LineString // one point or more
	Spread  float64        // metres: the standard deviation about Line

	Targets float64 // how many are expected
	Density float64 // for a polygon, in place of Targets: per km²
}

const (
	defaultSpread = 50.0
	mostAmount    = 1e9
)

// Read reads a GeoJSON file whose features have the property "targets" or "density", and perhaps "spread".
func Read(path string) (Map, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("prior map: %w", err)
	}
	zones, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("prior map %s: %w", path, err)
	}
	return zones, nil
}

// Parse is Read for a file's contents.
func Parse(data []byte) (Map, error) {
	features, err := decodeFeatures(data)
	if err != nil {
		return nil, fmt.Errorf("not a GeoJSON Feature or FeatureCollection: %w", err)
	}
	var zones Map
	expected := 0.0
	for i, feature := range features {
		parts, err := zonesOf(feature)
		if err != nil {
			return nil, fmt.Errorf("feature %d: %w", i+1, err)
		}
		for _, zone := range parts {
			zones, expected = append(zones, zone), expected+zone.Targets+zone.Density
		}
	}
	if expected == 0 {
		return nil, errors.New("it expects no targets anywhere")
	}
	return zones, nil
}

func decodeFeatures(data []byte) ([]*geojson.Feature, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimRight(data, "\x00\x1A")
	var root struct{ Type string }
	if err := json.Unmarshal(data, &root); err != nil {
		return nil, err
	}
	if root.Type == "Feature" {
		feature, err := geojson.UnmarshalFeature(data)
		return []*geojson.Feature{feature}, err
	}
	collection, err := geojson.UnmarshalFeatureCollection(data)
	if err != nil {
		return nil, err
	}
	return collection.Features, nil
}

// zonesOf shares a feature's targets equally among its parts.
func zonesOf(feature *geojson.Feature) (Map, error) {
	if feature == nil || feature.Geometry == nil {
		return nil, errors.New("it has no geometry")
	}
	amounts, err := amountsOf(feature.Properties)
	if err != nil {
		return nil, err
	}
	zones := shapesOf(feature.Geometry)
	if len(zones) == 0 {
		return nil, errors.New("its geometry is empty")
	}
	if box := feature.Geometry.Bound(); max(-box.Min.Lat(), box.Max.Lat()) > 90 || max(-box.Min.Lon(), box.Max.Lon()) > 360 {
		return nil, errors.New("its coordinates are not longitude and latitude: save the file as WGS 84")
	}
	targets, counted := amounts["targets"]
	density, dense := amounts["density"]
	spread, spreads := amounts["spread"]
	if counted == dense {
		return nil, errors.New(`give it one of the properties "targets" (how many are expected) and "density" (per km²)`)
	}
	if !spreads {
		spread = defaultSpread
	}
	for i := range zones {
		if dense && zones[i].Polygon == nil {
			return nil, errors.New(`only a polygon has a "density": give a point or a line "targets"`)
		}
		zones[i].Targets, zones[i].Density, zones[i].Spread = targets/float64(len(zones)), density, spread
	}
	return zones, nil
}

// amountsOf takes names in either case and numbers as text, as GIS tables have them.
func amountsOf(properties geojson.Properties) (map[string]float64, error) {
	amounts := map[string]float64{}
	for name, value := range properties {
		name = strings.ToLower(strings.TrimSpace(name))
		if name != "targets" && name != "density" && name != "spread" || value == nil || value == "" {
			continue
		}
		amount, isNumber := value.(float64)
		if text, isText := value.(string); isText {
			var err error
			amount, err = decimal.ParseSetting(text)
			isNumber = err == nil
		}
		if _, twice := amounts[name]; twice {
			return nil, fmt.Errorf("it has two properties named %q", name)
		}
		if !isNumber || amount < 0 || amount > mostAmount || math.IsNaN(amount) {
			return nil, fmt.Errorf("%q is %v, not a number from 0 to %g", name, value, mostAmount)
		}
		amounts[name] = amount
	}
	return amounts, nil
}

func shapesOf(geometry orb.Geometry) (zones Map) {
	switch g := geometry.(type) {
	case orb.Point:
		return Map{{Line: orb.LineString{g}}}
	case orb.LineString:
		if len(g) > 0 {
			return Map{{Line: g}}
		}
	case orb.Polygon:
		if len(g) > 0 && len(g[0]) >= 3 {
			return Map{{Polygon: g}}
		}
	case orb.MultiPoint:
		return shapesOfAll(g)
	case orb.MultiLineString:
		return shapesOfAll(g)
	case orb.MultiPolygon:
		return shapesOfAll(g)
	case orb.Collection:
		return shapesOfAll(g)
	}
	return nil
}

func shapesOfAll[G orb.Geometry](parts []G) (zones Map) {
	for _, part := range parts {
		zones = append(zones, shapesOf(part)...)
	}
	return zones
}
