package sonar_test

import (
	"fmt"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Two boats pass an object on opposite sides, and their sightings become one contact.
func Example() {
	frame := geo.NewFrame(orb.Point{-4.2, 50.3})
	var fusion sonar.Fusion
	for i, boat := range []struct{ north, toPort float64 }{{0, 12}, {30, -18}} {
		payload := sonar.NewPayload(sonar.Fit{Sources: []sonar.Source{{}}}, &frame)
		now := time.Duration(i) * time.Minute
		pose := sonar.Pose{At: now, Position: geo.Vec{X: 100, Y: boat.north}, Heading: geo.Vec{X: 1}, Error: 2}
		reading := sonar.Reading{
			At: now, Kind: sonar.SideScanner, Bottom: true,
			Detections: []sonar.Detection{{Offset: geo.Vec{Y: boat.toPort}, Confidence: 0.6}},
		}
		for _, find := range payload.Step(now, &pose, []sonar.Reading{reading}).Finds {
			fusion.Add(fusion.Stamp(find.Sighting, uint8(i+1)))
		}
	}
	for _, c := range fusion.Contacts() {
		fmt.Printf("%s is %.0f m east and %.0f m north, seen by %v, confidence %.2f\n", c.ID, c.Position.X, c.Position.Y, c.Vehicles(), c.Confidence)
	}
	// Output: C1-1 is 100 m east and 12 m north, seen by [1 2], confidence 0.84
}
