package propulsion_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/geo"
)

func Example() {
	boat := propulsion.Model{Speed: 2, TopSpeed: 2.5, Current: geo.Vec{X: 1.2}}
	fmt.Printf("downstream %.0f\n", boat.Path([]geo.Vec{{}, {X: 1000}}, 2))
	fmt.Printf("upstream %.0f\n", boat.Path([]geo.Vec{{X: 1000}, {}}, 2))
	// Output:
	// downstream {500 79}
	// upstream {769 1429}
}

func TestEffortIsTimeAtSurveySpeedInStillWater(t *testing.T) {
	boat := propulsion.Model{Speed: 2, TopSpeed: 3}
	assert.Equal(t, propulsion.Cost{Seconds: 50, Effort: 50}, boat.Path([]geo.Vec{{}, {X: 60}, {X: 60}, {X: 60, Y: 40}}, 2))
	assert.InDelta(t, 0.5, boat.RoundTrip().Effort, 1e-9)
	assert.InDelta(t, 0.1, boat.Load(geo.Vec{}), 1e-9)
}

func TestACrossCurrentTakesSomeOfTheTopSpeed(t *testing.T) {
	boat := propulsion.Model{Speed: 5, TopSpeed: 5, Current: geo.Vec{Y: 3}}
	assert.InDelta(t, 4, boat.Fastest(geo.Vec{X: 1}), 1e-9)
	boat.Current.Y = 6
	assert.Positive(t, boat.Fastest(geo.Vec{Y: -1}), "times must stay finite")
}

func TestAVehicleSlowsOnlyAsFarAsThatHelps(t *testing.T) {
	boat, path := propulsion.Model{Speed: 2, TopSpeed: 3}, []geo.Vec{{}, {X: 1000}}
	assert.Equal(t, 2.0, boat.Affordable(path, 2, 500))
	slower := boat.Affordable(path, 2, 400)
	assert.InDelta(t, 1.7, slower, 0.1)
	assert.LessOrEqual(t, boat.Path(path, slower).Effort, 400.0)

	boat = propulsion.Model{Speed: 1, TopSpeed: 3, Current: geo.Vec{X: -1.4}}
	assert.InDelta(t, 0.7, boat.Affordable(path, 1, 0), 0.06, "against a current, crawling takes more")
}
