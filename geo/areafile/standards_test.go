package areafile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shoal-fleet/shoal/geo"
)

func TestAPolygonAsksForItsOwnDetection(t *testing.T) {
	const file = `{"type": "FeatureCollection", "features": [
		{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[[10,50],[10.01,50],[10.01,50.01],[10,50.01],[10,50]]]}},
		{"type": "Feature", "properties": {"detection": %s},
		 "geometry": {"type": "Polygon", "coordinates": [[[10.002,50.002],[10.004,50.002],[10.004,50.004],[10.002,50.002]]]}}]}`
	area, _, err := Parse("zones.geojson", fmt.Appendf(nil, file, "0.95"), Options{})
	if err != nil || len(area.Standards) != 1 || area.Standards[0].Detection != 0.95 || area.Holes() != 0 {
		t.Fatalf("got %+v and %v", area, err)
	}
	written, _ := MarshalGeoJSON(area)
	again, _, err := Parse("again.geojson", written, Options{})
	if err != nil || !again.Survey.Equal(area.Survey) || !slices.EqualFunc(again.Standards, area.Standards, geo.Standard.Equal) {
		t.Errorf("it was read back as %+v, with %v", again, err)
	}
	for _, bad := range []string{"1", "95", `"high"`} {
		if _, _, err := Parse("zones.geojson", fmt.Appendf(nil, file, bad), Options{}); err == nil || !strings.Contains(err.Error(), "feature 2: detection") {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}
