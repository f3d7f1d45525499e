package sitl_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// Three boats survey a pond of 200 by 150 m, and one of them dies after 40 s.
func Example() {
	scenario := sitl.NewScenario(lakes.Area("Pond", lakes.Region(lakes.Rectangle(0, 0, 200, 150)), nil))
	scenario.Vehicles, scenario.Targets = 3, 5
	scenario.Faults = fault.Schedule{fault.Dies(2, 40*time.Second)}

	simulation, err := sitl.Simulate(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	survey := simulation.Results()
	fmt.Printf("Vehicle %d was lost. Complete: %t. Contacts: %d.\n", survey.Failures[0].Vehicle, survey.Summary.Complete, len(survey.Contacts))
	// Output: Vehicle 2 was lost. Complete: true. Contacts: 5.
}
