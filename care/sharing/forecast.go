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
	Longest   float64              // seconds that the last vehicle needs
	Reachable float64              // m² of unsearched water that some vehicle can get to
}

// Forecast divides the unsearched water as a fleet would, given each member's ID, Position and Abilities.
func Forecast(router *coverage.Router, fleet []care.Member) Outlook {
	teams := map[coverage.Basin][]*partition.Share{}
	for _, member := range fleet {
		start, searcher := nearestAfloat(router, member.Position), workload.Declared(router.Map().Chart, member.Abilities, 0)
		if basin := router.Basin(start); basin != coverage.NoBasin {
			teams[basin] = append(teams[basin], &partition.Share{Vehicle: member.ID, Searcher: searcher, Position: start})
		}
	}
	basins := slices.Sorted(maps.Keys(teams))
	outlook := Outlook{Cells: map[uint8][]geo.Cell{}, Reachable: float64(router.Tally(basins...).Workable) * router.Map().Chart.SquareArea()}
	for _, basin := range basins {
		first := teams[basin][0]
		situation := &care.Situation{Router: router, Heading: geo.Vec{X: 1}, Footprint: first.Footprint, Speed: first.Speed}
		situation.Self.Position, situation.Self.Abilities = first.Position, first.Abilities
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
