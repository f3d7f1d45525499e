package prior

import (
	"fmt"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// square is about 1.1 km a side.
func square(t *testing.T) *geo.Chart {
	water := orb.MultiPolygon{{{{20, 0}, {20.01, 0}, {20.01, 0.01}, {20, 0.01}, {20, 0}}}}
	chart, err := geo.NewChart(geo.Area{Fence: water, Survey: water}, geo.Spec{CellSize: 27})
	require.NoError(t, err)
	return chart
}

func feature(properties, kind, coordinates string) []byte {
	return fmt.Appendf(nil, `{"type":"Feature","properties":{%s},"geometry":{"type":%q,"coordinates":%s}}`, properties, kind, coordinates)
}

const corner = `[[[20.002,0.002],[20.006,0.002],[20.006,0.006],[20.002,0.006],[20.002,0.002]]]`

func TestEachShapeHoldsItsTargets(t *testing.T) {
	chart := square(t)
	for _, c := range []struct {
		file []byte
		want float64
	}{
		{feature(`"targets":12`, "Polygon", corner), 12},
		{append([]byte("\uFEFF"), feature(`"DENSITY":"100,0","targets":null`, "Polygon", corner)...), 19.7},
		{feature(`"targets":5,"spread":40`, "Point", `[20.004,0.004]`), 5},
		{feature(`"targets":8,"spread":0`, "LineString", `[[20.002,0.004],[20.002,0.004],[20.007,0.004]]`), 8},
		{feature(`"targets":8`, "MultiPoint", `[[20.004,0.004],[21,0.004]]`), 4},
	} {
		zones, err := Parse(c.file)
		require.NoError(t, err)
		grid, err := zones.On(chart)
		require.NoError(t, err)
		prospects, total := NewProspects(chart, grid, &sonar.Fusion{}), 0.0
		for cell := range geo.Cell(chart.Len()) {
			total += prospects.Prior(cell) * float64(chart.Water.Count(cell)) * chart.SquareArea()
		}
		require.InEpsilon(t, c.want*(1+evenShare), total, 0.03, string(c.file))
		at := func(lon, lat float64) float64 {
			return prospects.Density(chart.CellAt(chart.Frame.ToLocal(orb.Point{lon, lat})))
		}
		require.Greater(t, at(20.004, 0.004), 20*at(20.009, 0.009))
		require.Positive(t, at(20.009, 0.009))
		require.False(t, prospects.Uniform())
	}
}

func TestBadMapsAreRefused(t *testing.T) {
	for cause, file := range map[string][]byte{
		"not a GeoJSON":     []byte("<kml/>"),
		"one of the":        feature(`"name":"x"`, "Polygon", corner),
		"not a number":      feature(`"targets":-1`, "Polygon", corner),
		"only a polygon":    feature(`"density":1`, "Point", `[20,0]`),
		"WGS 84":            feature(`"targets":1`, "Point", `[500000,4000000]`),
		"expects no target": feature(`"targets":0`, "Point", `[20,0]`),
	} {
		_, err := Parse(file)
		require.ErrorContains(t, err, cause)
	}
	for _, place := range []string{`[0.004,20.004]`, `[-159.996,0.004]`} {
		zones, err := Parse(feature(`"targets":1`, "Point", place))
		require.NoError(t, err)
		_, err = zones.On(square(t))
		require.ErrorIs(t, err, ErrElsewhere)
	}
}

func TestFindsRaiseTheWaterAroundAndInLineWithThem(t *testing.T) {
	chart, fusion := square(t), &sonar.Fusion{}
	prospects := NewProspects(chart, nil, fusion)
	at := func(col, row int) float64 { return prospects.Density(chart.At(col, row)) }
	require.Equal(t, at(30, 30), at(10, 10))
	for _, col := range []int{10, 15} {
		fusion.Add(fusion.Stamp(sonar.Sighting{Position: chart.Centre(chart.At(col, 10)), Error: 2, Confidence: 1}, 1))
	}
	require.Len(t, prospects.Finds(), 2)
	require.Greater(t, at(10, 12), 5*at(30, 30))
	require.Greater(t, at(20, 10), 3*at(15, 15))

	for _, contact := range fusion.Contacts() {
		fusion.AddLabel(contact.Relabel(sonar.NOMBO, ""))
	}
	require.Empty(t, prospects.Finds())
	require.Equal(t, at(30, 30), at(10, 12))
}
