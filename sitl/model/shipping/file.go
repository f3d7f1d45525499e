package shipping

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
)

const (
	largestFile = 64 << 20
	mostVessels = 1000
	longest     = 500.0 // metres
	fastest     = 40.0  // m/s
)

// document is a GeoJSON FeatureCollection, or a single Feature.
type document struct {
	Type     string     `json:"type"`
	Features []document `json:"features"`
	Geometry *struct {
		Type        string          `json:"type"`
		Coordinates json.RawMessage `json:"coordinates"`
	} `json:"geometry"`
	Properties map[string]json.RawMessage `json:"properties"`
}

// Read returns the vessels of a GeoJSON file. Each is a LineString with the properties times and length_m, and
// optionally name and ais.
func Read(path string) ([]Vessel, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if err != nil {
		return nil, err
	}
	vessels, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return vessels, nil
}

func parse(text []byte) (vessels []Vessel, err error) {
	if len(text) > largestFile {
		return nil, fmt.Errorf("it is larger than %d MB", largestFile>>20)
	}
	var whole document
	var syntax *json.SyntaxError
	switch err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &whole); {
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("it is not JSON: %w, at byte %d", err, syntax.Offset)
	case err != nil || whole.Type != "FeatureCollection" && whole.Type != "Feature":
		return nil, errors.New("it is not a GeoJSON FeatureCollection, with a LineString for each vessel")
	case whole.Type == "Feature":
		whole.Features = []document{whole}
	case len(whole.Features) > mostVessels:
		return nil, fmt.Errorf("it has %d vessels, and the most is %d", len(whole.Features), mostVessels)
	}
	for i, feature := range whole.Features {
		vessel, err := feature.vessel()
		if err != nil && vessel.Name != "" {
			return nil, fmt.Errorf("vessel %d (%.40q): %w", i+1, vessel.Name, err)
		} else if err != nil {
			return nil, fmt.Errorf("vessel %d: %w", i+1, err)
		}
		vessels = append(vessels, vessel)
	}
	return vessels, nil
}

func (d document) vessel() (v Vessel, err error) {
	_ = json.Unmarshal(d.Properties["name"], &v.Name) // a name is optional, and one that is not text is no name
	if d.Geometry == nil {
		return v, errors.New("it has no geometry, and needs a LineString")
	} else if d.Geometry.Type != "LineString" {
		return v, fmt.Errorf("it is a %.40q, and must be a LineString", d.Geometry.Type)
	}
	var coordinates [][]*float64
	if json.Unmarshal(d.Geometry.Coordinates, &coordinates) != nil || len(coordinates) < 2 {
		return v, errors.New("its coordinates must be two or more [longitude, latitude] pairs; repeat the point for a vessel at anchor")
	}
	for i, pair := range coordinates {
		if len(pair) < 2 || pair[0] == nil || pair[1] == nil || math.Abs(*pair[0]) > 360 || math.Abs(*pair[1]) > 90 {
			return v, fmt.Errorf("point %d is not a longitude and a latitude in degrees", i+1)
		}
		v.Points = append(v.Points, orb.Point{*pair[0], *pair[1]})
	}
	var times []*float64
	if json.Unmarshal(d.Properties["times"], &times) != nil || times == nil {
		return v, errors.New(`it needs the property "times", a list of the seconds from the start at which it is at each point`)
	}
	for i, seconds := range times {
		if seconds == nil {
			return v, fmt.Errorf(`time %d of its "times" is null`, i+1)
		}
		v.Times = append(v.Times, *seconds)
	}
	if json.Unmarshal(d.Properties["length_m"], &v.Length) != nil {
		return v, errors.New(`it needs the property "length_m", a number of metres`)
	}
	sends := true
	if raw, given := d.Properties["ais"]; given && json.Unmarshal(raw, &sends) != nil {
		return v, errors.New(`its "ais" must be true or false`)
	}
	v.Silent = !sends
	return v, v.Validate()
}

// Validate names the first thing about the vessel that makes no sense.
func (v Vessel) Validate() error {
	switch {
	case len(v.Times) != len(v.Points) || len(v.Points) < 2:
		return fmt.Errorf(`it has %d points and %d "times", and needs a time for each of two or more`, len(v.Points), len(v.Times))
	case !(v.Length > 0 && v.Length <= longest):
		return fmt.Errorf(`its "length_m" is %g, and must be above 0 and at most %g`, v.Length, longest)
	}
	for i := 1; i < len(v.Times); i++ {
		seconds := v.Times[i] - v.Times[i-1]
		if !(seconds > 0) {
			return fmt.Errorf(`its "times" must rise, but time %d is %g, after %g`, i+1, v.Times[i], v.Times[i-1])
		}
		if speed := orbgeo.DistanceHaversine(v.Points[i-1], v.Points[i]) / seconds; speed > fastest {
			return fmt.Errorf("from point %d to point %d it would make %.0f m/s, and the most is %g", i, i+1, speed, fastest)
		}
	}
	return nil
}

// Label returns the vessel's name, or its number in the file if it has none.
func (v Vessel) Label(index int) string { return cmp.Or(v.Name, fmt.Sprintf("Vessel %d", index+1)) }
