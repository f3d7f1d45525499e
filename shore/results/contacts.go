package results

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/paulmach/orb"
)

// field is one named fact about a contact. A nil value is unknown.
type field struct {
	name  string
	value any
}

// fields is what every contact format tells, in order. It encodes as a JSON object.
type fields []field

func (c Contact) fields() fields {
	return fields{
		{"id", c.ID},
		{"name", c.Name},
		{"class", c.class()},
		{"confidence", round(c.Confidence, 3)},
		{"utc", unlessZero(c.UTC)},
		{"time_s", round(c.Time, 1)},
		{"error_radius_m", round(c.ErrorRadius, 2)},
		{"depth_m", unlessZero(round(c.Depth, 2))},
		{"length_m", unlessZero(round(c.Length, 2))},
		{"width_m", unlessZero(round(c.Width, 2))},
		{"height_m", unlessZero(round(c.Height, 2))},
		{"sensor", c.Sensor},
		{"sightings", c.Sightings},
		{"vehicles", orEmpty(c.Vehicles)},
	}
}

func (c Contact) class() string { return cmp.Or(c.Class, Unclassified) }

// place is the position as it is published, with its longitude within 180 either way.
func (c Contact) place() orb.Point {
	return orb.Point{round(math.Remainder(c.Position.Lon(), 360), placeDecimals), round(c.Position.Lat(), placeDecimals)}
}

func unlessZero[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func (f fields) MarshalJSON() ([]byte, error) {
	members := make([][]byte, len(f))
	for i, field := range f {
		value, err := json.Marshal(field.value)
		if err != nil {
			return nil, err
		}
		members[i] = fmt.Appendf(nil, "%q:%s", field.name, value)
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}
