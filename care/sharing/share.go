package sharing

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// The order in which a vehicle takes its water. What it inherits comes last, since the owner may be back.
const (
	urgentTier = iota
	ownTier
	inheritedTier
	tiers
)

// share is the vehicle's water, as far as it is worth going to.
type share struct {
	now       []geo.Cell
	later     float64
	threshold int
	vast      bool // now is only some rows of it, which are too plain to repay a long search
}

func (s *Strategy) share() share {
	m, basin := s.scene.Router.Map(), s.scene.Router.Basin(s.scene.Self.Position)
	if !s.shareChanged && s.backlog.vast() {
		s.backlog.prune(m.Chart, s.scene.Self.Position, func(c geo.Cell) bool { return s.workIn(c, basin) == 0 || !s.goesWithBulk(c) })
		if s.backlog.vast() {
			return s.backlog.nextRows(m.Chart, s.scene.Self.Position)
		}
	}
	s.backlog = backlog{}
	var cells [tiers][]geo.Cell
	var bulk [tiers]float64
	for c := range geo.Cell(m.Chart.Len()) {
		if m.Left(c) == 0 {
			continue
		}
		held, inherited := s.ledger.titleTo(c, &s.able)
		if held.vehicle != s.self {
			continue
		}
		tier := ownTier
		if held.urgent {
			tier = urgentTier
		} else if inherited {
			tier = inheritedTier
		}
		squares := s.workIn(c, basin)
		if squares > coverage.SliverSquares {
			bulk[tier] += s.trackFor(squares)
		}
		if squares > 0 {
			cells[tier] = append(cells[tier], c)
		}
	}
	if tier := slices.IndexFunc(bulk[:], func(metres float64) bool { return metres > 0 }); tier >= 0 {
		now := s.withoutStrays(slices.DeleteFunc(cells[tier], func(c geo.Cell) bool { return !s.goesWithBulk(c) }))
		all := bulk[urgentTier] + bulk[ownTier] + bulk[inheritedTier]
		s.backlog = backlog{cells: now, perCell: bulk[tier] / float64(len(now)), otherTiers: all - bulk[tier]}
		return s.backlog.nextRows(m.Chart, s.scene.Self.Position)
	}
	threshold := s.sliverThreshold()
	scraps := slices.DeleteFunc(slices.Concat(cells[:]...), func(c geo.Cell) bool { return s.workIn(c, basin) <= threshold })
	return share{now: scraps, threshold: threshold}
}

// goesWithBulk tells whether a cell is searched, and dealt, along with the real work. A scrap of untouched
// shore is; a lone sliver that a pass has left is not gone back for.
func (s *Strategy) goesWithBulk(c geo.Cell) bool {
	m := s.scene.Router.Map()
	if left := m.Left(c); left > bulkThreshold || left == m.Chart.Water.Count(c) {
		return true
	}
	for next := range m.Chart.Around(c, 1) {
		if m.Left(next) > coverage.SliverSquares {
			return true
		}
	}
	return false
}

// withoutStrays drops from some sorted cells the scraps that lie far from the real work among them. One that
// an earlier tour left could otherwise draw a vehicle back across the lake.
func (s *Strategy) withoutStrays(cells []geo.Cell) []geo.Cell {
	const reach = 6 // cells
	m := s.scene.Router.Map()
	nearBulk := func(c geo.Cell) bool {
		for next := range m.Chart.Around(c, reach) {
			if m.Left(next) <= coverage.SliverSquares {
				continue
			}
			if _, own := slices.BinarySearch(cells, next); own {
				return true
			}
		}
		return false
	}
	return slices.DeleteFunc(slices.Clone(cells), func(c geo.Cell) bool { return m.Left(c) <= coverage.SliverSquares && !nearBulk(c) })
}

// sliverThreshold returns the most squares that any cell may be left with, for the survey to be complete.
func (s *Strategy) sliverThreshold() int {
	tally := s.scene.Router.Tally(s.basins()...)
	threshold, givenUp := tally.Threshold(sliverAim), 0
	for c, attempt := range s.tries {
		if left := s.scene.Router.Map().Left(c); attempt.times >= mostTries && left > threshold && left <= coverage.SliverSquares {
			givenUp += left
		}
	}
	if givenUp == 0 {
		return threshold
	}
	// The slivers that cannot be had use up part of the allowance, so smaller ones must be fetched instead.
	return tally.Threshold(sliverAim - float64(givenUp)/float64(tally.Swept+tally.Workable))
}

// basins returns the waters that the able vehicles are in.
func (s *Strategy) basins() []coverage.Basin {
	basins := []coverage.Basin{s.scene.Router.Basin(s.scene.Self.Position)}
	for _, peer := range s.scene.Peers {
		if !peer.Able {
			continue
		}
		if basin := s.scene.Router.Basin(peer.Position); !slices.Contains(basins, basin) {
			basins = append(basins, basin)
		}
	}
	return basins
}

// covers tells whether the tour was planned for just the work that is in the cells.
func (s *Strategy) covers(cells []geo.Cell) bool {
	m := s.scene.Router.Map()
	bulk := func(cells []geo.Cell) []geo.Cell {
		return slices.DeleteFunc(slices.Sorted(slices.Values(cells)), func(c geo.Cell) bool { return m.Left(c) <= coverage.SliverSquares })
	}
	return slices.Equal(bulk(cells), bulk(s.tour.Cells))
}
