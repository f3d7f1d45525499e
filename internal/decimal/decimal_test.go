package decimal

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFlagTakesEitherDecimalMark(t *testing.T) {
	for text, want := range map[string]float64{"12,5": 12.5, "12.5": 12.5, " -3 ": -3, "0,125": 0.125, "1e3": 1000, "\u22122": -2} {
		var got float64
		require.NoError(t, Flag(&got, 30).Set(text))
		require.Equal(t, want, got, text)
	}
}

func TestFlagRefusesWhatIsNotOneFiniteNumber(t *testing.T) {
	for _, text := range []string{"", "NaN", "inf", "-Infinity", "1e999", "1,500", "1.234,5", "1,2,3", "12 m", "0x10", "1_0"} {
		var got float64
		require.ErrorContains(t, Flag(&got, 30).Set(text), text)
		require.Equal(t, 30.0, got)
	}
}
