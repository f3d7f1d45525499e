package geo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/internal/testkit"
)

// boxZone returns a rectangle given in metres east and north of origin.
func boxZone(origin orb.Point, west, south, east, north float64) geo.Zone {
	frame := geo.NewFrame(origin)
	var zone geo.Zone
	for _, v := range []geo.Vec{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}} {
		zone.Ring = append(zone.Ring, frame.ToLonLat(v))
	}
	return zone
}

func excluded(zone geo.Zone) geo.Zone {
	zone.Exclusion = true
	return zone
}

func TestFenceArea(t *testing.T) {
	for _, origin := range []orb.Point{{8.5, 47.4}, {180, -16.5}, {0, 0}} {
		a, b := boxZone(origin, -100, -100, 100, 100), boxZone(origin, 0, -50, 300, 50)
		circle := geo.Zone{Centre: origin, Radius: 50}
		for name, c := range map[string]struct {
			fence geo.Fence
			m2    float64
			holes int
		}{
			"inclusions overlap":     {geo.Fence{Zones: []geo.Zone{a, b}}, 10000, 0},
			"inclusions add up":      {geo.Fence{Zones: []geo.Zone{a, b}, Union: true}, 60000, 0},
			"exclusion first":        {geo.Fence{Zones: []geo.Zone{excluded(circle), a}}, 40000 - 2500*math.Pi, 1},
			"exclusion on the shore": {geo.Fence{Zones: []geo.Zone{a, excluded(b)}}, 30000, 0},
			"circle":                 {geo.Fence{Zones: []geo.Zone{circle}}, 2500 * math.Pi, 0},
		} {
			area, err := c.fence.Area()
			require.NoError(t, err, name)
			require.InEpsilon(t, c.m2, area.SurveyM2(), 0.002, name)
			require.Equal(t, c.holes, area.Holes(), name)
		}
	}
}

func TestFenceWithoutWaterIsRefused(t *testing.T) {
	origin := orb.Point{8.5, 47.4}
	box := boxZone(origin, 0, 0, 100, 100)
	bowTie := geo.Zone{Ring: orb.Ring{box.Ring[0], box.Ring[2], box.Ring[1], box.Ring[3]}}
	for cause, zones := range map[string][]geo.Zone{
		"no inclusion":                          {excluded(box)},
		"they have none":                        {box, boxZone(origin, 200, 0, 300, 100)},
		"no water":                              {box, excluded(boxZone(origin, -9, -9, 200, 200))},
		"radius":                                {{Centre: origin, Radius: math.NaN()}},
		"zone 2: the outline crosses itself at": {box, bowTie},
		"past the limit":                        {boxZone(origin, 0, 0, 3e5, 3e5)},
	} {
		_, err := geo.Fence{Zones: zones}.Area()
		require.ErrorContains(t, err, cause)
	}
}

func TestNarrowingKeepsTheFence(t *testing.T) {
	origin := orb.Point{180, -16.5}
	fenced, err := geo.Fence{Zones: []geo.Zone{boxZone(origin, -300, 0, 100, 100)}}.Area()
	require.NoError(t, err)
	wanted, err := geo.Fence{Zones: []geo.Zone{boxZone(origin, 50, 50, 500, 500)}}.Area()
	require.NoError(t, err)
	narrowed, err := fenced.Narrowed(wanted)
	require.NoError(t, err)
	require.Equal(t, fenced.Fence, narrowed.Fence)
	require.InEpsilon(t, 2500, narrowed.SurveyM2(), 0.002)
}

// requireFit checks a fitted fence, and returns the share of the water that it keeps.
func requireFit(t *testing.T, area geo.Area, limit int) float64 {
	t.Helper()
	fence, err := area.FenceWithin(limit)
	require.NoError(t, err)
	vertices := 0
	for _, zone := range fence.Zones {
		vertices += len(zone.Ring)
	}
	require.LessOrEqual(t, vertices, limit)
	fitted, err := fence.Area()
	require.NoError(t, err)
	land, err := polygon.Difference(fitted.Fence, area.Fence)
	require.NoError(t, err)
	require.Zero(t, geo.SquareMetres(land), "square metres of land inside the fence")
	return fitted.SurveyM2() / area.SurveyM2()
}

func TestFittedFenceTakesInNoLand(t *testing.T) {
	frame := geo.NewFrame(orb.Point{24, 60})
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		blob := func(centre geo.Vec, radius float64, corners int) geo.Zone {
			var zone geo.Zone
			for i := range corners {
				offset := geo.Polar(radius*(0.7+0.3*random.Float64()), 2*math.Pi*float64(i)/float64(corners))
				zone.Ring = append(zone.Ring, frame.ToLonLat(centre.Add(offset)))
			}
			return zone
		}
		fence := geo.Fence{Zones: []geo.Zone{blob(geo.Vec{}, 1000, 90)}}
		for range seed {
			fence.Zones = append(fence.Zones, excluded(blob(geo.Polar(800*random.Float64(), 7*random.Float64()), 50, 9)))
		}
		area, err := fence.Area()
		require.NoError(t, err)
		requireFit(t, area, 3+int(seed))
		require.Greater(t, requireFit(t, area, 64), 0.7)
	}
}

func TestFittedFenceKeepsMostOfARealLake(t *testing.T) {
	area, _, err := areafile.Read(testkit.ReferenceFile(t, "areas/lake-silach-56n.geojson"), areafile.Options{})
	require.NoError(t, err)
	require.Greater(t, requireFit(t, area, 64), 0.88)
}
