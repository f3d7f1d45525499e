package sitl_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func BenchmarkSurveyOfTheBay(b *testing.B) {
	scenario := sitl.NewScenario(lakes.Bay())
	for b.Loop() {
		_, err := sitl.Simulate(b.Context(), scenario)
		require.NoError(b, err)
	}
}
