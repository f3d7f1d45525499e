package baseline

import (
	"math"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// firstThreshold is the squares that a cell may be left with at first. It passes the corners that a turn
	// cuts off, and on most shores leaves little enough for the survey to be complete in one round.
	firstThreshold = 64
	mostVisits     = 5 // to one cell in one round
	mostRounds     = 4
)

// water turns the map, which knows parts of cells, into the whole cells that the published methods
// think in. It is their epsilonstar.World.
type water struct {
	router    *coverage.Router
	chart     *geo.Chart
	ownBasin  coverage.Basin
	position  geo.Vec
	anchor    geo.Vec // the last place where the vehicle had a basin
	now       float64
	threshold int
	round     int
	cellTime  float64
	reach     []reach // by cell
	visits    map[geo.Cell]int
	heldUntil map[geo.Cell]float64 // cells taken as explored, since a vehicle is about to task them or just has
}

// reach remembers how much of a cell could be got at, which is dear to work out among obstacles.
type reach struct {
	left, workable uint16
	until          float32
}

func newWater(router *coverage.Router) *water {
	return &water{
		router: router, chart: router.Map().Chart, threshold: firstThreshold,
		reach:  make([]reach, router.Map().Chart.Len()),
		visits: map[geo.Cell]int{}, heldUntil: map[geo.Cell]float64{},
	}
}

// look begins a step.
func (w *water) look(scene *care.Situation) {
	w.now, w.cellTime = scene.Now, cellTime(scene)
	w.position, w.ownBasin = scene.Self.Position, coverage.NoBasin
}

// basin returns the vehicle's own. It is found afresh in each step, since basins are renamed whenever a mark
// comes or goes.
func (w *water) basin() coverage.Basin {
	if w.ownBasin == coverage.NoBasin {
		if w.ownBasin = w.router.Basin(w.position); w.ownBasin != coverage.NoBasin {
			w.anchor = w.position
		} else {
			w.ownBasin = w.router.Basin(w.anchor)
		}
	}
	return w.ownBasin
}

// wanted tells whether the map shows enough left in a cell to send this vehicle there.
func (w *water) wanted(c geo.Cell) bool {
	left := w.router.Map().Left(c)
	if left <= w.threshold || w.visits[c] >= mostVisits {
		return false
	}
	if known := &w.reach[c]; int(known.left) != left || w.now >= float64(known.until) {
		workable := w.router.WorkableCount(c, w.basin())
		lifetime := 2 * w.cellTime
		if workable <= w.threshold {
			lifetime *= 10 // water is shut in far more often than it opens up
		}
		*known = reach{uint16(left), uint16(workable), float32(w.now + lifetime)}
	}
	return int(w.reach[c].workable) > w.threshold
}

func (w *water) Unexplored(c geo.Cell) bool { return w.wanted(c) && w.heldUntil[c] <= w.now }

func (w *water) Point(c geo.Cell) geo.Vec {
	workable := w.router.Workable(c, w.basin())
	const middle = geo.Squares / 2
	if workable.Has(middle, middle) || workable == (geo.Bitmap{}) {
		return w.chart.Centre(c)
	}
	x, y := workable.Middle()
	return w.chart.SquareCentre(c, x, y)
}

// InSight counts most of the buffer round an obstacle as part of it, so that nothing is seen through the gaps
// in an outline that is only partly marked.
func (w *water) InSight(from, to geo.Vec) bool {
	return w.router.Map().Clear(geo.Segment{A: from, B: to}, -0.3*w.router.Map().Keepout())
}

func (w *water) Way(from geo.Vec, to geo.Cell) []geo.Vec {
	if aim, found := w.aim(to); found {
		return w.router.Route(from, aim)
	}
	return nil
}

// aim returns the place from which to task a cell: its centre if that will do, since that keeps lanes
// straight, and otherwise as near as may be to the middle of what is left.
func (w *water) aim(c geo.Cell) (geo.Vec, bool) {
	centre := w.chart.Centre(c)
	workable := w.router.Workable(c, w.basin())
	if workable == (geo.Bitmap{}) {
		return w.router.Viewpoint(centre, w.basin())
	}
	x, y := workable.Middle()
	middle := w.chart.SquareCentre(c, x, y)
	if w.visits[c] == 0 && w.InSight(centre, middle) {
		if place, found := w.router.Viewpoint(centre, w.basin()); found && place == centre {
			return centre, true
		}
	}
	return w.router.Viewpoint(middle, w.basin())
}

// anotherRound is for when no cell is wanted. If the leavings are too many to be slivers, it makes the
// largest of them wanted, and gives the cells that were given up another chance.
func (w *water) anotherRound() bool {
	tally := w.router.Tally(w.basin())
	if tally.Complete() || w.round+1 == mostRounds {
		return false
	}
	w.round++
	clear(w.reach)
	w.threshold = min(w.threshold, tally.Threshold(coverage.SliverShare*math.Pow(0.9, float64(w.round))))
	for c := range w.visits {
		w.visits[c] = 1
	}
	return true
}

// remaining is a set of cells that is quick to count again and again, since it forgets those that are swept.
type remaining []geo.Cell

func (r *remaining) count(w *water) int {
	kept, wanted := (*r)[:0], 0
	for _, c := range *r {
		if w.router.Map().Unswept().Empty(c) {
			continue
		}
		kept = append(kept, c)
		if w.wanted(c) {
			wanted++
		}
	}
	*r = kept
	return wanted
}
