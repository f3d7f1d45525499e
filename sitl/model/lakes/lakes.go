// Package lakes draws areas to simulate on: a fixed bay, and random shorelines.
package lakes

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Origin is where the drawn areas lie: open water in the Baltic, so that none is taken for a real shore.
var Origin = orb.Point{19, 57}

// Ring returns the closed ring through points given in metres east and north of Origin.
func Ring(points ...geo.Vec) orb.Ring {
	frame := geo.NewFrame(Origin)
	ring := make(orb.Ring, 0, len(points)+1)
	for _, p := range points {
		ring = append(ring, frame.ToLonLat(p))
	}
	return append(ring, ring[0])
}

// Rectangle returns the ring round a rectangle given in metres from Origin.
func Rectangle(west, south, east, north float64) orb.Ring {
	return Ring(geo.Vec{X: west, Y: south}, geo.Vec{X: east, Y: south}, geo.Vec{X: east, Y: north}, geo.Vec{X: west, Y: north})
}

// Region returns the ground within any of some rings, which must not cross themselves.
func Region(rings ...orb.Ring) orb.MultiPolygon {
	parts := make([]orb.MultiPolygon, len(rings))
	for i, ring := range rings {
		parts[i] = must(polygon.Inside(ring))
	}
	return must(polygon.Union(parts...))
}

// Area returns some water less some land.
func Area(name string, water, land orb.MultiPolygon) geo.Area {
	if len(land) > 0 {
		water = must(polygon.Difference(water, land))
	}
	return must(geo.NewArea(name, water, nil))
}

// must is for shapes that are valid by construction.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("a drawn shape is not valid: %v", err))
	}
	return value
}

// wave is one harmonic of a shore's distance from its centre.
type wave struct{ lobes, height, phase float64 }

// blob returns a ring whose distance from centre is radius, swollen and pinched by waves, and stretched along X.
func blob(centre geo.Vec, radius, stretch float64, vertices int, waves []wave) []geo.Vec {
	points := make([]geo.Vec, vertices)
	for i := range points {
		angle, swell := 2*math.Pi*float64(i)/float64(vertices), 0.0
		for _, w := range waves {
			swell += w.height * math.Cos(w.lobes*angle+w.phase)
		}
		p := geo.Polar(radius*math.Exp(swell), angle)
		points[i] = centre.Add(geo.Vec{X: p.X * stretch, Y: p.Y / stretch})
	}
	return points
}

// Bay returns the built-in example: a concave bay of about 0.6 km² with an island.
func Bay() geo.Area {
	shore := blob(geo.Vec{}, 425, 1.2, 96, []wave{{2, 0.08, 0.6}, {3, 0.22, 1.9}, {5, 0.09, 0.4}, {8, 0.03, 2.2}})
	island := blob(geo.Vec{X: 90, Y: 20}, 68, 1.15, 28, []wave{{2, 0.15, 1.2}, {3, 0.12, 0.3}})
	return Area("Example bay", Region(Ring(shore...)), Region(Ring(island...)))
}

// Random returns a lake of roughly the given area. Depending on the seed it is round or long, straight or
// bent, whole or pinched, finely or coarsely drawn, and has up to four islands.
func Random(seed uint64, squareMetres float64) geo.Area {
	random := rand.New(rand.NewPCG(seed, 0x1a4e))
	waves := func(roughness float64) (all []wave) {
		for lobes := 2.0; lobes <= 24; lobes++ {
			all = append(all, wave{lobes, roughness * random.Float64() / math.Pow(lobes, 1.1), 2 * math.Pi * random.Float64()})
		}
		return all
	}
	vertices := []int{14, 40, 160, 400}[random.IntN(4)]
	shore := blob(geo.Vec{}, 1, 1+0.7*random.Float64(), vertices, waves(0.3+0.6*random.Float64()))
	scale := math.Sqrt(squareMetres / geo.SignedArea(shore))
	bend, turn := 0.3*random.Float64(), geo.Polar(1, math.Pi*random.Float64())
	if vertices < 100 {
		bend = 0 // long edges, bent only at their ends, could cross
	}
	place := func(points []geo.Vec) orb.Ring {
		for i, p := range points {
			points[i] = geo.Vec{X: p.X, Y: p.Y + bend*p.X*p.X}.Scale(scale).Turned(turn)
		}
		return Ring(points...)
	}
	water := Region(place(shore))

	var islands []orb.Ring
	for range random.IntN(5) {
		centre := geo.Polar(0.8*math.Sqrt(random.Float64()), 2*math.Pi*random.Float64())
		islands = append(islands, place(blob(centre, 0.04+0.12*random.Float64(), 1, max(vertices/5, 5), waves(0.4)[:4])))
	}
	if len(islands) > 0 {
		water = orb.MultiPolygon{polygon.Largest(must(polygon.Difference(water, Region(islands...))))}
	}
	return Area(fmt.Sprintf("Random lake %d", seed), water, nil)
}
