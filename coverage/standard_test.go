package coverage

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

func evenSensitivity(chance float64, independent bool) *Sensitivity {
	return &Sensitivity{Reach: 15, Chances: [RangeBands]float64(slices.Repeat([]float64{chance}, RangeBands)), Independent: independent}
}

// mapWithStandard returns a map of some open water, and a cell in the middle of it.
func mapWithStandard(t *testing.T, standard float64, own *Sensitivity) (*Map, geo.Cell) {
	t.Helper()
	water := orb.MultiPolygon{orb.Bound{Max: orb.Point{0.001, 0.001}}.ToPolygon()}
	chart, err := geo.NewChart(geo.Area{Fence: water, Survey: water}, geo.Spec{CellSize: 10})
	if err != nil {
		t.Fatal(err)
	}
	m := NewMap(chart, 1)
	m.SetStandard(Standard{Chance: standard}, own)
	return m, chart.At(chart.Cols/2, chart.Rows/2)
}

// timedPass runs through the middle of a cell. Its looks may have begun 30 s before its end.
type timedPass struct {
	vehicle uint8
	end     int
	degrees float64
}

func (p timedPass) sweep(m *Map, c geo.Cell, s *Sensitivity) {
	half := geo.Polar(10, p.degrees*math.Pi/180)
	path := []geo.Vec{m.Chart.Centre(c).Sub(half), m.Chart.Centre(c).Add(half)}
	m.SweepFrom(Source{Vehicle: p.vehicle, Time: p.end, Since: p.end - 30, Sensitivity: s}, Pass{Path: path, Footprint: Footprint{Radius: 15, Abeam: true}}, nil)
}

func TestLooksCombineInAnyOrder(t *testing.T) {
	for name, test := range map[string]struct {
		independent bool
		passes      []timedPass
		want        float64
	}{
		"heard twice":       {true, []timedPass{{1, 50, 0}, {1, 50, 0}}, 0.7},
		"soon again":        {true, []timedPass{{1, 50, 0}, {1, 80, 90}}, 0.7},
		"joined by a third": {true, []timedPass{{1, 50, 0}, {1, 75, 0}, {1, 100, 0}}, 0.7},
		"later":             {true, []timedPass{{1, 50, 0}, {1, 81, 0}}, 0.91},
		"another vehicle":   {true, []timedPass{{1, 50, 0}, {2, 50, 0}}, 0.91},
		"parallel":          {false, []timedPass{{1, 50, 0}, {2, 50, 180}}, 0.7},
		"oblique":           {false, []timedPass{{1, 50, 0}, {2, 50, 135}}, 0.805},
		"crossing":          {false, []timedPass{{1, 50, 0}, {2, 50, 90}, {3, 50, 90}}, 0.91},
	} {
		for seed := range uint64(4) {
			sonar := evenSensitivity(0.7, test.independent)
			m, c := mapWithStandard(t, 0.9, sonar)
			for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(test.passes)) {
				test.passes[i].sweep(m, c, sonar)
			}
			var chances Chances
			m.Chances(c, &chances)
			if least, most := slices.Min(chances[:]), slices.Max(chances[:]); math.Abs(least-test.want)+math.Abs(most-test.want) > 1e-6 {
				t.Errorf("%s: the chances are from %g to %g, want %g", name, least, most, test.want)
			}
			if met := m.Left(c) == 0; met != (test.want > 0.9) || !m.Unswept().Empty(c) {
				t.Errorf("%s: %d squares are left, and %d unswept", name, m.Left(c), m.Unswept().Count(c))
			}
		}
	}
}

func TestLooksLeftAndYieldFallWithEachLook(t *testing.T) {
	sonar := evenSensitivity(0.7, true)
	m, c := mapWithStandard(t, 0.95, sonar)
	for looks, yield := range []float64{0.7, 0.21, 0.063} {
		if m.LooksLeft(c) != (3-looks)*geo.SquaresPerCell || math.Abs(m.Yield(c)-yield) > 1e-6 {
			t.Errorf("after %d looks, %d are left and the yield is %g", looks, m.LooksLeft(c), m.Yield(c))
		}
		timedPass{1, 100 * (looks + 1), 0}.sweep(m, c, sonar)
	}
}

func TestTheChanceFollowsTheRange(t *testing.T) {
	sonar := &Sensitivity{Reach: 16, Chances: [RangeBands]float64{0.2, 0.5, 0.8}}
	m, c := mapWithStandard(t, 0.9, sonar)
	timedPass{1, 50, 0}.sweep(m, c, sonar)
	var chances Chances
	m.Chances(c, &chances)
	if near, far := chances[geo.SquaresPerCell/2], chances[0]; math.Abs(near-0.2)+math.Abs(far-0.8) > 1e-9 {
		t.Errorf("the chance is %g by the track and %g at 5 m", near, far)
	}
}

func TestProgressIsTowardsTheStandard(t *testing.T) {
	sonar := evenSensitivity(0.7, true)
	m, c := mapWithStandard(t, 0.91, sonar)
	for looks, want := range []float64{0.5, 1, 1} {
		timedPass{1, 100 * (looks + 1), 0}.sweep(m, c, sonar)
		if swept := 1 - m.Unswept().Area()/m.Chart.Water.Area(); math.Abs(m.Progress()/swept-want) > 1e-3 {
			t.Errorf("after %d looks at %g of the water, the progress is %g", looks+1, swept, m.Progress())
		}
	}
}
