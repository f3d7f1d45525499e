package baseline

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// floor is Brick and Mortar's view of the cells: open (unexplored or explored), or not (wall or closed).
type floor struct {
	*water
	closed map[geo.Cell]bool
}

// open tells whether a vehicle may step into a cell. One that was closed too early opens again.
func (f *floor) open(c geo.Cell) bool {
	switch {
	case c == geo.NoCell || f.chart.Water.Empty(c):
		return false
	case f.Unexplored(c):
		return true
	case f.closed[c]:
		return false
	}
	// A cell with too little water to hold its centre is tasked, but is no corridor.
	explored := f.router.Map().Left(c) <= f.threshold || f.wanted(c)
	return explored && f.router.Map().Navigable(f.chart.Centre(c), 0)
}

// ring returns the eight cells round c in order, sides at the even places, with NoCell for any that is
// not open or is behind something.
func (f *floor) ring(c geo.Cell) (ring [8]geo.Cell) {
	col, row := f.chart.ColRow(c)
	steps := [8][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}
	from := f.chart.Centre(c)
	afloat := f.router.Map().Navigable(from, 0)
	for i, step := range steps {
		ring[i] = f.chart.At(col+step[0], row+step[1])
		if !f.open(ring[i]) || i%2 == 0 && afloat && !f.InSight(from, f.Point(ring[i])) {
			ring[i] = geo.NoCell
		}
	}
	return ring
}

func (f *floor) sides(c geo.Cell) [4]geo.Cell {
	ring := f.ring(c)
	return [4]geo.Cell{ring[0], ring[2], ring[4], ring[6]}
}

// walls counts the sides of a cell that are not open.
func (f *floor) walls(c geo.Cell) int {
	col, row := f.chart.ColRow(c)
	count := 0
	for _, side := range [4]geo.Cell{f.chart.At(col+1, row), f.chart.At(col, row+1), f.chart.At(col-1, row), f.chart.At(col, row-1)} {
		if !f.open(side) {
			count++
		}
	}
	return count
}

// blocksAWay tells whether closing a cell would part its open sides, as far as the eight cells round it show.
func (f *floor) blocksAWay(c geo.Cell) bool {
	ring, groups := f.ring(c), 0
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
func (t *trail) nextOfLoop(f *floor) geo.Cell {
	if len(t.loop) == 0 {
		return geo.NoCell
	}
	if t.steps >= 2*len(t.loop) || !t.intact(f) {
		*t = trail{}
		return geo.NoCell
	}
	return t.loop[(t.steps+1)%len(t.loop)]
}

// mayCut tells whether the vehicle has taken control of a loop by going round it again, and is at a cell of
// it that is no junction. Closing that leaves two dead ends, which the ordinary rule fills.
func (t *trail) mayCut(f *floor) bool {
	return len(t.loop) > 0 && t.steps >= len(t.loop) && t.intact(f) && f.walls(t.loop[t.steps%len(t.loop)]) == 2
}

// intact is what keeps two vehicles from cutting one loop twice.
func (t *trail) intact(f *floor) bool {
	return !slices.ContainsFunc(t.loop, func(c geo.Cell) bool { return f.closed[c] })
}
