package sharing

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// worker is the part of the strategy that searches the vehicle's own water.
type worker struct {
	tour     *tour.Tour
	planning *tour.Planning // of the next tour; there is none meanwhile
	later    float64        // metres of work in the share that the tour leaves for afterwards
	backlog  backlog

	shareChanged bool
	waitingSince float64 // for the rest of a grant; 0 if it is not
	plannedAt    float64
	cornerPace   float64    // the share of its speed at which the vehicle takes the tour's corners
	holes        []geo.Cell // that the tour has missed
	tries        map[geo.Cell]attempt

	rut         rut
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
	mostTries = 4

	horizon     = 3    // cells of route that the vehicle has in hand
	auditPeriod = 20.0 // seconds
	// usualOverhead is how much longer than the ideal a tour is, for water that has none planned yet.
	usualOverhead = 1.12
)

// workLeft returns the seconds that the share will take; 0 only if the vehicle has nothing to do.
func (s *Strategy) workLeft() float64 {
	switch {
	case s.tour != nil:
		return max(1, (s.tour.Left()+s.scene.RouteLeft+s.later)/s.scene.Speed)
	case s.planning != nil:
		return max(1, (s.trackFor(s.auditedLeft)+s.later)/s.scene.Speed)
	}
	return 0
}

// trackFor returns the metres that some squares are likely to take.
func (s *Strategy) trackFor(squares int) float64 {
	return float64(squares) / geo.SquaresPerCell * s.scene.Router.Map().Chart.Size * usualOverhead
}

// work keeps the vehicle on its tour, and plans anew when the tour has ended or gone out of date.
func (s *Strategy) work() {
	scene := s.scene
	switch {
	case s.planning != nil:
		s.advancePlan()
	case s.tour != nil && s.inARut():
		s.holes = slices.Clone(s.tour.Cells)
		s.plan(s.shareAfterTour())
	case s.tour != nil && scene.Progress != care.Underway:
		if scene.Progress == care.Arrived && !s.tour.Finished() {
			s.feed()
			return
		}
		if scene.Progress == care.Arrived {
			s.holes = slices.Clone(s.tour.Cells)
		}
		s.plan(s.shareAfterTour())
	case s.shareChanged && s.grantsAreIn():
		if share := s.share(); s.tour == nil || !s.covers(share.now) {
			s.plan(share)
		} else {
			s.shareChanged, s.later = false, share.later
		}
	case s.tour != nil:
		s.feed()
		if s.outdated() {
			s.plan(s.shareAfterTour())
		}
	}
}

// shareAfterTour counts one try at each cell that the tour has missed, however many of its legs did.
func (s *Strategy) shareAfterTour() share {
	slices.Sort(s.holes)
	s.countTries(slices.Compact(s.holes))
	return s.share()
}

// grantsAreIn tells whether it is time to act on changes to the share, or more are likely on their way.
func (s *Strategy) grantsAreIn() bool {
	if s.waitingSince == 0 {
		s.waitingSince = s.scene.Now
	}
	waited := s.scene.Now - s.waitingSince
	if (s.ledger.awaits(s.self) || (s.tour != nil && waited < s.scene.NoteDelay/8)) && waited < 4*s.scene.NoteDelay {
		return false
	}
	s.waitingSince = 0
	return true
}

func (s *Strategy) feed() {
	if short := horizon*s.scene.Router.Map().Chart.Size - s.scene.RouteLeft; short > 0 && !s.tour.Finished() {
		s.holes = append(s.holes, s.tour.MissedCells(s.scene.RouteLeft)...)
		s.extend(short)
	}
}

// extend adds more of the tour to the route. Legs that search nothing are run at the transit speed.
func (s *Strategy) extend(length float64) {
	scene := s.scene
	for leg := range s.tour.Next(length) {
		speed := scene.Speed
		if scene.TransitSpeed > speed && s.tour.IsTransit(leg) {
			speed = scene.TransitSpeed
		} else if s.tour.IsTurn(leg) {
			speed *= s.cornerPace
		}
		s.crew.Extend([]geo.Vec{leg.B}, speed)
	}
}

// outdated tells whether water has been missed, or others have swept much, or the last, of what the tour was to.
func (s *Strategy) outdated() bool {
	scene := s.scene
	elapsed := scene.Now - s.auditedAt
	if elapsed < auditPeriod {
		return false
	}
	left := s.squaresLeft(s.tour.Cells)
	chart := scene.Router.Map().Chart
	ownMost := (elapsed*scene.Speed + 4*chart.Size) * 2 * scene.Footprint.Radius / chart.SquareArea()
	overtaken := float64(s.auditedLeft-left) > ownMost
	s.auditedAt, s.auditedLeft = scene.Now, left
	narrowed := scene.Footprint.Radius < s.tour.Footprint.Radius-chart.Size/64
	spent := !slices.ContainsFunc(s.tour.Cells, func(c geo.Cell) bool { return scene.Router.Map().Left(c) > s.tour.Threshold })
	return overtaken || spent || len(s.holes) > 0 || narrowed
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

// plan starts on a tour of a share. Until it is ready the vehicle runs out the route that it has.
func (s *Strategy) plan(share share) {
	// A plan that did not last will probably be followed by another that does not.
	hurried := s.tour != nil && !s.shareChanged && s.scene.Now-s.plannedAt < 3*auditPeriod
	s.tour, s.shareChanged, s.holes, s.later = nil, false, nil, share.later
	if len(share.now) == 0 {
		s.crew.Follow(nil, 0)
		s.news = true
		return
	}
	request := s.request(share.now, share.threshold)
	if request.Effort = tour.Thorough; hurried || share.vast {
		request.Effort = tour.Quick
	}
	s.cornerPace = s.paceFor(share.now)
	request.TurnRadius *= s.cornerPace
	s.planning, s.auditedLeft = tour.Begin(request), s.squaresLeft(share.now)
	if s.supervisor.State() != care.ResilienceGame {
		s.enter(care.Working)
	}
	s.advancePlan()
}

// paceFor slows the corners where the turning circle is too wide for the lanes, or has made the vehicle miss
// these cells before.
func (s *Strategy) paceFor(cells []geo.Cell) float64 {
	const slowest = 0.35
	switch radius := s.scene.TurnRadius; {
	case radius == 0:
		return 1
	case !slices.ContainsFunc(cells, func(c geo.Cell) bool { return s.tries[c].times == 0 }) &&
		slices.ContainsFunc(cells, func(c geo.Cell) bool { return s.tries[c].times > 1 }):
		return slowest
	default:
		return max(slowest, min(1, s.scene.Router.Map().Chart.Size/(3*radius)))
	}
}

func (s *Strategy) advancePlan() {
	if !s.planning.Step() {
		return
	}
	scene := s.scene
	s.tour, s.planning = s.planning.Tour(scene.Self.Position), nil
	if s.tour.Finished() {
		s.countTries(s.tour.Cells)
		s.tour, s.shareChanged = nil, true // the next tier may have something
		s.crew.Follow(nil, 0)
		return
	}
	s.plannedAt, s.auditedAt, s.auditedLeft = scene.Now, scene.Now, s.squaresLeft(s.tour.Cells)
	s.crew.Follow(nil, 0)
	s.extend(horizon * scene.Router.Map().Chart.Size)
}
