package execution

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
)

func TestAPlanOutlastsAGaugesStepsAndAWaveringTurnButNotAFreshBattery(t *testing.T) {
	situation := &care.Situation{Speed: 2, TopSpeed: 3, Sortie: &care.Sortie{Left: 20_000, Full: 20_000}}
	var watch sortieWatch
	watch.begin(situation)
	after := func(seconds, change float64) bool {
		situation.Now, situation.Sortie.Left = situation.Now+seconds, situation.Sortie.Left+change
		return watch.changed(situation)
	}
	require.False(t, after(20, -1500), "the plan is young")
	require.False(t, after(20, 1500))
	for range 60 {
		require.False(t, after(180, 0) || after(20, -200))
	}
	require.True(t, after(20, -1500))
	watch.begin(situation)
	require.True(t, after(20, 12_000))
}
