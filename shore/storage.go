package shore

import (
	"fmt"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
)

// storageAlerts warns of the disks that are failing to keep the survey, on vehicles that have not been lost.
func storageAlerts(state *fleetstate.State, vehicles []Vehicle) (alerts []string) {
	for _, each := range []struct {
		trouble record.Troubles
		words   string
	}{
		{record.JournalFailing, "The journal cannot be written on %s. Is the disk full?"},
		{record.RecordingStopped, "Sonar recording has stopped on %s. The search goes on, but its echoes are not kept."},
		{record.RecordingAtRisk, "Sonar recording is short of room, or is losing pings, on %s."},
	} {
		var troubled []int
		for _, v := range vehicles {
			if v.Condition != Lost && state.Vehicles[v.ID].Storage.Troubles&each.trouble != 0 {
				troubled = append(troubled, v.ID)
			}
		}
		if len(troubled) > 0 {
			alerts = append(alerts, fmt.Sprintf(each.words, fleetstate.NameVehicles(troubled)))
		}
	}
	return alerts
}
