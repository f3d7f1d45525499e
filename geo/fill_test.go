package geo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func TestFillsHoldJustTheSquaresInsideAPolygonOfEitherWinding(t *testing.T) {
	tiling, random := geo.Tiling{Cols: 4, Rows: 3, Size: 27, Origin: geo.Vec{X: -30, Y: 5}}, rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		centre, winding := geo.Vec{X: 140*random.Float64() - 50, Y: 100 * random.Float64()}, float64(trial%2*2-1)
		var polygon []geo.Vec
		for angle := 0.0; angle < 2*math.Pi; angle += 0.5 + 2*random.Float64() {
			polygon = append(polygon, centre.Add(geo.Polar(35, winding*angle)))
		}
		wanted, filled := geo.Rasterise(tiling, [][]geo.Vec{polygon}), geo.NewRaster(tiling)
		for _, fill := range tiling.AppendFills(nil, polygon) {
			filled.Set(fill.Cell, &fill.Squares)
		}
		for c := range geo.Cell(tiling.Len()) {
			require.Equal(t, wanted.Bitmap(c), filled.Bitmap(c), "trial %d", trial)
		}
	}
}
