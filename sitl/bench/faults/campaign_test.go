package faults

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

// regressionSeeds each once broke a promise. They mean something only while Draw stays as it is.
var regressionSeeds = []uint64{
	2, 72, 114, 117, 202, 506, 1008, 1554, 2088, 2784, 3030, 3060, 3860, 4005, 4108, 4134, 4976, 5174, 5190, 5851, 5917, 6581, 6731, 6953, 9139, 9871,
	18426, 18463, 20257, 20486,
}

func TestRegressionSeeds(t *testing.T) {
	testkit.Long(t)
	for _, seed := range regressionSeeds {
		outcome, err := Run(t.Context(), Draw(seed), nil)
		require.NoError(t, err)
		require.Nil(t, outcome.Violation, "shoal bench faults --seeds %d", seed)
	}
}

func TestCampaignReportsInOrderAndReplaysExactly(t *testing.T) {
	var outcomes []Outcome
	tally, err := Campaign(t.Context(), Seeds{1, 4}, 3, func(outcome Outcome, _ Tally) { outcomes = append(outcomes, outcome) })
	require.NoError(t, err)
	require.Equal(t, 4, tally.Seeds)
	for i, outcome := range outcomes {
		require.EqualValues(t, i+1, outcome.Seed())
		require.Nil(t, outcome.Violation)
	}
	again, err := Run(t.Context(), Draw(3), func(string) {})
	require.NoError(t, err)
	require.Equal(t, outcomes[2].Survey, again.Survey)
}

func TestCampaignStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tally, err := Campaign(ctx, Seeds{1, 1 << 60}, 1, func(Outcome, Tally) { cancel() })
	require.ErrorIs(t, err, context.Canceled)
	require.Positive(t, tally.Seeds)
}

func TestSeedsDrawEveryKindOfFault(t *testing.T) {
	drawn := map[fault.Kind]bool{}
	for seed := range uint64(40) {
		for _, f := range Draw(seed).Scenario.Faults {
			drawn[f.Kind] = true
		}
	}
	require.Len(t, drawn, int(fault.Tide)+1)
}

func TestParseSeeds(t *testing.T) {
	for text, want := range map[string]Seeds{"7": {7, 7}, "0-9": {0, 9}} {
		got, err := ParseSeeds(text)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, text := range []string{"", "-3", "9-1", "1-", "a-b", "1-2-3", "1-18446744073709551615"} {
		_, err := ParseSeeds(text)
		require.Error(t, err, text)
	}
}

func TestStampIsADisc(t *testing.T) {
	random, tiling := rand.New(rand.NewPCG(1, 1)), geo.Tiling{Cols: 3, Rows: 2, Size: 32}
	for range 20 {
		s, centre := newSwept(tiling), geo.Vec{X: 120*random.Float64() - 12, Y: 80*random.Float64() - 8}
		radius := 40 * random.Float64()
		s.stamp(centre, radius)
		for i := range 96 * 64 {
			if p := (geo.Vec{X: float64(i%96) + 0.5, Y: float64(i/96) + 0.5}); s.has(p) != (p.Dist(centre) <= radius) {
				t.Fatalf("a disc of %v about %v is wrong at %v", radius, centre, p)
			}
		}
	}
}
