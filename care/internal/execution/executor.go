// Package execution searches one vehicle's share. It plans a tour of the share, feeds the tour to the vehicle a
// little at a time, and plans again when the tour ends or goes out of date.
package execution

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	horizon      = 3    // cells of route that the vehicle is given ahead
	planningTime = 2    // seconds
	shortLife    = 60   // seconds; of a plan
	retryPace    = 0.5  // of its speed, at which a vehicle goes back for water that it keeps missing
	checkPeriod  = 20.0 // seconds between checks that the tour is still the right one
)

// Source says what the vehicle is to search. A workload.Finder is one.
type Source interface {
	Share() workload.Share
	Wanted(geo.Cell) bool
	CountTry([]geo.Cell)
	Tries(geo.Cell) int
}

// Executor searches whatever its source gives it. At most one of planning and tour is set.
type Executor struct {
	situation *care.Situation
	source    Source
	backlog   backlog
	circling  circlingDetector

	shareChanged bool
	changeSeenAt float64 // 0 unless it is waiting for further changes

	planning    *tour.Planning
	tour        *tour.Tour
	later       float64    // metres of work in the share that the tour leaves for afterwards
	missed      []geo.Cell // cells that the tour has passed and left unsearched
	sortie      sortieWatch
	routeLeft   float64 // metres of the tour that the vehicle has been given, and has not run
	plannedAt   float64
	plannedLeft int // squares left in the tour's cells then
	checkedAt   float64
	checkedLeft int // squares left in the tour's cells at checkedAt
}

// New returns an executor that reads a situation, which its caller keeps up to date.
func New(situation *care.Situation, source Source) *Executor {
	return &Executor{situation: situation, source: source, shareChanged: true}
}

// ShareChanged tells the executor that its source may now give different water.
func (e *Executor) ShareChanged() { e.shareChanged = true }

// Busy tells whether there is a share to search, or a change to it that has yet to be looked at.
func (e *Executor) Busy() bool { return e.WorkLeft() > 0 || e.shareChanged }

// Steering tells whether the vehicle is following a tour.
func (e *Executor) Steering() bool { return e.tour != nil }

// Spent tells whether there is work left, but none that is worth doing before the battery is changed.
func (e *Executor) Spent() bool { return e.sortie.spent }

// WorkLeft returns the seconds that the share will take. It is 0 only if the vehicle has nothing to do.
func (e *Executor) WorkLeft() float64 {
	switch {
	case e.tour != nil:
		return max(1, (e.tour.Left()+e.situation.RouteLeft+leftByTour(e.tour, e.situation.Speed)+e.later)/e.situation.Speed)
	case e.sortie.spent:
		return max(1, e.later/e.situation.Speed)
	case e.planning != nil:
		return max(1, (workload.Track(e.situation, e.checkedLeft)+e.later)/e.situation.Speed)
	}
	return 0
}

// Step keeps the vehicle searching. changesComing says that more of the share is known to be on its way.
func (e *Executor) Step(vehicle care.Vehicle, changesComing bool) {
	progress := e.situation.Progress
	if progress == care.Underway || progress == care.Arrived { // otherwise the route has been dropped before its end
		e.routeLeft = e.situation.RouteLeft
	}
	switch {
	case e.planning != nil:
		e.advancePlan(vehicle)
	case e.sortie.spent && e.sortie.changed(e.situation):
		e.replan(vehicle, nil)
	case e.tour != nil && progress == care.Arrived && e.tour.EndedRound(): // its cells were not meant to be finished yet
		e.replan(vehicle, e.missed)
	case e.tour != nil && (e.circling.observe(e.situation) || (progress == care.Arrived && e.tour.Finished())):
		e.replan(vehicle, triedByTour(e.tour, squaresLeft(e.situation.Router.Map(), e.tour.Cells) < e.plannedLeft))
	case e.tour != nil && e.runningOut() && e.situation.RouteLeft < planningTime*e.situation.Speed:
		e.replan(vehicle, e.missed)
	case e.tour != nil && progress == care.Arrived:
		e.feed(vehicle)
	case e.tour != nil && progress != care.Underway:
		e.replan(vehicle, e.missed)
	case e.shareChanged && e.changesSettled(changesComing):
		e.updateBacklog()
		cells, later := e.backlog.next(e.situation.Chart(), e.situation.Self.Position)
		if e.tour != nil && e.tourCovers(cells) {
			e.shareChanged, e.later = false, later
		} else {
			e.plan(vehicle)
		}
	case e.tour != nil:
		e.feed(vehicle)
		if e.outdated() {
			e.replan(vehicle, e.missed)
		}
	}
}

// changesSettled tells whether it is time to act on a change to the share. Grants come in several notes, and
// planning again for each note would be wasted.
func (e *Executor) changesSettled(changesComing bool) bool {
	if e.changeSeenAt == 0 {
		e.changeSeenAt = e.situation.Now
	}
	waited, delay := e.situation.Now-e.changeSeenAt, e.situation.NoteDelay
	if (changesComing || (e.tour != nil && waited < delay/8)) && waited < 4*delay {
		return false
	}
	e.changeSeenAt = 0
	return true
}

// tourCovers tells whether the tour was planned for just the bulk work that is in some cells.
func (e *Executor) tourCovers(cells []geo.Cell) bool {
	m := e.situation.Router.Map()
	bulk := func(cells []geo.Cell) []geo.Cell {
		return slices.DeleteFunc(slices.Sorted(slices.Values(cells)), func(c geo.Cell) bool { return m.Left(c) <= coverage.SliverSquares })
	}
	return slices.Equal(bulk(cells), bulk(e.tour.Cells))
}

// outdated tells whether the swath has narrowed, the battery has changed, or other vehicles have swept much
// or all of the tour's water. A tour of slivers is also outdated once the survey is complete without them.
func (e *Executor) outdated() bool {
	situation, m := e.situation, e.situation.Router.Map()
	elapsed := situation.Now - e.checkedAt
	if elapsed < checkPeriod {
		return false
	}
	left := squaresLeft(m, e.tour.Cells)
	mostAlone := (elapsed*situation.Speed + 4*m.Chart.Size) * 2 * situation.Footprint.Radius / m.Chart.SquareArea()
	sweptByOthers := float64(e.checkedLeft-left) > mostAlone
	e.checkedAt, e.checkedLeft = situation.Now, left
	narrowed := workload.Self(situation).Footprint.Radius < e.tour.Footprint.Radius-m.Chart.Size/64
	done := !slices.ContainsFunc(e.tour.Cells, func(c geo.Cell) bool { return m.Left(c) > e.tour.Threshold })
	needless := e.backlog.Bulk == 0 && len(e.source.Share().Cells) == 0
	return sweptByOthers || done || needless || narrowed || e.sortie.changed(situation)
}

// runningOut tells whether the vehicle is finishing its lane, to plan again for water that it has missed. On an uneven
// bed some always is, so a young plan is kept.
func (e *Executor) runningOut() bool {
	const youth = 150 // seconds
	return len(e.missed) > 0 && e.tour.AtCorner() && e.situation.Now-e.plannedAt > min(youth, e.WorkLeft()/4)
}

// replan counts one try at each missed cell, however many legs of the tour missed it, and begins a new plan.
func (e *Executor) replan(vehicle care.Vehicle, missed []geo.Cell) {
	e.source.CountTry(slices.Compact(slices.Sorted(slices.Values(missed))))
	e.updateBacklog()
	e.plan(vehicle)
}

func (e *Executor) updateBacklog() {
	if !e.shareChanged {
		e.backlog.prune(e.situation.Chart(), e.situation.Self.Position, e.source.Wanted)
	}
	if e.shareChanged || !e.backlog.large() {
		e.backlog = newBacklog(e.source.Share())
	}
}

// plan begins to plan a tour of the backlog's next cells. Meanwhile the vehicle runs out the route that it has.
func (e *Executor) plan(vehicle care.Vehicle) {
	// A plan that did not last will probably be followed by another that does not, so it is only mended.
	shortLived := e.tour != nil && !e.shareChanged && e.situation.Now-e.plannedAt < shortLife
	cells, later := e.backlog.next(e.situation.Chart(), e.situation.Self.Position)
	var earlier []geo.Vec
	if e.tour != nil {
		earlier = e.tour.Rest(e.situation.Self.Position, e.routeLeft)
	}
	e.tour, e.shareChanged, e.missed, e.later = nil, false, nil, later
	e.sortie.begin(e.situation)
	if len(cells) == 0 {
		vehicle.Follow(nil, 0)
		return
	}
	request := workload.Request(e.situation, cells, e.backlog.Threshold)
	if request.Effort = tour.Thorough; shortLived || e.backlog.large() {
		request.Effort = tour.Quick
	}
	request.Allowance, request.Earlier, request.Sortie = e.backlog.Allowance, earlier, e.sortie.limit()
	if request.TransitSpeed = e.situation.TransitSpeed; e.missedRepeatedly(cells) {
		request.Plain, request.Speed = true, request.Speed*retryPace
	}
	e.planning, e.checkedLeft = tour.Begin(request), squaresLeft(e.situation.Router.Map(), cells)
	e.advancePlan(vehicle)
}

// missedRepeatedly tells whether the vehicle has been sent to all these cells before, and to some more than once.
func (e *Executor) missedRepeatedly(cells []geo.Cell) bool {
	return !slices.ContainsFunc(cells, func(c geo.Cell) bool { return e.source.Tries(c) == 0 }) &&
		slices.ContainsFunc(cells, func(c geo.Cell) bool { return e.source.Tries(c) > 1 })
}

func (e *Executor) advancePlan(vehicle care.Vehicle) {
	if !e.planning.Step() {
		return
	}
	situation := e.situation
	e.tour, e.planning = e.planning.Tour(situation.Self.Position), nil
	vehicle.Follow(nil, 0)
	if e.tour.Finished() && e.tour.Part != nil {
		e.tour, e.later, e.sortie.spent = nil, e.later+leftByTour(e.tour, e.situation.Speed), true
		return
	}
	if e.tour.Finished() { // nothing could be planned for these cells, but water of lower priority may remain
		e.source.CountTry(e.tour.Cells)
		e.tour, e.shareChanged = nil, true
		return
	}
	e.plannedAt, e.checkedAt, e.checkedLeft = situation.Now, situation.Now, squaresLeft(situation.Router.Map(), e.tour.Cells)
	e.plannedLeft = e.checkedLeft
}

// feed tops up the vehicle's route, and notes what the part just run has missed. The tour is improved a
// little at each step, and is waited for unless the route is about to run out.
func (e *Executor) feed(vehicle care.Vehicle) {
	ready, cell := e.tour.Improve(), e.situation.Chart().Size
	short := horizon*cell - e.situation.RouteLeft
	if short <= 0 || e.tour.Finished() || e.runningOut() || !ready && (e.situation.RouteLeft > cell || e.situation.Progress == care.Arrived) {
		return
	}
	e.missed = append(e.missed, e.tour.MissedCells(e.situation.RouteLeft)...)
	if len(e.missed) > 0 { // one leg at a time, so that the end of the lane is noticed
		short = math.SmallestNonzeroFloat64
	}
	for leg := range e.tour.Next(short) {
		vehicle.Extend([]geo.Vec{leg.B}, leg.Speed)
		e.routeLeft += leg.Len()
	}
}

func squaresLeft(m *coverage.Map, cells []geo.Cell) (squares int) {
	for _, c := range cells {
		squares += m.Left(c)
	}
	return squares
}
