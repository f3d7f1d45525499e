package sharing

import (
	"slices"

	"github.com/shoal-fleet/shoal/internal/care"
	"github.com/shoal-fleet/shoal/internal/coverage"
	"github.com/shoal-fleet/shoal/internal/coverage/tour"
	"github.com/shoal-fleet/shoal/internal/geo"
)

// worker is the part of the strategy that searches the vehicle's own water.
type worker struct {
	tour  *tour.Tour
	later float64 // metres of work in the share that the tour leaves for afterwards

	shareChanged bool
	waitingSince float64 // for the rest of a grant; 0 if it is not
	plannedAt    float64
	holes        bool
	tries        map[geo.Cell]attempt

	auditedAt   float64
	auditedLeft int // squares in the tour's cells
}

// attempt counts the times that a cell was searched to no effect.
type attempt struct {
	left, times int
}

const (
	// bulkThreshold is what a plan may leave in a cell while there is still real work.
	bulkThreshold = coverage.SliverSquares * 5 / 8
	// sliverAim is a little under the share that completes a survey, since maps differ by a few squares.
	sliverAim = 0.94 * coverage.SliverShare
	// mostTries is how often a vehicle goes to a cell in vain before it leaves it to others.
	mostTries = 3

	horizon     = 3    // cells of route that the vehicle has in hand
	auditPeriod = 20.0 // seconds
	// usualOverhead is how much longer than the ideal a tour is, for water that has none planned yet.
	usualOverhead = 1.12
)

// The order in which a vehicle takes its water. What it inherits comes last, since the owner may be back.
const (
	urgentTier = iota
	ownTier
	inheritedTier
	tiers
)

func (s *Strategy) workLeft() float64 { return s.tour.Left() + s.scene.RouteLeft + s.later }

// work keeps the vehicle on its tour, and plans anew when the tour has ended or gone out of date.
func (s *Strategy) work() {
	scene := s.scene
	switch {
	case s.tour != nil && scene.Progress != care.Underway:
		if scene.Progress == care.Arrived && !s.tour.Finished() {
			s.feed()
			return
		}
		if scene.Progress == care.Arrived {
			s.countTries(s.tour.Cells)
		}
		s.plan(s.share())
	case s.shareChanged && s.grantsAreIn():
		if share := s.share(); s.tour == nil || !s.covers(share.now) {
			s.plan(share)
		} else {
			s.shareChanged, s.later = false, share.later
		}
	case s.tour != nil:
		s.feed()
		if s.outdated() {
			s.plan(s.share())
		}
	}
}

// grantsAreIn tells whether it is time to act on changes to the share, or more are likely on their way.
func (s *Strategy) grantsAreIn() bool {
	if s.waitingSince == 0 {
		s.waitingSince = s.scene.Now
	}
	waited := s.scene.Now - s.waitingSince
	if (s.ledger.awaits(s.self) || (s.tour != nil && waited < s.scene.Patience/8)) && waited < 4*s.scene.Patience {
		return false
	}
	s.waitingSince = 0
	return true
}

func (s *Strategy) feed() {
	if short := horizon*s.scene.Router.Map().Chart.Size - s.scene.RouteLeft; short > 0 && !s.tour.Finished() {
		holes := s.tour.Holes(s.scene.RouteLeft)
		s.countTries(holes)
		s.holes = s.holes || len(holes) > 0
		s.crew.Extend(s.tour.Next(short), s.scene.Speed)
	}
}

// outdated tells whether water has been missed, or others have swept much of what the tour was to.
func (s *Strategy) outdated() bool {
	scene := s.scene
	elapsed := scene.Now - s.auditedAt
	if elapsed < auditPeriod {
		return false
	}
	left := s.squaresLeft(s.tour.Cells)
	chart := scene.Router.Map().Chart
	ownMost := (elapsed*scene.Speed + 4*chart.Size) * 2 * scene.Brush.Radius / chart.SquareArea()
	overtaken := float64(s.auditedLeft-left) > ownMost
	s.auditedAt, s.auditedLeft = scene.Now, left
	narrowed := scene.Brush.Radius < s.tour.Brush.Radius-chart.Size/64
	return overtaken || s.holes || narrowed
}

func (s *Strategy) squaresLeft(cells []geo.Cell) (squares int) {
	for _, c := range cells {
		squares += s.scene.Router.Map().Left(c)
	}
	return squares
}

// countTries notes which cells still have as much left as the last time that they were searched.
func (s *Strategy) countTries(cells []geo.Cell) {
	for _, c := range cells {
		if left := s.scene.Router.Map().Left(c); left > 0 {
			last := s.tries[c]
			if left < last.left*3/4 {
				last.times = 0
			}
			s.tries[c] = attempt{left, last.times + 1}
		}
	}
}

// workIn returns the squares of a cell that this vehicle could still search.
func (s *Strategy) workIn(c geo.Cell, basin coverage.Basin) int {
	squares := s.scene.Router.WorkableCount(c, basin)
	if squares > 0 && len(s.tries) > 0 && s.tries[c].times >= mostTries {
		return 0
	}
	return squares
}

// share is the vehicle's water, as far as it is worth going to.
type share struct {
	now       []geo.Cell
	later     float64
	threshold int
}

func (s *Strategy) share() share {
	m, basin := s.scene.Router.Map(), s.scene.Router.Basin(s.scene.Self.Position)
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
			bulk[tier] += float64(squares) / geo.SquaresPerCell * m.Chart.Size * usualOverhead
		}
		if squares > 0 {
			cells[tier] = append(cells[tier], c)
		}
	}
	if tier := slices.IndexFunc(bulk[:], func(metres float64) bool { return metres > 0 }); tier >= 0 {
		// A scrap of untouched shore goes with the rest; a sliver that a pass has left is not gone back for.
		now := slices.DeleteFunc(cells[tier], func(c geo.Cell) bool {
			return m.Left(c) <= bulkThreshold && m.Left(c) < m.Chart.Water.Count(c) && !s.besideBulk(c)
		})
		chunk := nearestRows(m.Chart, now, s.scene.Self.Position)
		later := bulk[urgentTier] + bulk[ownTier] + bulk[inheritedTier] - bulk[tier]*float64(len(chunk))/float64(len(now))
		return share{now: chunk, later: later, threshold: bulkThreshold}
	}
	threshold := s.sliverThreshold()
	scraps := slices.DeleteFunc(slices.Concat(cells[:]...), func(c geo.Cell) bool { return s.workIn(c, basin) <= threshold })
	return share{now: scraps, threshold: threshold}
}

func (s *Strategy) besideBulk(c geo.Cell) bool {
	m := s.scene.Router.Map()
	for next := range m.Chart.Around(c, 1) {
		if m.Left(next) > coverage.SliverSquares {
			return true
		}
	}
	return false
}

// sliverThreshold returns the most squares that any cell may be left with, for the survey to be complete.
func (s *Strategy) sliverThreshold() int {
	tally := s.scene.Router.Tally(s.basins()...)
	return tally.Threshold(sliverAim)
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

func (s *Strategy) plan(share share) {
	scene := s.scene
	hurried := s.tour != nil && scene.Now-s.plannedAt < 3*auditPeriod // it will probably be planned again soon
	s.tour, s.shareChanged, s.holes = nil, false, false
	if len(share.now) > 0 {
		request := s.request(share.now, share.threshold)
		if request.Effort = tour.Thorough; hurried {
			request.Effort = tour.Quick
		}
		if s.tour = tour.Plan(request); s.tour.Finished() {
			s.countTries(share.now)
			s.tour, s.shareChanged = nil, true // the next tier may have something
		}
	}
	if s.tour == nil {
		s.crew.Follow(nil, 0)
		s.news = true
		return
	}
	s.later, s.plannedAt = share.later, scene.Now
	s.auditedAt, s.auditedLeft = scene.Now, s.squaresLeft(share.now)
	s.crew.Follow(s.tour.Next(horizon*scene.Router.Map().Chart.Size), scene.Speed)
	if s.supervisor.State() != care.ResilienceGame {
		s.enter(care.Working)
	}
}
