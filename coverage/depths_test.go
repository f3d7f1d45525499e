package coverage

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

var depthTiling = geo.Tiling{Cols: 20, Rows: 20, Size: 27}

func TestAltitudeLimitsTheRangeAndWidensTheBlindStrip(t *testing.T) {
	sonar := Footprint{Radius: 40, Blind: 1, Abeam: true}
	require.Equal(t, Footprint{Radius: 25, Blind: 1, Abeam: true}, sonar.AtAltitude(2))
	require.Equal(t, Footprint{Radius: 40, Blind: 5, Abeam: true}, sonar.AtAltitude(20))
	require.Zero(t, sonar.AtAltitude(-1).Radius)
}

func TestDepthIsEstimatedBetweenLanesAndUnknownFarFromThem(t *testing.T) {
	d := newDepths(depthTiling)
	for x := range int32(30) {
		d.AddSounding(Sounding{Bin{x, 0}, 2})
		d.AddSounding(Sounding{Bin{x, 6}, 6})
	}
	for y, want := range map[float64]float64{5: 2, 15: 2, 35: 4, 65: 6, 120: 5.7} {
		depth, known := d.Depth(geo.Vec{X: 150, Y: y})
		require.True(t, known)
		require.InDelta(t, want, depth, 0.3, "at y = %g", y)
	}
	_, known := d.Depth(geo.Vec{X: 150, Y: 400})
	require.False(t, known)
	require.Equal(t, 60, d.SoundedBins())
}

func TestSoundingsOutrankAndCorrectChartedDepths(t *testing.T) {
	d := newDepths(depthTiling)
	d.SetChartedDepths(func(p geo.Vec) (float64, bool) { return 5 + p.X/100, p.X < 400 })
	depthAt := func(x float64) float64 {
		depth, _ := d.Depth(geo.Vec{X: x, Y: 5})
		return depth
	}
	require.InDelta(t, 8, depthAt(300), 1e-9)
	d.AddSounding(Sounding{Bin{0, 0}, 3.05}) // the reservoir has fallen by 2 m
	require.InDelta(t, 3.05, depthAt(25), 1e-9)
	require.InDelta(t, 6, depthAt(300), 1e-9)
	_, known := d.Depth(geo.Vec{X: 450})
	require.False(t, known)
}

func TestDepthsDoNotDependOnOrderOrRepeats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	soundings := make([]Sounding, 300)
	for i := range soundings {
		soundings[i] = Sounding{Bin{random.Int32N(20) - 5, random.Int32N(20) - 5}, 1 + 8*random.Float64()}
	}
	a, b := newDepths(depthTiling), newDepths(depthTiling)
	for i := range 2 * len(soundings) {
		a.AddSounding(soundings[i/2])
		b.AddSounding(soundings[len(soundings)-1-i%len(soundings)])
	}
	require.Equal(t, a, b)
}

func BenchmarkDepth(b *testing.B) {
	d := newDepths(depthTiling)
	for x := range int32(50) {
		d.AddSounding(Sounding{Bin{x, 0}, 2})
	}
	for b.Loop() {
		d.Depth(geo.Vec{X: 150, Y: 40})
	}
}

func TestAPlanDoesNotExpectABankToGoOnForEver(t *testing.T) {
	m := newDepths(geo.Tiling{Cols: 10, Rows: 10, Size: 50})
	for x := range int32(20) {
		m.AddSounding(Sounding{Bin: Bin{X: x, Y: 5}, Depth: 1})
	}
	beside, _ := m.ExpectedDepth(geo.Vec{X: 100, Y: 65})
	far, _ := m.ExpectedDepth(geo.Vec{X: 100, Y: 145})
	require.InDelta(t, 1, beside, 0.1)
	require.Greater(t, far, 3.2)
}
