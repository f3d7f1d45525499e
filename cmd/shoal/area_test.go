package main

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/areafile"
)

// notchedPond is a U of about 300 m a side, with an island.
const notchedPond = `{"type": "Feature", "properties": {"name": "<b>Pond & co"}, "geometry": {"type": "Polygon", "coordinates": [
	[[0, 0], [0.0027, 0], [0.0027, 0.0027], [0.0018, 0.0027], [0.0018, 0.0009], [0.0009, 0.0009], [0.0009, 0.0027], [0, 0.0027]],
	[[0.0003, 0.0003], [0.0006, 0.0003], [0.0006, 0.0006], [0.0003, 0.0006]]]}}`

func areaOnDisk(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pond.json")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func describedArea(t *testing.T, args ...string) (description areafile.Description) {
	t.Helper()
	got := shoal(t, append([]string{"area", "--json"}, args...)...)
	require.Equal(t, exitDone, got.status, got.stderr)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &description))
	return description
}

func TestAreaIsDescribed(t *testing.T) {
	path := areaOnDisk(t, notchedPond)
	require.Contains(t, shoal(t, "area", path).stdout, "1 part, with 1 hole and 12 vertices")
	description := describedArea(t, path, "--swath", "12,5", "--overlap", "0", "--standoff", "0")
	require.InEpsilon(t, 68_685, description.AreaM2, 0.001)
	require.Equal(t, 1, description.Holes)
	require.Equal(t, 12.5, description.CellSize)
	require.InEpsilon(t, description.AreaM2/(12.5*12.5), description.Cells, 0.15)
}

func TestAreaIsConvertedAndDrawn(t *testing.T) {
	path := areaOnDisk(t, notchedPond)
	whole := describedArea(t, path, "--plan", path+".plan", "--geojson", path+".geojson", "--draw", path+".svg")
	require.Equal(t, whole.Tiling, describedArea(t, path+".plan").Tiling)
	require.Equal(t, whole.Tiling, describedArea(t, path+".geojson").Tiling)

	picture, err := os.ReadFile(path + ".svg")
	require.NoError(t, err)
	var svg struct {
		Texts []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal(picture, &svg))
	require.Contains(t, svg.Texts, "<b>Pond & co")

	describedArea(t, path, "--plan", path+".plan", "--max-vertices", "9")
	fitted := describedArea(t, path+".plan")
	require.LessOrEqual(t, fitted.Vertices, 9)
	require.Less(t, fitted.AreaM2, whole.AreaM2)
	require.Greater(t, fitted.AreaM2, whole.AreaM2/2)
}

func TestAreaRefusesBadInput(t *testing.T) {
	path := areaOnDisk(t, notchedPond)
	requireRefusal(t, shoal(t, "area", path+".missing"), "pond.json.missing")
	requireRefusal(t, shoal(t, "area", path, "--swath", "0"), "--swath")
	requireRefusal(t, shoal(t, "area", path, "--standoff", "NaN"), "--standoff")
	requireRefusal(t, shoal(t, "area", path, "--swath", "0.1", "--overlap", "0.9"), "pond.json", "limit")
	requireRefusal(t, shoal(t, "area", path, "--polygon", "Lagoon"), "Lagoon", "Pond & co")
	requireRefusal(t, shoal(t, "area", path, "--geojson", path), "the area file itself")
	requireRefusal(t, shoal(t, "area", path, "--plan", filepath.Join(path+".d", "fence.plan")), "fence.plan")
}
