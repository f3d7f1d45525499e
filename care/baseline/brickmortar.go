package baseline

import (
	"encoding/binary"
	"image"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// brickAndMortar runs Brick and Mortar (Ferranti, Trigoni and Levene). There are no tasks. Each vehicle closes
// the cell that it leaves unless that would cut a way between its neighbours, so walls thicken until no
// open cell is left. The marks that the original leaves on the ground are sent by radio.
type brickAndMortar struct {
	route           route
	passages        passages
	claimed         []geo.Cell // by peers, and not yet held
	all             remaining
	knownUnexplored geo.Cell // tried first when checking whether any is left

	at, previous geo.Cell
	trail        trail
	idleSteps    int // steps since it last tasked or closed a cell
	state        care.State
	nextSearch   float64
}

func newBrickAndMortar() *brickAndMortar {
	return &brickAndMortar{passages: passages{closed: map[geo.Cell]bool{}}, at: geo.NoCell, previous: geo.NoCell}
}

// A mark note names a cell that was closed and one that is about to be tasked. Either may be NoCell.
const markSize = 9

func (b *brickAndMortar) Note(_ uint8, note []byte) {
	if len(note) != markSize || note[0] != markNote {
		return
	}
	if closed := geo.Cell(binary.LittleEndian.Uint32(note[1:])); closed != geo.NoCell {
		b.passages.closed[closed] = true
	}
	if claimed := geo.Cell(binary.LittleEndian.Uint32(note[5:])); claimed != geo.NoCell {
		b.claimed = append(b.claimed, claimed)
	}
}

func publishMarks(vehicle care.Vehicle, closed, claimed geo.Cell) {
	if closed != geo.NoCell || claimed != geo.NoCell {
		note := binary.LittleEndian.AppendUint32([]byte{markNote}, uint32(closed))
		vehicle.Publish(binary.LittleEndian.AppendUint32(note, uint32(claimed)))
	}
}

func (b *brickAndMortar) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	if b.route.cellMap == nil {
		b.route.cellMap = newCellMap(situation.Router)
		b.passages.cellMap = b.route.cellMap
		b.all = wetCells(b.route.chart, image.Rect(0, 0, b.route.chart.Cols, b.route.chart.Rows))
	}
	// A claim lapses, so that the cell is searched after all if the vehicle that claimed it dies.
	for _, c := range b.claimed {
		b.route.heldUntil[c] = max(b.route.heldUntil[c], situation.Now+2*holdCells*cellTime(situation)+situation.NoteDelay)
	}
	b.claimed = b.claimed[:0]
	b.route.look(situation)
	if b.route.update(situation) && situation.Now >= b.nextSearch {
		b.move(situation, vehicle)
	}
	return care.Status{State: b.state, Task: care.None}
}

// move marks the cell at the end of the route, and adds the next.
func (b *brickAndMortar) move(situation *care.Situation, vehicle care.Vehicle) {
	if len(b.route.goals) == 0 && b.route.chart.CellAt(b.route.end) != b.at {
		b.at, b.previous, b.trail = b.route.chart.CellAt(b.route.end), geo.NoCell, trail{}
	}
	closed, next := geo.NoCell, b.at
	if b.at != geo.NoCell && !b.route.Unexplored(b.at) {
		closed, next = b.mark(), b.choose(situation.Self.ID)
	}
	if b.idleSteps++; closed != geo.NoCell {
		b.idleSteps = 0
	}
	// Lost notes and obstacles found late can wall a vehicle in, or leave it circling.
	if next == geo.NoCell || b.idleSteps > 4*(b.route.chart.Cols+b.route.chart.Rows) || b.finished(next) {
		next, b.trail = b.nearestUnexplored(), trail{}
	}
	claimed := geo.NoCell
	switch {
	case next == geo.NoCell:
		b.wait(situation, vehicle)
	case b.route.Unexplored(next):
		claimed, b.idleSteps = next, 0
		b.route.task(next, situation, vehicle)
	default:
		if way := b.route.Way(b.route.end, next); way != nil {
			b.route.add(goal{cell: next}, way, situation, vehicle)
		} else {
			closed, next = next, geo.NoCell
		}
	}
	publishMarks(vehicle, closed, claimed)
	if next != geo.NoCell {
		b.state, b.previous, b.at = care.Working, b.at, next
		b.trail.enter(next)
	}
}

// mark closes the current cell if it may be, and then returns it.
func (b *brickAndMortar) mark() geo.Cell {
	if b.passages.closed[b.at] || b.passages.splitsNeighbours(b.at) && !b.trail.mayCut(&b.passages) {
		return geo.NoCell
	}
	b.passages.closed[b.at] = true
	return b.at
}

// choose returns the next cell of a loop that is being closed; or else the unexplored neighbour with the
// most walls; or else an explored one, not going straight back if there is a choice.
func (b *brickAndMortar) choose(id uint8) geo.Cell {
	if next := b.trail.nextOfLoop(&b.passages); next != geo.NoCell {
		return next
	}
	best, highest := geo.NoCell, math.MinInt
	sides := b.passages.sides(b.at)
	for i := range sides {
		// Each vehicle has its own order of directions, which spreads the fleet.
		side := sides[(i+int(id))%len(sides)]
		if side == geo.NoCell {
			continue
		}
		score := 0
		switch {
		case b.route.Unexplored(side):
			score = 1 + b.passages.walls(side)
		case side == b.previous:
			score = -1
		}
		if score > highest {
			best, highest = side, score
		}
	}
	return best
}

// finished tells whether a step to next would only be tidying up after the last cell was tasked.
func (b *brickAndMortar) finished(next geo.Cell) bool {
	if b.route.Unexplored(next) || b.route.Unexplored(b.knownUnexplored) {
		return false
	}
	at := slices.IndexFunc(b.all, b.route.Unexplored)
	if at >= 0 {
		b.knownUnexplored = b.all[at]
	}
	return at < 0
}

func (b *brickAndMortar) nearestUnexplored() geo.Cell {
	cells := slices.DeleteFunc(slices.Clone(b.all), func(c geo.Cell) bool { return !b.route.Unexplored(c) })
	if len(cells) == 0 {
		return geo.NoCell
	}
	distances := b.route.router.Distances(b.route.end, cells, 1)
	return cells[slices.Index(distances, slices.Min(distances))]
}

func (b *brickAndMortar) wait(situation *care.Situation, vehicle care.Vehicle) {
	b.nextSearch = situation.Now + mapDelay
	if !b.route.finish(vehicle) {
		return
	}
	b.state, b.nextSearch = care.Idle, situation.Now+idleInterval(situation)
	if b.all.count(b.route.cellMap) == 0 && !b.route.anotherRound() {
		b.state = care.Stopped
	}
}
