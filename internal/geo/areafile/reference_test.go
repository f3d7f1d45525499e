package areafile

import (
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
