package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/basemap"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sonar/sonarbench"
)

func TestMosaicRefusesBadInputAndLosesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	var pass bytes.Buffer
	require.NoError(t, sonarbench.WriteExample(&pass, 1))
	short := pass.Bytes()[:pass.Len()/8]
	for name, content := range map[string][]byte{"pass.xtf": short, "header.xtf": short[:1024], "depths.nmea": []byte("$SDDPT,4.1,0.0\r\n"), "notes.txt": []byte("hello")} {
		require.NoError(t, os.WriteFile(name, content, 0o600))
	}
	got := shoal(t, "mosaic", "header.xtf", "pass.xtf", "--out", "m.tif")
	require.Equal(t, exitDone, got.status, got.stderr)
	assert.Contains(t, got.stderr, "header.xtf: warning: no imagery")
	assert.Contains(t, got.stderr, "pass.xtf: warning: the recording is truncated")
	_, err := basemap.OpenMosaic("m.tif")
	require.NoError(t, err)
	made, _ := os.ReadFile("m.tif")

	requireRefusal(t, shoal(t, "mosaic", "pass.xtf"), "--out")
	requireRefusal(t, shoal(t, "mosaic", "--out", "header.xtf", "pass.xtf"), "header.xtf", "not a TIFF")
	requireRefusal(t, shoal(t, "mosaic", "pass.xtf", "--out", "absent/m.tif"), "absent/m.tif")
	requireRefusal(t, shoal(t, "mosaic", "pass.xtf", "--out", "m.tif", "--pixel", "0"), "--pixel")
	requireRefusal(t, shoal(t, "mosaic", "pass.xtf", "absent.xtf", "--out", "m.tif"), "absent.xtf")
	requireRefusal(t, shoal(t, "mosaic", "pass.xtf", "notes.txt", "--out", "m.tif"), "notes.txt", "plain text")
	requireRefusal(t, shoal(t, "mosaic", "depths.nmea", "--out", "m.tif"), "depths.nmea", "no side-scan pings")
	requireRefusal(t, shoal(t, "sim", "--mosaic", "notes.txt"), "--mosaic", "not a TIFF")
	requireRefusal(t, shoal(t, "sim", "--render-pings", "--miss", "0.1"), "--render-pings", "--miss")
	requireRefusal(t, shoal(t, "run", "--record", "pings"), "--record", "--sonar")

	kept, _ := os.ReadFile("m.tif")
	assert.True(t, bytes.Equal(made, kept))
	left, _ := os.ReadDir(".")
	assert.Len(t, left, 5)
}

func pointsIn(t *testing.T, text []byte) (points []orb.Point) {
	collection, err := geojson.UnmarshalFeatureCollection(text)
	require.NoError(t, err)
	for _, feature := range collection.Features {
		points = append(points, feature.Point())
	}
	return points
}

func TestASimulationsRecordingsGiveItsContactsAgain(t *testing.T) {
	testkit.Long(t)
	area, out := filepath.Join(t.TempDir(), "pond.geojson"), t.TempDir()
	const pond = `{"type":"Polygon","coordinates":[[[-4.2,50.3],[-4.1988,50.3],[-4.1988,50.3005],[-4.2,50.3005],[-4.2,50.3]]]}`
	require.NoError(t, os.WriteFile(area, []byte(pond), 0o600))
	got := shoal(t, "sim", area, "--vehicles", "1", "--targets", "4", "--render-pings", "--out", out)
	require.Contains(t, got.stdout, "Results are in", got.stderr)
	text, err := os.ReadFile(filepath.Join(out, "contacts.geojson"))
	require.NoError(t, err)
	surveyed := pointsIn(t, text)
	require.GreaterOrEqual(t, len(surveyed), 2)

	recordings := sitl.Recordings(filepath.Join(out, "recordings"))
	require.Len(t, recordings, 1)
	replayed := pointsIn(t, []byte(shoal(t, "contacts", recordings[0]).stdout))
	require.Len(t, replayed, len(surveyed))
	for _, contact := range surveyed {
		assert.True(t, slices.ContainsFunc(replayed, func(p orb.Point) bool { return orbgeo.Distance(p, contact) < 1 }), contact)
	}

	assert.FileExists(t, filepath.Join(out, "mosaic.tif"))
	report, _ := os.ReadFile(filepath.Join(out, "report.html"))
	assert.True(t, bytes.Contains(report, []byte(`"mosaic":{`)))
}
