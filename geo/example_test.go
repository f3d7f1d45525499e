package geo_test

import (
	"fmt"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// A round pond is laid out in cells of 20 m, with 10 m kept clear along its shore.
func Example() {
	pond := geo.Fence{Zones: []geo.Zone{{Centre: orb.Point{8.5, 47.4}, Radius: 110}}}
	area, err := pond.Area()
	if err != nil {
		panic(err)
	}
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 20, Standoff: 10})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.1f ha of water, %.1f ha to search\n", area.SurveyM2()/1e4, chart.Water.Area()/1e4)
	// Output: 3.8 ha of water, 3.1 ha to search
}

func ExampleFrame() {
	frame := geo.NewFrame(orb.Point{8.5, 47.4})
	buoy := frame.ToLocal(orb.Point{8.501, 47.401})
	fmt.Printf("%.0f m east, %.0f m north\n", buoy.X, buoy.Y)
	// Output: 75 m east, 111 m north
}
