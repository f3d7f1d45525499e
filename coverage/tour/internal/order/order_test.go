package order_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage/tour/internal/order"
	"github.com/shoal-fleet/shoal/geo"
)

func distance(a, b order.End, _ float64) (float64, bool) { return a.Place.Dist(b.Place), true }

func lane(y float64) []geo.Vec { return []geo.Vec{{X: 0, Y: y}, {X: 100, Y: y}} }

func TestShuffledLanesAreRunBackAndForth(t *testing.T) {
	o := order.New([][]geo.Vec{lane(20), lane(0), lane(10)}, order.End{}, nil, distance)
	require.Equal(t, [][]geo.Vec{lane(0), {{X: 100, Y: 10}, {Y: 10}}, lane(20)}, o.Lines())
	require.InDelta(t, 320, o.Length(), 0.01)
}

func TestTheCostFunctionDecidesAndNotTheDistance(t *testing.T) {
	wallBesideStart := func(a, b order.End, _ float64) (float64, bool) {
		return a.Place.Dist(b.Place), min(a.Place.Y, b.Place.Y) != 0 || max(a.Place.Y, b.Place.Y) != 10
	}
	lines := order.New([][]geo.Vec{lane(10), lane(20)}, order.End{}, nil, wallBesideStart).Lines()
	require.Equal(t, lane(20), lines[0])
}

// shortest tries every order and direction.
func shortest(at geo.Vec, lines [][]geo.Vec, taken int) float64 {
	if taken == 1<<len(lines)-1 {
		return 0
	}
	least := math.Inf(1)
	for i, line := range lines {
		for end := 0; end < 2 && taken&(1<<i) == 0; end++ {
			least = min(least, at.Dist(line[end])+geo.PathLength(line)+shortest(line[1-end], lines, taken|1<<i))
		}
	}
	return least
}

func scattered(random *rand.Rand, count int) (lines [][]geo.Vec) {
	for range count {
		from := geo.Vec{X: 500 * random.Float64(), Y: 500 * random.Float64()}
		lines = append(lines, []geo.Vec{from, from.Add(geo.Polar(60, 7*random.Float64()))})
	}
	return lines
}

func TestSmallCasesAreNearTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		lines := scattered(random, 5)
		require.InEpsilon(t, shortest(geo.Vec{}, lines, 0), order.New(lines, order.End{}, nil, distance).Length(), 0.03)
	}
}

func TestPerturbingShortensALargeTourAndLosesNoLine(t *testing.T) {
	o := order.New(scattered(rand.New(rand.NewPCG(2, 2)), 120), order.End{}, nil, distance)
	before := o.Length()
	o.Perturb(200, 1)
	require.Less(t, o.Length(), before)
	starts := map[geo.Vec]bool{}
	for _, line := range o.Lines() {
		starts[line[0].Add(line[1])] = true
	}
	require.Len(t, starts, 120)
}

func TestATourWithAFinishEndsNearIt(t *testing.T) {
	o := order.New([][]geo.Vec{lane(0), lane(10), lane(20), lane(30)}, order.End{}, &order.End{Place: geo.Vec{X: 100, Y: 10}}, distance)
	last := o.Lines()[3]
	require.Equal(t, 100.0, last[1].X, "left to itself it would end at the other side")
}
