package polygon

import (
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"
	"github.com/stretchr/testify/require"
)

// scribble returns a ring on a small grid, where corners and edges often coincide.
func scribble(random *rand.Rand, size int, offset float64) orb.Ring {
	outline := make(orb.Ring, 3+random.IntN(4))
	for i := range outline {
		outline[i] = orb.Point{offset + float64(random.IntN(size)), offset + float64(random.IntN(size))}
	}
	return cleanRing(outline)
}

func TestSweepAgreesWithSimplefeaturesOnWhatIsSimple(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	simple := 0
	for range 20_000 {
		ring := scribble(random, 6, 0)
		if ring == nil {
			continue
		}
		nested, _ := nest([]orb.Ring{ring})
		if valid := toGeometry(orb.MultiPolygon{{ring}}).Validate() == nil; valid != (nested != nil) {
			t.Fatalf("%v: valid is %t", ring, valid)
		}
		if nested != nil {
			simple++
			require.Equal(t, ring.Orientation() == orb.CCW, nested.anticlockwise[0])
		}
	}
	require.Greater(t, simple, 5000)
}

func TestOperationsAgreeWithTheOverlay(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	region := func() orb.MultiPolygon {
		var parts []orb.MultiPolygon
		for count := 1 + random.IntN(3); len(parts) < count; {
			size := []int{3, 8, 40}[random.IntN(3)]
			if part, err := Inside(scribble(random, size, float64(random.IntN(41-size)))); err == nil {
				parts = append(parts, part)
			}
		}
		region, err := Subtract(parts[:len(parts)/2+1], parts[len(parts)/2+1:])
		require.NoError(t, err)
		return region
	}
	for range 300 {
		a, b := region(), region()
		for _, operation := range []struct {
			ours   func(a, b orb.MultiPolygon) (orb.MultiPolygon, error)
			theirs overlayOperation
		}{
			{func(a, b orb.MultiPolygon) (orb.MultiPolygon, error) { return Union(a, b) }, geom.Union},
			{Intersection, geom.Intersection},
			{Difference, geom.Difference},
		} {
			got, err := operation.ours(a, b)
			require.NoError(t, err)
			require.NoError(t, toGeometry(got).Validate())
			want, err := for32BitInts(operation.theirs)(toGeometry(a), toGeometry(b))
			require.NoError(t, err)
			require.InDelta(t, want.Area(), planar.Area(got), 1e-6, "%v and %v", a, b)
		}
	}
}

func square(low, high float64) orb.Ring {
	return orb.Ring{{low, low}, {high, low}, {high, high}, {low, high}}
}

func TestPondOnAnIslandIsWater(t *testing.T) {
	region, err := FromLoose([]orb.Ring{square(4, 6), square(0, 10), square(2, 8)})
	require.NoError(t, err)
	require.Len(t, region, 2)
	require.Equal(t, 100.0-36+4, planar.Area(region))

	touching := orb.Ring{{0, 0}, {2, 8}, {8, 8}, {8, 2}}
	region, err = FromLoose([]orb.Ring{square(4, 6), square(0, 10), touching})
	require.NoError(t, err)
	require.Equal(t, 100.0-48+4, planar.Area(region))
}

func TestCombsAcrossEachOtherAreRefused(t *testing.T) {
	var along, across orb.MultiPolygon
	for i := range 100 {
		x := float64(2 * i)
		along = append(along, orb.Polygon{cleanRing(orb.Ring{{x, -1}, {x + 1, -1}, {x + 1, 201}, {x, 201}})})
		across = append(across, orb.Polygon{cleanRing(orb.Ring{{-1, x}, {201, x}, {201, x + 1}, {-1, x + 1}})})
	}
	_, err := Union(along, across)
	require.ErrorIs(t, err, errTangled)
}
