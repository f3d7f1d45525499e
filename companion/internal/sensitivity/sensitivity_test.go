package sensitivity

import (
	"cmp"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

const step = 200 * time.Millisecond

// roughCurve falls from 0.9 at a roughness of 1 to 0.5 at 5.
func roughCurve(t *testing.T) *curve.Curve {
	t.Helper()
	path := filepath.Join(t.TempDir(), "curve.csv")
	require.NoError(t, os.WriteFile(path, []byte("range,chance,roughness\n0,0.9,1\n20,0.9,1\n0,0.5,5\n20,0.5,5\n"), 0o600))
	c, err := curve.Read(path)
	require.NoError(t, err)
	return c
}

func TestDeclarationsAreFewAndNeverTooHigh(t *testing.T) {
	c, random := roughCurve(t), rand.New(rand.NewPCG(1, 2))
	tracker, count := NewTracker(c, 30), 0
	var declared *coverage.Sensitivity
	for now := time.Duration(0); now < 10*time.Minute; now += step {
		in := sonar.Conditions{Roughness: 3 + 1.5*math.Sin(now.Seconds()/15) + 0.3*random.Float64()}
		if next := tracker.Step(Input{Now: now, Conditions: in, Searching: true}); next != nil {
			declared, count = next, count+1
		}
		require.LessOrEqual(t, declared.Chances[3], c.At(6, in)+1e-9, "after %s", now)
	}
	require.Less(t, count, 60, "that is one in ten seconds")
}

func TestASteadyBottomIsDeclaredOnceAndThenPlannedOn(t *testing.T) {
	tracker := NewTracker(roughCurve(t), 30)
	first := tracker.Step(Input{})
	require.InDelta(t, 0.5, first.Chances[0], 1e-9, "an unknown bottom gets the worst")
	require.NoError(t, first.CheckAttainable(0.95), "a smooth bottom would allow it")
	require.Nil(t, tracker.Replanned(), "plans begin with the best")
	var later []float64
	var planned *coverage.Sensitivity
	for now := step; now < 20*time.Minute; now += step {
		if next := tracker.Step(Input{Now: now, Conditions: sonar.Conditions{Roughness: 3}, Searching: true}); next != nil {
			later = append(later, next.Chances[0])
		}
		planned = cmp.Or(tracker.Replanned(), planned)
	}
	require.InDeltaSlice(t, []float64{0.69}, later, 1e-9)
	require.InDelta(t, 0.69, planned.Chances[0], 0.025)
}

func TestTheDetectorsCurveIsTakenOnceItSearchesASideScan(t *testing.T) {
	tracker, imaging := NewTracker(nil, 30), sonar.Conditions{Altitude: 3, Roughness: 1, Reach: 20}
	require.Nil(t, tracker.Step(Input{Conditions: sonar.Conditions{Altitude: 3}, Searching: true}))
	require.Nil(t, tracker.Replanned())
	require.Equal(t, over(curve.Measured(20, sonar.DefaultThreshold), 30, imaging).Chances, tracker.Step(Input{Conditions: imaging}).Chances)
	require.NotNil(t, tracker.Replanned())
}
