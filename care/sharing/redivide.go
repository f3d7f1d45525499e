package sharing

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// rosterSettled tells whether a vehicle has dropped out or joined, and things have stayed so for long enough
// that it is unlikely to be a passing fault.
func (s *Strategy) rosterSettled() bool {
	scene := s.scene
	return s.rosterChangedAt > 0 && scene.Now-s.rosterChangedAt > max(2*scene.NoteDelay, scene.ShareTime/250) &&
		scene.InSync && len(s.ledger.awaited) == 0 && s.tour != nil
}

// redivide divides all that is left among the present fleet, if it falls to this vehicle to. Heirs would each
// have to make a trip to their part of the lost one's water; new shares need none.
func (s *Strategy) redivide() {
	// In a large fleet one vehicle matters little, and near the end the water is too broken up to cut well.
	const mostMates, leastLeft, leastCellsEach = 12, 0.3, 4
	s.rosterChangedAt = 0
	mates, workLeft := s.crewmates(), 0.0
	for _, mate := range mates {
		if workLeft += mate.WorkLeft; mate.ID < s.self && mate.WorkLeft > 0 {
			return
		}
	}
	if len(mates) < 2 || len(mates) > mostMates || workLeft < leastLeft*s.scene.ShareTime*float64(len(mates)) {
		return
	}

	pools := s.pools(coverage.SliverSquares)
	var claimants []*claimant
	var cells []geo.Cell
	for _, mate := range mates {
		c := claimantOf(mate, 0)
		c.cells = pools[taskOf(mate.ID)].cells
		claimants, cells = append(claimants, c), append(cells, c.cells...)
	}
	slices.Sort(cells)
	if len(cells) >= leastCellsEach*len(mates) && s.mayRedivide(cells) {
		s.beginDeal(cells, claimants, deal{})
	}
}

// mayRedivide refuses water that a prior has put first, which would lose its place, and water of more than one
// absent owner. Those are likelier to be cut off than dead, and so to be searching it still.
func (s *Strategy) mayRedivide(cells []geo.Cell) bool {
	var absent uint8
	for _, c := range cells {
		owner := s.ledger.owner(c)
		if owner.urgent || (!s.able[owner.vehicle] && absent != 0 && owner.vehicle != absent) {
			return false
		}
		if !s.able[owner.vehicle] {
			absent = owner.vehicle
		}
	}
	return true
}
