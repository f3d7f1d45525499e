package curve

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

func TestChancesAreInterpolatedByRangeAndAltitude(t *testing.T) {
	c, err := parse("\ufeffRange,Chance,Altitude\r\n30,0.4,2 # far\r\n10,0.8,2\r\n10;0.6;6\r\n30 0.6 6\r\n")
	if err != nil {
		t.Fatal(err)
	}
	expectChances(t, c, []point{
		{altitude: 2, distance: 20, chance: 0.6}, {altitude: 4, distance: 10, chance: 0.7},
		{altitude: 1, distance: 10, chance: 0.8}, {altitude: 9, distance: 30, chance: 0.6, roughness: 3},
		{distance: 10, chance: 0.6}, {distance: 30, chance: 0.4}, {altitude: 2, distance: 31}, {altitude: 2, distance: 9},
	})
}

func expectChances(t *testing.T, c *Curve, points []point) {
	t.Helper()
	for _, want := range points {
		if got := c.At(want.distance, sonar.Conditions{Altitude: want.altitude, Roughness: want.roughness}); math.Abs(got-want.chance) > 1e-9 {
			t.Errorf("got %g, want %+v", got, want)
		}
	}
}

const roughCurve = "0,0.9,2,1\n9,0.9,2,1\n0,0.7,6,1\n9,0.7,6,1\n0,0.5,2,3\n9,0.5,2,3\n"

func TestChancesAreInterpolatedByRoughness(t *testing.T) {
	both, err := parse(roughCurve)
	require.NoError(t, err)
	expectChances(t, both, []point{
		{roughness: 1, altitude: 4, chance: 0.8}, {roughness: 2, altitude: 4, chance: 0.65}, {roughness: 9, altitude: 2, chance: 0.5},
		{roughness: 1, chance: 0.7}, {altitude: 2, chance: 0.5},
	})
	alone, err := parse("range (m),chance,roughness (dB)\n0,0.9,1\n9,0.9,1\n0,0.5,3\n9,0.5,3")
	require.NoError(t, err)
	expectChances(t, alone, []point{{roughness: 2, altitude: 1, chance: 0.7}, {altitude: 1, chance: 0.5}})
}

func TestWhatIsUnknownNeverFlattersTheDetector(t *testing.T) {
	c := Measured(30, 0.3)
	for _, known := range c.Conditions() {
		chance := c.At(12, known)
		require.Equal(t, sonar.MeasuredChance(0.3, 0.4, known.Altitude/30, known.Roughness), chance)
		require.LessOrEqual(t, c.At(12, sonar.Conditions{Altitude: known.Altitude}), chance)
		require.LessOrEqual(t, c.At(12, sonar.Conditions{Roughness: known.Roughness}), chance)
	}
	require.Equal(t, sonar.MeasuredChance(0.3, 0.2, 0.1, 1), c.At(12, sonar.Conditions{Reach: 60, Altitude: 6, Roughness: 1}))
}

func TestTextIsReadBack(t *testing.T) {
	rough, _ := parse(roughCurve)
	for _, c := range []*Curve{Flat(0.7), rough} {
		if got, err := parse(c.Text()); err != nil || !reflect.DeepEqual(got, c) {
			t.Errorf("got %+v and %v, want %+v", got, err, c)
		}
	}
}

func TestBadCurvesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"": "two ranges", "5,0.5": "two ranges", "5,80\n9,70": "line 1: the chance is 80", "5,0.5\n5,0.6": "given twice",
		"5,0.5\n9,NaN": "line 2", "5,0.5\n9,0.5,2": "altitude", "5\n": "line 1", "1,0.5,2,3,4": "line 1",
		"0,0.5\n#N/A,0.1\n9,0.5": "line 2: a cell", "range,chance,altitude,roughness\n0,0.5,,1\n9,0.5,,1": "must give both",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
