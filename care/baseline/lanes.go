package baseline

import (
	"image"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/execution"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// laneSearch searches a rectangle just as the default strategy searches a share. See Options.Lanes.
type laneSearch struct {
	situation care.Situation
	region    image.Rectangle
	executor  *execution.Executor
}

func newLaneSearch() *laneSearch {
	l := &laneSearch{}
	l.executor = execution.New(&l.situation, workload.NewFinder(&l.situation, func(c geo.Cell) (title claims.Title) {
		if image.Pt(l.situation.Chart().ColRow(c)).In(l.region) {
			title.Vehicle = l.situation.Self.ID
		}
		return title
	}))
	return l
}

// step searches a region, and returns the seconds of work left in it and whether it is done. An empty region
// stops the vehicle.
func (l *laneSearch) step(region image.Rectangle, situation *care.Situation, vehicle care.Vehicle) (workLeft float64, done bool) {
	if region != l.region {
		l.executor.ShareChanged()
	}
	l.situation, l.region = *situation, region
	l.executor.Step(vehicle, false)
	return l.executor.WorkLeft(), !l.executor.Busy()
}
