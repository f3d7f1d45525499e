package coverage_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func chartOf(tb testing.TB, area geo.Area) *geo.Chart {
	tb.Helper()
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(tb, err)
	return chart
}

func pond(tb testing.TB) *geo.Chart {
	return chartOf(tb, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 286, 178)), nil))
}

func anywhere(random *rand.Rand, chart *geo.Chart) geo.Vec {
	return geo.Vec{X: random.Float64() * float64(chart.Cols), Y: random.Float64() * float64(chart.Rows)}.Scale(chart.Size)
}

func TestAMapIsTheSameWhateverTheOrderAndRepeatsOfItsInputs(t *testing.T) {
	random, chart := rand.New(rand.NewPCG(1, 1)), pond(t)
	for range 30 {
		var inputs []func(*coverage.Map)
		for range 12 {
			pass := coverage.Pass{Path: []geo.Vec{anywhere(random, chart), anywhere(random, chart)}, Footprint: coverage.Footprint{Radius: 15}}
			// There are few spots, so that some get several versions.
			mark := coverage.Mark{Spot: coverage.Spot{X: 1000 + 50*random.Int32N(6), Y: 900}, Version: uint8(1 + random.IntN(4))}
			inputs = append(inputs, func(m *coverage.Map) { m.Sweep(pass) }, func(m *coverage.Map) { m.SetMark(mark) })
		}
		once, twice := coverage.NewMap(chart, 1), coverage.NewMap(chart, 1)
		for _, apply := range inputs {
			apply(once)
		}
		for _, i := range random.Perm(2 * len(inputs)) {
			inputs[i/2](twice)
		}
		require.Equal(t, once.Marks(), twice.Marks())
		require.Less(t, once.Unswept().Area(), chart.Water.Area())
		for c := range geo.Cell(chart.Len()) {
			require.Equal(t, once.LeftBitmap(c), twice.LeftBitmap(c))
			require.Equal(t, once.Left(c), twice.Left(c))
		}
	}
}

func TestPassesAtAnAngleAddUpToASearchedCell(t *testing.T) {
	chart := pond(t)
	m, middle := coverage.NewMap(chart, 1), geo.Vec{X: 175, Y: 121}
	cell, along := chart.CellAt(middle), geo.Polar(60, 0.5)
	for _, side := range []float64{-12, 12} {
		require.Positive(t, m.Left(cell))
		abeam := chart.Centre(cell).Add(along.Unit().Left().Scale(side))
		m.Sweep(coverage.Pass{Path: []geo.Vec{abeam.Sub(along), abeam.Add(along)}, Footprint: coverage.Footprint{Radius: 15}})
	}
	require.Zero(t, m.Left(cell))
}

func TestWaterBehindABreakwaterIsNotCredited(t *testing.T) {
	chart := chartOf(t, lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 300, 200)), lakes.Region(lakes.Rectangle(-5, 100, 200, 103))))
	m := coverage.NewMap(chart, 1)
	m.Sweep(coverage.Pass{Path: []geo.Vec{at(chart, 30, 85), at(chart, 280, 85)}, Footprint: coverage.Footprint{Radius: 50}})
	require.False(t, m.Unswept().Has(at(chart, 100, 45)))
	require.False(t, m.Unswept().Has(at(chart, 250, 125)), "past its end")
	require.True(t, m.Unswept().Has(at(chart, 100, 125)), "behind it")
}

func TestASideScanEarnsNothingAheadOrUnderTheHull(t *testing.T) {
	m := coverage.NewMap(pond(t), 1)
	m.Sweep(coverage.Pass{Path: []geo.Vec{{X: 100, Y: 100}, {X: 200, Y: 100}}, Footprint: coverage.Footprint{Radius: 15, Blind: 2, Abeam: true}})
	for place, swept := range map[geo.Vec]bool{{X: 150, Y: 110}: true, {X: 150, Y: 90}: true, {X: 150, Y: 101.5}: false, {X: 202, Y: 110}: false} {
		require.Equal(t, swept, !m.Unswept().Has(place), place)
	}
}

// No corner of any credited square may be further than half a swath from where the vehicle was.
func TestRecordedPassesNeverClaimMoreThanTheTrackSwept(t *testing.T) {
	const radius = 15
	random, chart := rand.New(rand.NewPCG(2, 2)), pond(t)
	m, recorder, footprint := coverage.NewMap(chart, 1), coverage.NewRecorder(chart), coverage.Footprint{Radius: radius}
	track, heading, turning, corners := []geo.Vec{{X: 120, Y: 100}}, 0.0, 0.0, 0
	for step := range 400 {
		if step%30 == 0 {
			turning = 0.1 * float64(random.IntN(3)-1)
		}
		heading += turning
		track = append(track, track[len(track)-1].Add(geo.Polar(0.4, heading)))
		recorder.Add(track[len(track)-1], geo.Polar(1, heading), footprint)
		if step%100 == 99 {
			pass, ok := recorder.Cut(footprint)
			require.True(t, ok)
			m.Sweep(pass)
			corners += len(pass.Path)
		}
	}
	require.Less(t, corners, len(track)/4)

	credited := 0
	for c := range geo.Cell(chart.Len()) {
		for square := range geo.SquaresPerCell {
			x, y := square%geo.Squares, square/geo.Squares
			if !chart.Water.Bitmap(c).Has(x, y) || m.Unswept().Bitmap(c).Has(x, y) {
				continue
			}
			credited++
			nearest := math.Inf(1)
			for i := 1; i < len(track); i++ {
				nearest = min(nearest, geo.Segment{A: track[i-1], B: track[i]}.Dist(chart.SquareCentre(c, x, y)))
			}
			require.LessOrEqual(t, nearest+chart.SquareSize()/math.Sqrt2, radius+1e-6)
		}
	}
	require.Greater(t, credited, 2*geo.SquaresPerCell)
}

func BenchmarkSweep(b *testing.B) {
	chart := chartOf(b, lakes.Random(3, 1e7))
	random, m := rand.New(rand.NewPCG(3, 3)), coverage.NewMap(chart, 1)
	for i := 1; b.Loop(); i++ {
		if i%2000 == 0 {
			m = coverage.NewMap(chart, 1)
		}
		from := anywhere(random, chart)
		m.Sweep(coverage.Pass{Path: []geo.Vec{from, from.Add(geo.Vec{X: 30})}, Footprint: coverage.Footprint{Radius: 15}})
	}
}
