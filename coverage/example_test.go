package coverage_test

import (
	"fmt"
	"log"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// exampleChart is about 330 m square, for lanes 27 m apart that keep 8 m from the shore.
func exampleChart() *geo.Chart {
	water := orb.MultiPolygon{{{{0, 0}, {0.003, 0}, {0.003, 0.003}, {0, 0.003}, {0, 0}}}}
	chart, err := geo.NewChart(geo.Area{Fence: water, Survey: water}, geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	if err != nil {
		log.Fatal(err)
	}
	return chart
}

// Plan a search of a whole area, run it, and check that only slivers are left.
func Example() {
	chart := exampleChart()
	m := coverage.NewMap(chart, 1)
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, 12)
	sonar, start := coverage.Footprint{Radius: 15}, chart.Frame.ToLocal(orb.Point{0.0005, 0.0005})

	request := tour.Request{Router: router, From: start, Footprint: coverage.Recorded(chart, sonar), Threshold: 40, Effort: tour.Careful}
	for cell := range geo.Cell(chart.Len()) {
		if m.Left(cell) > 0 {
			request.Cells = append(request.Cells, cell)
		}
	}
	recorder := coverage.NewRecorder(chart)
	recorder.Add(start, geo.Vec{}, sonar)
	planned := tour.Plan(request)
	for leg := range planned.Next(2 * planned.Left()) {
		recorder.Add(leg.B, leg.B.Sub(leg.A).Unit(), sonar) // a real vehicle adds its measured positions and headings
	}
	if pass, ok := recorder.Finish(); ok {
		m.Sweep(pass)
	}
	tally := router.Tally(router.Basin(start))
	fmt.Println("complete:", tally.Complete())
	// Output: complete: true
}

// A route bends round an obstacle as soon as that is marked.
func ExampleRouter_Route() {
	chart := exampleChart()
	m := coverage.NewMap(chart, 1)
	router := coverage.NewRouter(coverage.NewWaterways(chart), m, 12)
	from, to := geo.Vec{X: 80, Y: 180}, geo.Vec{X: 280, Y: 180}

	fmt.Println("straight:", len(router.Route(from, to)) == 2)
	m.SetMark(m.Toggled(from.Lerp(to, 0.5)))
	fmt.Println("straight:", len(router.Route(from, to)) == 2)
	// Output:
	// straight: true
	// straight: false
}
