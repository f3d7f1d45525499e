package steering_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

// Steer a vehicle that does exactly as it is told along a route with one corner.
func Example() {
	water := orb.MultiPolygon{{{{0, 0}, {0.003, 0}, {0.003, 0.003}, {0, 0.003}, {0, 0}}}}
	chart, err := geo.NewChart(geo.Area{Fence: water, Survey: water}, geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	if err != nil {
		log.Fatal(err)
	}
	controller := steering.New(coverage.NewMap(chart, 1), steering.Handling{Speed: 2, HullRadius: 1}, rand.New(rand.NewPCG(1, 1)))
	pose := steering.Pose{Position: geo.Vec{X: 100, Y: 100}, Heading: geo.Vec{X: 1}}
	controller.Follow(pose.Position, []geo.Vec{{X: 200, Y: 100}, {X: 200, Y: 150}}, 2)
	for now := 0.0; controller.Underway(); now += 0.2 {
		course, _ := controller.Steer(now, pose, nil)
		pose.Heading, pose.Velocity = course.Direction, course.Direction.Scale(course.Speed)
		pose.Position = pose.Position.Add(pose.Velocity.Scale(0.2))
	}
	fmt.Printf("%.0f, %.0f\n", pose.Position.X, pose.Position.Y)
	// Output: 200, 150
}
