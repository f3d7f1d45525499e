package areafile

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
)

func TestPublicFilesGiveTheirAreas(t *testing.T) {
	for _, want := range []struct {
		file  string
		m2    float64
		holes int
	}{
		{"reservoir-vassiviere.geojson", 9305678, 8},
		{"lake-millinocket.geojson", 34515204, 74},
		{"lake-silach-56n.geojson", 19643352, 10},
		{"lake-utm-coordinates.geojson", 14307, 1},
		{"px4-fence-incl-excl-circle.plan", 669167 - 69193 - 38745, 2},
		{"survey-v5.plan", 1864, 0},
		{"survey-unknown-version.plan", 1864, 0},
		{"rover-fence-incl-excl-circle.txt", 66811, 0},
		{"legacy-fence-dalby.txt", 15218101, 0},
		{"mp-outline-as-waypoints.waypoints", 1459, 0},
		{"google-earth-simple.kml", 4633, 0},
		{"polygon-with-hole.kml", 3378, 1},
		{"multigeometry-four-holes.kml", 2496005179, 4},
		{"multigeometry-mixed-types.kml", 29471, 1},
		{"lakes-utm14n-polygonz.shp", 191480, 0},
		{"lakes-british-grid-islands.shp", 907857, 6},
	} {
		t.Run(want.file, func(t *testing.T) {
			area, _, err := Read(testkit.ReferenceFile(t, "areas/"+want.file), Options{})
			require.NoError(t, err)
			require.InEpsilon(t, want.m2, area.SurveyM2(), 0.01)
			require.Equal(t, want.holes, area.Holes())

			written, err := MarshalGeoJSON(area)
			require.NoError(t, err)
			again, _, err := Parse("copy", written, Options{})
			require.NoError(t, err)
			require.Equal(t, area, again)
		})
	}
}

func TestOddFilesGiveTheirAreas(t *testing.T) {
	table, err := os.ReadFile(testkit.ReferenceFile(t, "odd-files/expected.tsv"))
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	require.NotEmpty(t, rows)
	for _, row := range rows {
		var name string
		var m2, south, west float64
		_, err := fmt.Sscan(row, &name, &m2, &south, &west)
		require.NoError(t, err)
		t.Run(name, func(t *testing.T) {
			area, _, err := Read(testkit.ReferenceFile(t, "odd-files/"+name), Options{})
			require.NoError(t, err)
			require.InEpsilon(t, m2, area.SurveyM2(), 0.002)
			require.InDelta(t, south, area.Survey.Bound().Bottom(), 1e-4)
			require.InDelta(t, west, area.Survey.Bound().Left(), 1e-4)
		})
	}
}
