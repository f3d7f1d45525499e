package sharing

import (
	"maps"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/care/internal/partition"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Outlook is how a fleet would divide the unsearched water.
type Outlook struct {
	Cells     map[uint8][]geo.Cell // by vehicle
	Longest   float64              // metres of track of the vehicle that finishes last
	Reachable float64              // m² of unsearched water that some vehicle can get to
}

// Forecast divides the unsearched water as a fleet would, given each vehicle's position by id.
func Forecast(router *coverage.Router, fleet map[uint8]geo.Vec, sonar coverage.Footprint, turnRadius float64) Outlook {
	teams := map[coverage.Basin][]*partition.Share{}
	for _, id := range slices.Sorted(maps.Keys(fleet)) {
		start := nearestAfloat(router, fleet[id])
		if basin := router.Basin(start); basin != coverage.NoBasin {
			teams[basin] = append(teams[basin], &partition.Share{Vehicle: id, Position: start})
		}
	}
	basins := slices.Sorted(maps.Keys(teams))
	outlook := Outlook{Cells: map[uint8][]geo.Cell{}, Reachable: float64(router.Tally(basins...).Workable) * router.Map().Chart.SquareArea()}
	for _, basin := range basins {
		situation := &care.Situation{Router: router, Heading: geo.Vec{X: 1}, Footprint: sonar, TurnRadius: turnRadius, Speed: 1}
		situation.Self.Position = teams[basin][0].Position
		finder := workload.NewFinder(situation, func(geo.Cell) claims.Title { return claims.Title{} })
		water := finder.Inventory().BulkTasks()[workload.Unclaimed].Cells
		if len(water) == 0 {
			continue
		}
		division := partition.Begin(workload.Request(situation, nil, workload.BulkThreshold), water, teams[basin])
		for done := false; !done; {
			done = division.Step(partition.StepBudget)
		}
		for _, share := range division.Best {
			outlook.Cells[share.Vehicle] = share.Cells
		}
		outlook.Longest = max(outlook.Longest, division.Makespan)
	}
	return outlook
}

// nearestAfloat moves a vehicle that is off the chart's water, as in a new keep-out, to the nearest cell on it.
func nearestAfloat(router *coverage.Router, place geo.Vec) geo.Vec {
	if router.Basin(place) != coverage.NoBasin {
		return place
	}
	m := router.Map()
	var open []geo.Cell
	for c := range geo.Cell(m.Chart.Len()) {
		if m.Navigable(m.Chart.Centre(c), 0) {
			open = append(open, c)
		}
	}
	if len(open) == 0 {
		return place
	}
	nearest, _ := partition.NearestCell(m.Chart, open, place)
	return m.Chart.Centre(open[nearest])
}
