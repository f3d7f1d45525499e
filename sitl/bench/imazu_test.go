package bench

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABoatGetsThroughImazusTwelfthEncounter(t *testing.T) {
	for silent, leastGap := range map[bool]float64{false: 50, true: 3} {
		met, err := meet(t.Context(), imazuCases()[11], silent)
		require.NoError(t, err)
		require.True(t, met.arrived)
		require.Greater(t, met.Hull, leastGap)
	}
}
