package curve

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestChancesAreInterpolatedByRangeAndAltitude(t *testing.T) {
	c, err := parse("\ufeffRange,Chance,Altitude\r\n30,0.4,2 # far\r\n10,0.8,2\r\n10;0.6;6\r\n30 0.6 6\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []Point{
		{Altitude: 2, Range: 20, Chance: 0.6}, {Altitude: 4, Range: 10, Chance: 0.7},
		{Altitude: 1, Range: 10, Chance: 0.8}, {Altitude: 9, Range: 30, Chance: 0.6},
		{Range: 10, Chance: 0.6}, {Range: 30, Chance: 0.4}, {Altitude: 2, Range: 31}, {Altitude: 2, Range: 9},
	} {
		if got := c.At(want.Range, want.Altitude); math.Abs(got-want.Chance) > 1e-9 {
			t.Errorf("got %g, want %+v", got, want)
		}
	}
}

func TestTextIsReadBack(t *testing.T) {
	for _, c := range []*Curve{Flat(0.7), Measured(25)} {
		if got, err := parse(c.Text()); err != nil || !reflect.DeepEqual(got, c) {
			t.Errorf("got %+v and %v, want %+v", got, err, c)
		}
	}
}

func TestBadCurvesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"": "two ranges", "5,0.5": "two ranges", "5,80\n9,70": "line 1: the chance is 80", "5,0.5\n5,0.6": "given twice",
		"5,0.5\n9,NaN": "line 2", "5,0.5\n9,0.5,2": "altitude", "5\n": "line 1", "1,0.5,2,3": "line 1",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
