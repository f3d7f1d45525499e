package areafile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

func TestAnUploadedPlanIsCutShortAndLosesItsSurvey(t *testing.T) {
	path := filepath.Join(t.TempDir(), "harbour.plan")
	require.NoError(t, os.WriteFile(path, []byte(`{"fileType": "Plan", "geoFence": {
		"polygons": [{"inclusion": true, "polygon": [[50.00000019, -4.00000019], [50.01000007, -4.00000011], [50.01, -3.99000088]]}],
		"circles": [{"inclusion": false, "circle": {"center": [50.00700009, -3.99800009], "radius": 20.123456789}}]},
		"mission": {"items": [{"complexItemType": "survey", "polygon": [[50.008, -3.999], [50.009, -3.999], [50.009, -3.998]]}]}}`), 0o600))
	held := geo.Fence{Zones: []geo.Zone{
		{Ring: orb.Ring{{-4.0000001, 50.0000001}, {-4.0000001, 50.01}, {-3.9900008, 50.01}}},
		{Exclusion: true, Centre: orb.Point{-3.998, 50.007}, Radius: float64(float32(20.123456789))},
	}}
	want, err := held.Area()
	require.NoError(t, err)

	fence, name, err := ReadUploaded(path)
	require.NoError(t, err)
	got, err := fence.Area()
	require.NoError(t, err)
	assert.Equal(t, want, got)
	assert.Equal(t, "harbour", name)
}

func TestAWrittenPlanSurvivesAnUpload(t *testing.T) {
	for units := int32(-1_799_999_999); units < 1_790_000_000; units += 999_983 {
		written := truncationSafe(float64(units) / drawing.FenceUnits)
		require.Equal(t, units, int32(written*drawing.FenceUnits))
		require.Equal(t, float64(units)/drawing.FenceUnits, drawing.Snapped(written))
		require.Equal(t, float64(units)/drawing.FenceUnits, uploaded(orb.Point{written, 0}).Lon())
	}
}
