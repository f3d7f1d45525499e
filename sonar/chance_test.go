package sonar

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestATableIsStraightBetweenItsPointsAndLevelBeyond(t *testing.T) {
	points := table{{1, 0.8}, {2, 0.4}, {4, 0.6}}
	for argument, want := range map[float64]float64{0.5: 0.8, 1.5: 0.6, 2: 0.4, 3: 0.5, 9: 0.6} {
		require.InDelta(t, want, points.at(argument), 1e-9, argument)
	}
}

func TestWhatIsUnknownNeverRaisesTheChance(t *testing.T) {
	for _, altitude := range []float64{0.02, 0.12, 0.3, 0.8} {
		for _, roughness := range []float64{0.3, 1, 2} {
			known := MeasuredChance(0.5, 0.5, altitude, roughness)
			require.Less(t, known, 1.0)
			require.LessOrEqual(t, MeasuredChance(0.5, 0.5, 0, roughness), known)
			require.LessOrEqual(t, MeasuredChance(0.5, 0.5, altitude, 0), known)
		}
	}
}

func TestALowerThresholdFindsMore(t *testing.T) {
	at := func(threshold float64) float64 { return MeasuredChance(threshold, 0.5, 0.12, 1) }
	require.Greater(t, at(0.1), at(DefaultThreshold))
	require.Greater(t, at(DefaultThreshold), at(0.7))
	require.Zero(t, at(0.99))
}

func TestTheChanceGoesOnFallingAsTheBottomRoughens(t *testing.T) {
	require.Less(t, MeasuredChance(0.5, 0.5, 0.12, 2.5), MeasuredChance(0.5, 0.5, 0.12, 0.8))
	require.InDelta(t, MeasuredChance(0.5, 0.5, 0.12, 5)/2, MeasuredChance(0.5, 0.5, 0.12, 10), 1e-9)
}
