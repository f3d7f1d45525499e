package coverage_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const weaveRadius, weaveBlind = 25, 3

// weave is a boat that weaves, turns and crabs, and the passes that it records from positions that are out.
type weave struct {
	track, bows []geo.Vec
	passes      []coverage.Pass
}

func newWeave(chart *geo.Chart, seed int, crab, positionError float64) (w weave) {
	const yaw, steps = 0.02, 300
	slack := 0.3 * float64(seed%3/2)
	random, recorder := rand.New(rand.NewPCG(uint64(seed), 3)), coverage.NewRecorder(chart)
	footprint := coverage.Footprint{Radius: weaveRadius * (1 - yaw), Blind: weaveBlind, Abeam: true}.Narrowed(positionError + slack)
	recorder.Slack, recorder.Yaw = slack, yaw
	at, course, turning := geo.Vec{X: 120, Y: 100}, 0.0, 0.0
	for step := range steps {
		if step%25 == 0 {
			turning = 0.06 * float64(random.IntN(3)-1)
		}
		course += turning
		at = at.Add(geo.Polar(0.4, course))
		w.track, w.bows = append(w.track, at), append(w.bows, geo.Polar(1, course+crab+0.02*math.Sin(float64(step)/4)))
		recorder.Add(at.Add(geo.Polar(positionError, float64(seed)+float64(step)/40)), w.bows[step], footprint)
		if pass, ok := recorder.Open(); ok && (step%38 == 0 || step == steps-1) {
			recorder.Cut(footprint)
			pass.Error = positionError
			w.passes = append(w.passes, pass)
		}
	}
	return w
}

func (w weave) saw(p geo.Vec) bool {
	for i := 1; i < len(w.track); i++ {
		if p.Sub(w.track[i-1]).Dot(w.bows[i-1])*p.Sub(w.track[i]).Dot(w.bows[i]) <= 0 && p.Dist(w.track[i]) >= weaveBlind && p.Dist(w.track[i]) <= weaveRadius {
			return true
		}
	}
	return false
}

// Every corner of a credited square must really have passed abeam and within range, even where the run ends and where
// the inner beam sweeps back. Most of what did must be credited.
func TestASideScanIsCreditedWithWhatPassedAbeam(t *testing.T) {
	chart := pond(t)
	for seed := range 8 {
		w, m := newWeave(chart, seed, []float64{0, 0, 0.2, -0.6}[seed%4], 0.6*float64(seed/4)), coverage.NewMap(chart, 1)
		for _, pass := range w.passes {
			m.Sweep(pass)
		}
		seen, credited := 0, 0
		for c := range chart.Within(geo.BoxOf(w.track...).Padded(weaveRadius + 5)) {
			for square := range geo.SquaresPerCell {
				p := chart.SquareCentre(c, square%geo.Squares, square/geo.Squares)
				if !chart.Water.Has(p) {
					continue
				}
				if w.saw(p) {
					seen++
				}
				if m.Unswept().Has(p) {
					continue
				}
				credited++
				for _, corner := range []geo.Vec{{X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
					if !w.saw(p.Add(corner.Scale(chart.SquareSize() / 2))) {
						t.Errorf("seed %d claims the square at %v", seed, p)
					}
				}
			}
		}
		require.Greater(t, float64(credited), 0.75*float64(seen), "seed %d", seed)
	}
}

// A slow radio cannot carry a point for every position.
func TestACrabbingTurnIsRecordedInFewPieces(t *testing.T) {
	recorder := coverage.NewRecorder(pond(t))
	recorder.Slack, recorder.Yaw = 0.3, 0.02
	for step := range 60 { // half a circle
		course := math.Pi * float64(step) / 60
		recorder.Add(geo.Vec{X: 100, Y: 100}.Add(geo.Polar(8, course-math.Pi/2)), geo.Polar(1, course-0.45), coverage.Footprint{Radius: 29, Blind: 2.5, Abeam: true})
	}
	require.InDelta(t, 8, recorder.Corners(), 1)
}

func requireSameSweep(t *testing.T, want, got *coverage.Map) {
	t.Helper()
	for c := range geo.Cell(want.Chart.Len()) {
		require.Equal(t, *want.Unswept().Bitmap(c), *got.Unswept().Bitmap(c), "cell %d", c)
		require.Equal(t, want.Left(c), got.Left(c), "cell %d", c)
	}
}

func TestARunIsCreditedAlikeHoweverItIsCutUpAndOrdered(t *testing.T) {
	chart := pond(t)
	whole, shuffled := coverage.NewMap(chart, 1), coverage.NewMap(chart, 1)
	var pieces []coverage.Pass
	for _, pass := range newWeave(chart, 1, 0.2, 0.5).passes {
		whole.Sweep(pass)
		for i := 1; i < len(pass.Path); i++ {
			piece := pass
			piece.Path, piece.Headings = pass.Path[i-1:i+1], pass.Headings[i-1:i+1]
			pieces = append(pieces, piece)
		}
	}
	pieces = append(pieces, pieces[:10]...)
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(pieces)) {
		shuffled.Sweep(pieces[i])
	}
	requireSameSweep(t, whole, shuffled)
}

func TestWithdrawingOpenPassesLeavesWhatTheOthersSwept(t *testing.T) {
	chart := pond(t)
	want, got := coverage.NewMap(chart, 1), coverage.NewMap(chart, 1)
	for i, pass := range newWeave(chart, 2, 0, 0).passes {
		if got.SweepFrom(coverage.Source{Open: true}, pass, nil); i%2 == 0 {
			want.Sweep(pass)
			got.Sweep(pass)
		}
	}
	require.Less(t, got.Unswept().Area(), want.Unswept().Area())
	got.WithdrawOpen()
	requireSameSweep(t, want, got)
}

func TestEachBeamIsCreditedWithItsOwnReach(t *testing.T) {
	m := coverage.NewMap(pond(t), 1)
	m.Sweep(coverage.Pass{
		Path: []geo.Vec{{X: 100, Y: 100}, {X: 200, Y: 100}}, Headings: []geo.Vec{{X: 1}, {X: 1}},
		Footprint: coverage.Footprint{Radius: 10, Blind: 2, Abeam: true}, Extra: 8,
	})
	require.False(t, m.Unswept().Has(geo.Vec{X: 150, Y: 115}))
	require.True(t, m.Unswept().Has(geo.Vec{X: 150, Y: 85}))
}
