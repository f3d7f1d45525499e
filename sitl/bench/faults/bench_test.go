package faults

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func BenchmarkTwentySeeds(b *testing.B) {
	for b.Loop() {
		for seed := range uint64(20) {
			_, err := Run(b.Context(), Draw(seed+1), nil)
			require.NoError(b, err)
		}
	}
}
