// Package workload finds the water that is left to search, and sorts it by the vehicle that holds it.
//
// A cell with more than coverage.SliverSquares left is bulk work. Anything smaller is a sliver, which is
// searched if it lies beside bulk work, or if the survey could not be complete without it.
package workload

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// BulkThreshold is how many squares a plan for bulk work may leave in a cell.
	BulkThreshold = coverage.SliverSquares * 5 / 8
	// sliverAim is a little under the share of slivers that completes a survey, since vehicles' maps differ slightly.
	sliverAim = 0.94 * coverage.SliverShare
	// mostTries is how often a vehicle searches a cell to no effect before it leaves the cell to others.
	mostTries = 4
)

// Finder finds work for one vehicle, and remembers the cells that the vehicle has failed to search.
type Finder struct {
	situation *care.Situation
	holder    func(geo.Cell) claims.Title
	open      []geo.Cell // see unfinished; nil before its first call
	tries     map[geo.Cell]tries
}

// tries counts the searches of a cell that made little difference to how many squares it had left.
type tries struct{ left, count int }

// NewFinder returns a finder that reads a situation, which its caller keeps up to date.
func NewFinder(situation *care.Situation, holder func(geo.Cell) claims.Title) *Finder {
	return &Finder{situation: situation, holder: holder, tries: map[geo.Cell]tries{}}
}

// CountTry records that the vehicle has tried to search some cells.
func (f *Finder) CountTry(cells []geo.Cell) {
	for _, c := range cells {
		if left := f.situation.Router.Map().LooksLeft(c); left > 0 {
			last := f.tries[c]
			if left < last.left*3/4 || last.left-left >= geo.SquaresPerCell/4 {
				last.count = 0
			}
			f.tries[c] = tries{left, last.count + 1}
		}
	}
}

// Tries returns how many times in a row a cell has been searched to little effect.
func (f *Finder) Tries(c geo.Cell) int { return f.tries[c].count }

// Wanted tells whether a cell still belongs in a plan for bulk work.
func (f *Finder) Wanted(c geo.Cell) bool {
	return f.workable(c, f.situation.Basin()) > 0 && goesWithBulk(f.situation.Router.Map(), c)
}

// Share returns the water that this vehicle should search next.
func (f *Finder) Share() Share {
	cells := f.unfinished()
	share := f.inventoryOf(cells, func(holder uint8) bool { return holder == f.situation.Self.ID }).Share()
	if share.Bulk > 0 {
		share.Allowance = f.allowance(f.leftoversIn(cells))
	}
	return share
}

// leftovers counts the squares of the whole fleet's unfinished cells.
type leftovers struct {
	open    int // all the water of the cells that are still to be searched
	slivers int // what passes have left behind in the rest
}

func (f *Finder) leftoversIn(cells []geo.Cell) (fleet leftovers) {
	router, basin := f.situation.Router, f.situation.Basin()
	for _, c := range cells {
		if m := router.Map(); goesWithBulk(m, c) {
			fleet.open += m.Chart.Water.Count(c)
		} else {
			fleet.slivers += router.WorkableCount(c, basin)
		}
	}
	return fleet
}

// allowance returns the share of its water that a tour may leave as slivers. Going back for those that prove too many
// costs far more than searching them in passing. So it is well under what completes a survey, more so on a seabed,
// where plans miss water that they did not expect to, and less still if the fleet has been leaving too much.
func (f *Finder) allowance(fleet leftovers) float64 {
	const usual, uncertain, least, fleetAim = 0.7, 0.45, 0.15, 0.8 // of coverage.SliverShare
	m, most := f.situation.Router.Map(), usual
	if m.KnowsDepths() && f.situation.Footprint.Abeam {
		most = uncertain
	}
	spare := fleetAim*m.Chart.Water.Area()/m.Chart.SquareArea() - float64(fleet.slivers)/coverage.SliverShare
	return coverage.SliverShare * max(least, min(spare/float64(max(1, fleet.open)), most))
}

// Inventory lists all the water that this vehicle could search, whoever holds it.
func (f *Finder) Inventory() *Inventory {
	return f.inventoryOf(f.unfinished(), func(uint8) bool { return true })
}

// inventoryOf lists the water that is left to some vehicles, among some cells.
func (f *Finder) inventoryOf(cells []geo.Cell, wanted func(holder uint8) bool) *Inventory {
	inventory, basin := &Inventory{situation: f.situation, findThreshold: f.sliverThreshold, threshold: -1}, f.situation.Basin()
	for _, c := range cells {
		if title := f.holder(c); wanted(title.Vehicle) {
			if squares := f.workable(c, basin); squares > 0 {
				inventory.items = append(inventory.items, item{c, uint16(squares), title.Vehicle, priorityOf(title)})
			}
		}
	}
	return inventory
}

// unfinished returns the cells that may have water left. They are remembered, so that each scan is shorter than the last.
func (f *Finder) unfinished() []geo.Cell {
	m := f.situation.Router.Map()
	if f.open == nil {
		for c := range geo.Cell(m.Chart.Len()) {
			f.open = append(f.open, c)
		}
	}
	f.open = slices.DeleteFunc(f.open, m.Finished)
	return f.open
}

// workable returns how many squares of a cell this vehicle can reach and has not given up on.
func (f *Finder) workable(c geo.Cell, basin coverage.Basin) int {
	if f.Tries(c) >= mostTries {
		return 0
	}
	return f.situation.Router.WorkableCount(c, basin)
}

// sliverThreshold returns the most squares that any cell may be left with, if the survey is to be complete.
func (f *Finder) sliverThreshold() int {
	router, basins := f.situation.Router, []coverage.Basin{f.situation.Basin()}
	for _, peer := range f.situation.Peers {
		if peer.Able && !slices.Contains(basins, router.Basin(peer.Position)) {
			basins = append(basins, router.Basin(peer.Position))
		}
	}
	tally := router.Tally(basins...)
	threshold, givenUp := tally.Threshold(sliverAim), 0
	for c, tries := range f.tries {
		if tries.count < mostTries {
			continue
		}
		if left := router.WorkableCount(c, basins...); left > threshold && left <= coverage.SliverSquares {
			givenUp += left
		}
	}
	// The slivers that were given up use part of the allowance, so smaller ones must be searched instead.
	return tally.Threshold(sliverAim - float64(givenUp)/float64(max(1, tally.Swept+tally.Workable)))
}
