package geo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestFrameKeepsLengthsAndComesBack(t *testing.T) {
	for _, origin := range []orb.Point{{0, 0}, {1.87, 45.8}, {-68.8, -70}, {179.999, -16.5}} {
		frame := geo.NewFrame(origin)
		for _, v := range []geo.Vec{{X: 20_000, Y: -9_000}, {X: -3, Y: 0.25}} {
			p := frame.ToLonLat(v)
			require.LessOrEqual(t, math.Abs(p.Lon()), 180.0)
			require.InDelta(t, 0, frame.ToLocal(p).Dist(v), 0.002)
		}
	}
	// A degree of latitude at the equator is 110,574 m on WGS 84, and one of longitude 111,319 m.
	equator := geo.NewFrame(orb.Point{180, 0})
	require.InDelta(t, 1105.74, equator.ToLocal(orb.Point{180, 0.01}).Y, 0.01)
	require.InDelta(t, 1113.19, equator.ToLocal(orb.Point{-179.99, 0}).X, 0.01)
}

func TestTilingTurnsAndShiftsToFitARectangle(t *testing.T) {
	turn := geo.Polar(1, 0.6)
	corners := []geo.Vec{{}, {X: 416}, {X: 416, Y: 116}, {Y: 116}}
	for i := range corners {
		corners[i] = corners[i].Turned(turn)
	}
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Ring(corners...)), nil), geo.Spec{CellSize: 20, Standoff: 8})
	require.NoError(t, err)

	require.Equal(t, 20*5, chart.WetCells())
	require.InDelta(t, 400*100, chart.Water.Area(), 1)
	require.InDelta(t, 1, math.Abs(chart.Frame.ToEastNorth(geo.Vec{X: 1}).Dot(turn)), 1e-6, "lanes run the long way")
	require.InDelta(t, 1.0, chart.Frame.Bearing(chart.Frame.Direction(1)), 1e-9)
}

func TestTooManyCellsAreRefused(t *testing.T) {
	_, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 90_000, 90_000)), nil), geo.Spec{CellSize: 1})
	require.ErrorContains(t, err, "widen the swath")
}

func TestFingerprintFollowsTheAreaAndTheSpec(t *testing.T) {
	fingerprint := func(area geo.Area, spec geo.Spec) [32]byte {
		chart, err := geo.NewChart(area, spec)
		require.NoError(t, err)
		return chart.Fingerprint()
	}
	usual := fingerprint(lakes.Bay(), geo.Spec{CellSize: 27, Standoff: 8})
	require.Equal(t, usual, fingerprint(lakes.Bay(), geo.Spec{CellSize: 27, Standoff: 8}))
	require.NotEqual(t, usual, fingerprint(lakes.Bay(), geo.Spec{CellSize: 27, Standoff: 9}))
	require.NotEqual(t, usual, fingerprint(lakes.Random(1, 5e5), geo.Spec{CellSize: 27, Standoff: 8}))
}

func anywhere(random *rand.Rand, t geo.Tiling) geo.Vec {
	return geo.Vec{X: random.Float64() * float64(t.Cols), Y: random.Float64() * float64(t.Rows)}.Scale(t.Size)
}

func TestShoreQueriesAgreeWithTheWholeOutline(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	chart, err := geo.NewChart(lakes.Random(2, 2e5), geo.Spec{CellSize: 27, Standoff: 8})
	require.NoError(t, err)
	for range 1500 {
		way := geo.Segment{A: anywhere(random, chart.Tiling)}
		way.B = way.A.Add(geo.Polar(80*random.Float64(), 7*random.Float64()))
		clearance, gap, winding := math.Inf(1), math.Inf(1), 0.0
		for _, ring := range chart.Shore.Rings {
			for i, p := range ring {
				edge := geo.Segment{A: p, B: ring[(i+1)%len(ring)]}
				clearance, gap = min(clearance, edge.Dist(way.A)), min(gap, edge.GapSquared(way))
				winding += edge.A.Sub(way.A).AngleTo(edge.B.Sub(way.A))
			}
		}
		inside := winding > math.Pi
		require.InDelta(t, min(clearance, 70), chart.Shore.Clearance(way.A, 70), 1e-9)
		require.Equal(t, gap >= 8*8, chart.Shore.Clear(way, 8))
		require.Equal(t, inside, chart.Shore.Contains(way.A))
		if math.Abs(clearance-8) > chart.SquareSize() {
			require.Equal(t, inside && clearance > 8, chart.Water.Has(way.A))
		}
	}
}

func TestCoverHoldsJustTheSquaresInABand(t *testing.T) {
	random, tiling, all := rand.New(rand.NewPCG(3, 4)), geo.Tiling{Cols: 3, Rows: 3, Size: 10}, geo.FullBitmap()
	for i := range 300 {
		band := geo.Band{Segment: geo.Segment{A: anywhere(random, tiling), B: anywhere(random, tiling)}, Radius: 12 * random.Float64(), Flat: i%2 == 0}
		switch i % 10 {
		case 1:
			band.B = band.A
		case 2, 3:
			band.B.X = band.A.X
		case 4, 5:
			band.B.Y = band.A.Y
		}
		var want geo.Bitmap
		for square := range geo.SquaresPerCell {
			if x, y := square%geo.Squares, square/geo.Squares; band.Holds(tiling.SquareCentre(4, x, y)) {
				want[y] |= 1 << x
			}
		}
		got, some := tiling.Cover(4, &all, band)
		require.Equal(t, want, got, "%+v", band)
		require.Equal(t, want != geo.Bitmap{}, some)
	}
}

func TestPatchesOutlineARasterExactly(t *testing.T) {
	random, tiling := rand.New(rand.NewPCG(5, 6)), geo.Tiling{Cols: 2, Rows: 2, Size: 32}
	for range 10 {
		raster := geo.NewRaster(tiling)
		for c := range geo.Cell(tiling.Len()) {
			var noise geo.Bitmap
			for y := range noise {
				noise[y] = random.Uint32() | random.Uint32()&random.Uint32()
			}
			raster.Set(c, &noise)
		}
		area := 0.0
		var rings [][]geo.Vec
		for _, patch := range raster.Patches() {
			area, rings = area+patch.Area, append(rings, patch.Rings...)
			require.Positive(t, patch.Area)
			for _, ring := range patch.Rings {
				corners := map[geo.Vec]bool{}
				for _, p := range ring {
					corners[p] = true
				}
				require.Len(t, corners, len(ring), "a ring touches itself")
			}
		}
		require.InDelta(t, raster.Area(), area, 1e-6)
		redrawn := geo.Rasterise(tiling, rings)
		for c := range geo.Cell(tiling.Len()) {
			require.Equal(t, raster.Bitmap(c), redrawn.Bitmap(c))
		}
	}
}

func BenchmarkNewChart(b *testing.B) {
	area := lakes.Random(3, 1e7)
	for b.Loop() {
		if _, err := geo.NewChart(area, geo.Spec{CellSize: 27, Standoff: 8}); err != nil {
			b.Fatal(err)
		}
	}
}
