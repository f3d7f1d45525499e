package shipping

import (
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

const ferry = `{"type": "FeatureCollection", "features": [{"type": "Feature",
	"properties": {"name": "Tern", "length_m": 40, "times": [20, 120, 180]},
	"geometry": {"type": "LineString", "coordinates": [[0, 50], [0, 50.0045, 3], [0, 50.0045]]}}]}`

func TestAVesselKeepsItsTimetableAndReportsEveryTenSeconds(t *testing.T) {
	for ais, wantReports := range map[string]int{"": 17, `"ais": true,`: 17, `"ais": false,`: 0} {
		vessels, err := parse([]byte("\ufeff" + strings.Replace(ferry, `"name"`, ais+`"name"`, 1)))
		require.NoError(t, err)
		fleet, reports := NewFleet(new(geo.NewFrame(orb.Point{0, 50})), vessels), 0
		for now := time.Duration(0); now < 200*time.Second; now += 200 * time.Millisecond {
			fleet.Step(now)
			reports += len(fleet.Reports)
			require.Equal(t, now >= 20*time.Second && now <= 180*time.Second, len(fleet.Afloat) == 1)
			if now == 70*time.Second {
				require.InDelta(t, 250, fleet.Afloat[0].Position.Y, 1)
				require.InDelta(t, 10, fleet.Afloat[0].Gap(geo.Vec{Y: 280}), 1)
				require.InDelta(t, 6, fleet.Afloat[0].Gap(geo.Vec{X: 10, Y: 250}), 0.1)
			}
		}
		require.Equal(t, wantReports, reports)
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	for _, c := range [][3]string{
		{`]}}]}`, ``, "not JSON"},
		{`FeatureCollection`, `Topology`, "not a GeoJSON FeatureCollection"},
		{`LineString`, `Point`, `vessel 1 ("Tern"): it is a "Point"`},
		{`"times"`, `"time"`, `needs the property "times"`},
		{`20, 120, 180`, `20, 120`, `3 points and 2 "times"`},
		{`20, 120, 180`, `20, 120, 100`, "must rise"},
		{`20, 120, 180`, `20, null, 180`, "null"},
		{`20, 120, 180`, `20, 21, 180`, "m/s"},
		{`"length_m"`, `"length"`, `needs the property "length_m"`},
		{`40`, `-40`, "above 0"},
		{`"name"`, `"ais": "no", "name"`, "true or false"},
		{`[0, 50]`, `[500000, 5540000]`, "point 1 is not a longitude and a latitude"},
	} {
		_, err := parse([]byte(strings.Replace(ferry, c[0], c[1], 1)))
		require.ErrorContains(t, err, c[2])
	}
}
