package shore

import (
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/shore/results"
)

// standardAlerts warns of sonars that cannot be trusted to meet the tasking's chance of detection. The operator would
// otherwise learn of it only when the fleet gave up.
func standardAlerts(state *fleetstate.State, vehicles []Vehicle) (alerts []string) {
	if state.Layout == nil || !state.Tasking.AsksDetection() {
		return nil
	}
	if warning := results.DescribeMissingCurves(state); warning != "" {
		alerts = append(alerts, warning)
	}
	var short []int
	asked, best := state.Tasking.HighestDetection(), 0.0
	for _, v := range vehicles {
		if sonar := state.Sensitivities()[uint8(v.ID)]; v.Condition == Working && sonar != nil && sonar.Attainable() < asked {
			short, best = append(short, v.ID), max(best, sonar.Attainable())
		}
	}
	if len(short) > 0 {
		alerts = append(alerts, fmt.Sprintf("At the present altitude and over this bottom, %s can reach a detection of only %g, and %g is asked.",
			fleetstate.NameVehicles(short), math.Floor(100*best)/100, asked))
	}
	return alerts
}
