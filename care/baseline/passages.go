package baseline

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// passages is Brick and Mortar's view of the cells. Unexplored and explored cells are open; walls and closed cells are not.
type passages struct {
	*cellMap
	closed map[geo.Cell]bool
}

// open tells whether a vehicle may step into a cell. One that was closed too early opens again.
func (p *passages) open(c geo.Cell) bool {
	switch {
	case c == geo.NoCell || p.chart.Water.Empty(c):
		return false
	case p.Unexplored(c):
		return true
	case p.closed[c]:
		return false
	}
	// A cell with too little water to hold its centre is tasked, but is no corridor.
	explored := p.router.Map().Left(c) <= p.threshold || p.wanted(c)
	return explored && p.router.Map().Navigable(p.chart.Centre(c), 0)
}

// ring returns the eight cells round c in order, sides at the even places, with NoCell for any that is
// not open or is behind something.
func (p *passages) ring(c geo.Cell) (ring [8]geo.Cell) {
	col, row := p.chart.ColRow(c)
	steps := [8][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}
	from := p.chart.Centre(c)
	afloat := p.router.Map().Navigable(from, 0)
	for i, step := range steps {
		ring[i] = p.chart.At(col+step[0], row+step[1])
		if !p.open(ring[i]) || i%2 == 0 && afloat && !p.InSight(from, p.Point(ring[i])) {
			ring[i] = geo.NoCell
		}
	}
	return ring
}

func (p *passages) sides(c geo.Cell) [4]geo.Cell {
	ring := p.ring(c)
	return [4]geo.Cell{ring[0], ring[2], ring[4], ring[6]}
}

// walls counts the sides of a cell that are not open.
func (p *passages) walls(c geo.Cell) int {
	col, row := p.chart.ColRow(c)
	count := 0
	for _, side := range [4]geo.Cell{p.chart.At(col+1, row), p.chart.At(col, row+1), p.chart.At(col-1, row), p.chart.At(col, row-1)} {
		if !p.open(side) {
			count++
		}
	}
	return count
}

// splitsNeighbours tells whether closing a cell would part its open sides, as far as the eight cells round it show.
func (p *passages) splitsNeighbours(c geo.Cell) bool {
	ring, groups := p.ring(c), 0
	for i := 0; i < len(ring); i += 2 {
		if joined := ring[i+1] != geo.NoCell && ring[(i+2)%len(ring)] != geo.NoCell; ring[i] != geo.NoCell && !joined {
			groups++
		}
	}
	return groups > 1
}

// trail is the way that a vehicle came, without the steps that it retraced. It finds and closes loops:
// round an island every cell blocks a way, so without this the vehicles would circle for ever.
type trail struct {
	cells []geo.Cell
	loop  []geo.Cell // being gone round again; empty if none is
	steps int        // taken round the loop
}

func (t *trail) enter(c geo.Cell) {
	if len(t.loop) > 0 && t.loop[(t.steps+1)%len(t.loop)] == c {
		t.steps++
		return
	}
	if len(t.loop) > 0 {
		*t = trail{}
	}
	before := slices.Index(t.cells, c)
	if before < 0 {
		t.cells = append(t.cells, c)
		return
	}
	if len(t.cells)-before > 2 { // not by turning back
		t.loop, t.steps = slices.Clone(t.cells[before:]), 0
	}
	t.cells = t.cells[:before+1]
}

// nextOfLoop returns the next cell round the loop, or NoCell if there is none, it has been cut, or two
// laps have found nowhere to cut it.
func (t *trail) nextOfLoop(p *passages) geo.Cell {
	if len(t.loop) == 0 {
		return geo.NoCell
	}
	if t.steps >= 2*len(t.loop) || !t.intact(p) {
		*t = trail{}
		return geo.NoCell
	}
	return t.loop[(t.steps+1)%len(t.loop)]
}

// mayCut tells whether the vehicle has taken control of a loop by going round it again, and is at a cell of
// it that is no junction. Closing that leaves two dead ends, which the ordinary rule fills.
func (t *trail) mayCut(p *passages) bool {
	return len(t.loop) > 0 && t.steps >= len(t.loop) && t.intact(p) && p.walls(t.loop[t.steps%len(t.loop)]) == 2
}

// intact tells whether no cell of the loop has been closed. Checking it keeps two vehicles from both cutting it.
func (t *trail) intact(p *passages) bool {
	return !slices.ContainsFunc(t.loop, func(c geo.Cell) bool { return p.closed[c] })
}
