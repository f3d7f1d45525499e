package faults

import (
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// between returns a source of numbers in a range.
func between(seed uint64) func(low, high float64) float64 {
	random := rand.New(rand.NewPCG(seed, 77))
	return func(low, high float64) float64 { return low + (high-low)*random.Float64() }
}

// crowdedRiver is eight boats in a river that is 21 m wide, with a right-angled bend.
func crowdedRiver(seed uint64) sitl.Scenario {
	draw := between(seed)
	length := draw(150, 400)
	s := sitl.NewScenario(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, length, 21), lakes.Rectangle(length-21, 0, length, draw(100, 200))), nil))
	s.Vehicles, s.Seed = 8, seed
	return s
}

// rocksInACurrent is a lake with uncharted rocks, a strong current, and a range sensor that sees only 20 m.
func rocksInACurrent(seed uint64) sitl.Scenario {
	draw := between(seed)
	var rocks []orb.Ring
	for range 9 {
		centre, half := geo.Vec{X: draw(-130, 130), Y: draw(-130, 130)}, geo.Polar(draw(3, 22), draw(0, 7))
		aside := half.Left().Scale(draw(0.1, 1))
		rocks = append(rocks, lakes.Ring(centre.Add(half), centre.Add(aside), centre.Sub(half), centre.Sub(aside)))
	}
	s := sitl.NewScenario(lakes.Random(seed, 5e4))
	s.Hidden, s.Range, s.Current, s.Seed = lakes.Region(rocks...), 20, geo.Polar(draw(0.5, 0.8), draw(0, 7)), seed
	return s
}

func TestNoBoatComesMoreThanTwoMetresIntoTheStandoff(t *testing.T) {
	for name, scenario := range map[string]sitl.Scenario{"a crowded river": crowdedRiver(4), "rocks in a current": rocksInACurrent(12)} {
		t.Run(name, func(t *testing.T) {
			r, err := newRun(Plan{Scenario: scenario})
			require.NoError(t, err)
			least := scenario.Settings.Standoff
			for !r.checker.over() {
				require.NoError(t, r.step())
				for _, v := range r.sim.Fleet {
					least = r.sim.Truth.Shore.Clearance(v.Pilot.Truth().Position, least)
				}
			}
			require.Nil(t, r.checker.violation)
			require.GreaterOrEqual(t, least, scenario.Settings.Standoff-2)
		})
	}
}
