package coverage_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// The boat weaves, turns and crabs. Every credited square must really have passed abeam and within range, and
// nearly all that did must be credited.
func TestASideScanIsCreditedWithWhatPassedAbeam(t *testing.T) {
	const radius, blind, yaw = 25, 3, 0.02
	for seed, crab := range []float64{0, 0, 0.2, -0.6} {
		random, chart := rand.New(rand.NewPCG(uint64(seed), 3)), pond(t)
		m, recorder := coverage.NewMap(chart, 1), coverage.NewRecorder(chart)
		footprint := coverage.Footprint{Radius: radius * (1 - yaw), Blind: blind, Abeam: true}
		recorder.Yaw = yaw
		var track, bows []geo.Vec
		at, course, turning := geo.Vec{X: 120, Y: 100}, 0.0, 0.0
		for step := range 310 {
			if step%25 == 0 {
				turning = 0.06 * float64(random.IntN(3)-1)
			}
			course += turning
			at = at.Add(geo.Polar(0.4, course))
			track, bows = append(track, at), append(bows, geo.Polar(1, course+crab+0.02*math.Sin(float64(step)/4)))
			if step >= 5 && step < 305 {
				recorder.Add(at, bows[step], footprint)
			}
			if pass, ok := recorder.Open(); ok && step%38 == 0 {
				recorder.Cut(footprint)
				m.Sweep(pass)
			}
		}
		seen, credited := 0, 0
		for c := range chart.Within(geo.BoxOf(track...).Padded(radius + 5)) {
			for square := range geo.SquaresPerCell {
				p, abeam := chart.SquareCentre(c, square%geo.Squares, square/geo.Squares), false
				if square%3 > 0 || !chart.Water.Has(p) {
					continue
				}
				for i := 1; i < len(track) && !abeam; i++ {
					if p.Sub(track[i-1]).Dot(bows[i-1])*p.Sub(track[i]).Dot(bows[i]) < 0 || math.Abs(p.Sub(track[i]).Dot(bows[i])) < chart.Grain() {
						abeam = p.Dist(track[i]) >= blind && p.Dist(track[i]) <= radius
					}
				}
				if abeam {
					seen++
				}
				if !m.Unswept().Has(p) {
					credited++
					require.True(t, abeam, "seed %d claims %v", seed, p)
				}
			}
		}
		require.Greater(t, float64(credited), 0.85*float64(seen), "seed %d", seed)
	}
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
