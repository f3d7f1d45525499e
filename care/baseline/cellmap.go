package baseline

import (
	"math"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	// firstThreshold is the squares that a cell may be left with at first. It lets pass the corners that a turn
	// cuts off, and on most shores leaves little enough for the survey to be complete in one round.
	firstThreshold = 64
	mostVisits     = 5 // to one cell in one round
	mostRounds     = 4
)

// cellMap turns the map, which knows parts of cells, into the whole cells that the published methods
// work with. It is their epsilonstar.World.
type cellMap struct {
	router     *coverage.Router
	chart      *geo.Chart
	ownBasin   coverage.Basin
	position   geo.Vec
	lastAfloat geo.Vec // the last place where the vehicle had a basin
	now        float64
	threshold  int
	round      int
	cellTime   float64
	reach      []reach // by cell
	visits     map[geo.Cell]int
	heldUntil  map[geo.Cell]float64 // cells taken as explored, since a vehicle is about to task them or just has
}

// reach remembers how much of a cell could be reached, which is slow to work out among obstacles.
type reach struct {
	left, workable uint16
	until          float32
}

func newCellMap(router *coverage.Router) *cellMap {
	return &cellMap{
		router: router, chart: router.Map().Chart, threshold: firstThreshold,
		reach:  make([]reach, router.Map().Chart.Len()),
		visits: map[geo.Cell]int{}, heldUntil: map[geo.Cell]float64{},
	}
}

// look takes in the time and position at the start of a step.
func (m *cellMap) look(situation *care.Situation) {
	m.now, m.cellTime = situation.Now, cellTime(situation)
	m.position, m.ownBasin = situation.Self.Position, coverage.NoBasin
}

// basin returns the vehicle's basin. It is found afresh in each step, since basins are renumbered whenever an
// obstacle is marked or removed.
func (m *cellMap) basin() coverage.Basin {
	if m.ownBasin == coverage.NoBasin {
		if m.ownBasin = m.router.Basin(m.position); m.ownBasin != coverage.NoBasin {
			m.lastAfloat = m.position
		} else {
			m.ownBasin = m.router.Basin(m.lastAfloat)
		}
	}
	return m.ownBasin
}

// wanted tells whether the map shows enough left in a cell to send this vehicle there.
func (m *cellMap) wanted(c geo.Cell) bool {
	left := m.router.Map().Left(c)
	if left <= m.threshold || m.visits[c] >= mostVisits {
		return false
	}
	if known := &m.reach[c]; int(known.left) != left || m.now >= float64(known.until) {
		workable := m.router.WorkableCount(c, m.basin())
		lifetime := 2 * m.cellTime
		if workable <= m.threshold {
			lifetime *= 10 // water that is out of reach seldom becomes reachable
		}
		*known = reach{uint16(left), uint16(workable), float32(m.now + lifetime)}
	}
	return int(m.reach[c].workable) > m.threshold
}

func (m *cellMap) Unexplored(c geo.Cell) bool { return m.wanted(c) && m.heldUntil[c] <= m.now }

func (m *cellMap) Point(c geo.Cell) geo.Vec {
	workable := m.router.Workable(c, m.basin())
	const middle = geo.Squares / 2
	if workable.Has(middle, middle) || workable == (geo.Bitmap{}) {
		return m.chart.Centre(c)
	}
	x, y := workable.Middle()
	return m.chart.SquareCentre(c, x, y)
}

// InSight counts most of the buffer round an obstacle as part of it, so that nothing is seen through the gaps
// in an outline that is only partly marked.
func (m *cellMap) InSight(from, to geo.Vec) bool {
	return m.router.Map().Clear(geo.Segment{A: from, B: to}, -0.3*m.router.Map().Keepout())
}

func (m *cellMap) Way(from geo.Vec, to geo.Cell) []geo.Vec {
	if aim, found := m.aim(to); found {
		return m.router.Route(from, aim)
	}
	return nil
}

// aim returns the place from which to task a cell: its centre if that will do, since that keeps lanes
// straight, and otherwise as near as may be to the middle of what is left.
func (m *cellMap) aim(c geo.Cell) (geo.Vec, bool) {
	centre := m.chart.Centre(c)
	workable := m.router.Workable(c, m.basin())
	if workable == (geo.Bitmap{}) {
		return m.router.Viewpoint(centre, m.basin())
	}
	x, y := workable.Middle()
	middle := m.chart.SquareCentre(c, x, y)
	if m.visits[c] == 0 && m.InSight(centre, middle) {
		if place, found := m.router.Viewpoint(centre, m.basin()); found && place == centre {
			return centre, true
		}
	}
	return m.router.Viewpoint(middle, m.basin())
}

// anotherRound is called when no cell is wanted. If too much is left for the survey to be complete, it makes the
// largest remnants wanted, and gives the cells that were given up another chance.
func (m *cellMap) anotherRound() bool {
	tally := m.router.Tally(m.basin())
	if tally.Complete() || m.round+1 == mostRounds {
		return false
	}
	m.round++
	clear(m.reach)
	m.threshold = min(m.threshold, tally.Threshold(coverage.SliverShare*math.Pow(0.9, float64(m.round))))
	for c := range m.visits {
		m.visits[c] = 1
	}
	return true
}

// remaining is a set of cells that is quick to count again and again, since it forgets those that are swept.
type remaining []geo.Cell

func (r *remaining) count(m *cellMap) int {
	kept, wanted := (*r)[:0], 0
	for _, c := range *r {
		if m.router.Map().Unswept().Empty(c) {
			continue
		}
		kept = append(kept, c)
		if m.wanted(c) {
			wanted++
		}
	}
	*r = kept
	return wanted
}
