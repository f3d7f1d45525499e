package coverage

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func TestTwoLooksFollowPaullsRule(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		a, b := look{random.Float64(), math.Pi * random.Float64()}, look{random.Float64(), math.Pi * random.Float64()}
		better, worse, angle := max(a.chance, b.chance), min(a.chance, b.chance), math.Abs(math.Remainder(a.axis-b.axis, math.Pi))
		require.InDelta(t, better+2*angle/math.Pi*worse*(1-better), combined([]look{a, b}), 1e-12)
	}
}

func TestAFurtherLookNeverLowersTheChance(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		var looks []look
		for before := 0.0; len(looks) < mostKept; before = combined(looks) {
			looks = append(looks, look{0.7 * random.Float64(), math.Pi * random.Float64()})
			require.GreaterOrEqual(t, combined(looks), before-1e-12)
			require.LessOrEqual(t, combined(looks), 0.91, "no more than two looks at right angles")
		}
	}
}

func TestOnlyAHeadingThatCrossesFinishesASquare(t *testing.T) {
	sonar := evenSensitivity(0.7, false)
	m, c := mapWithStandard(t, 0.85, sonar)
	helped := func(degrees float64) int { return m.Crossings(c).Along(geo.Polar(1, degrees*math.Pi/180)).Count() }
	require.True(t, m.NeedsCrossing())
	require.Equal(t, geo.SquaresPerCell, helped(0), "any first look helps")
	timedPass{1, 50, 0}.sweep(m, c, sonar)
	require.Equal(t, []int{0, 0, geo.SquaresPerCell, geo.SquaresPerCell}, []int{helped(185), helped(45), helped(85), helped(-85)})
}

func TestWaterThatTheSonarCanDoNoMoreForIsLeftButNotPlanned(t *testing.T) {
	sonar := evenSensitivity(0.5, false)
	m, c := mapWithStandard(t, 0.85, sonar)
	timedPass{1, 50, 0}.sweep(m, c, sonar)
	timedPass{2, 50, 90}.sweep(m, c, sonar)
	require.Equal(t, geo.SquaresPerCell, m.Left(c))
	require.Equal(t, Crossings{}, *m.Crossings(c))
}

func TestPlansUseOnlyTheRangesThatAreGoodEnough(t *testing.T) {
	sonar := &Sensitivity{Reach: 16, Chances: [RangeBands]float64{0.2, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7, 0.3}}
	m, _ := mapWithStandard(t, 0.85, sonar)
	require.Equal(t, Footprint{Radius: 14, Blind: 2}, m.Useful(Footprint{Radius: 15, Blind: 1}))
	require.ErrorContains(t, sonar.CheckAttainable(0.9), "at most 0.875")
	m, _ = mapWithStandard(t, 0.65, sonar)
	require.False(t, m.NeedsCrossing(), "one look will do")
}
