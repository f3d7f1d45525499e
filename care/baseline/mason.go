package baseline

import (
	"encoding/binary"
	"image"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// mason runs Brick and Mortar (Ferranti, Trigoni and Levene). There are no tasks. Each vehicle closes
// the cell that it leaves unless that would cut a way between its neighbours, so walls thicken until no
// open cell is left. The marks that the original leaves on the floor go by radio.
type mason struct {
	helm    helm
	floor   floor
	claimed []geo.Cell // by peers, and not yet held
	all     remaining
	witness geo.Cell // the last cell to show that some are unexplored

	at, previous geo.Cell
	trail        trail
	fruitless    int // steps since it last tasked or closed a cell
	state        care.State
	nextSearch   float64
}

func newMason() *mason {
	return &mason{floor: floor{closed: map[geo.Cell]bool{}}, at: geo.NoCell, previous: geo.NoCell}
}

// A mark note names a cell that was closed and one that is about to be tasked. Either may be NoCell.
const markSize = 9

func (m *mason) Note(_ uint8, note []byte) {
	if len(note) != markSize || note[0] != markNote {
		return
	}
	if closed := geo.Cell(binary.LittleEndian.Uint32(note[1:])); closed != geo.NoCell {
		m.floor.closed[closed] = true
	}
	if claimed := geo.Cell(binary.LittleEndian.Uint32(note[5:])); claimed != geo.NoCell {
		m.claimed = append(m.claimed, claimed)
	}
}

func publishMarks(crew care.Vehicle, closed, claimed geo.Cell) {
	if closed != geo.NoCell || claimed != geo.NoCell {
		note := binary.LittleEndian.AppendUint32([]byte{markNote}, uint32(closed))
		crew.Publish(binary.LittleEndian.AppendUint32(note, uint32(claimed)))
	}
}

func (m *mason) Step(scene *care.Situation, crew care.Vehicle) care.Status {
	if m.helm.water == nil {
		m.helm.water = newWater(scene.Router)
		m.floor.water = m.helm.water
		m.all = wetCells(m.helm.chart, image.Rect(0, 0, m.helm.chart.Cols, m.helm.chart.Rows))
	}
	// A claim lapses, so that the map has the last word if its author dies.
	for _, c := range m.claimed {
		m.helm.heldUntil[c] = max(m.helm.heldUntil[c], scene.Now+2*holdCells*cellTime(scene)+scene.NoteDelay)
	}
	m.claimed = m.claimed[:0]
	m.helm.look(scene)
	if m.helm.update(scene) && scene.Now >= m.nextSearch {
		m.move(scene, crew)
	}
	return care.Status{State: m.state, Task: care.None}
}

// move marks the cell at the end of the route, and adds the next.
func (m *mason) move(scene *care.Situation, crew care.Vehicle) {
	if len(m.helm.goals) == 0 && m.helm.chart.CellAt(m.helm.end) != m.at {
		m.at, m.previous, m.trail = m.helm.chart.CellAt(m.helm.end), geo.NoCell, trail{}
	}
	closed, next := geo.NoCell, m.at
	if m.at != geo.NoCell && !m.helm.Unexplored(m.at) {
		closed, next = m.mark(), m.choose(scene.Self.ID)
	}
	if m.fruitless++; closed != geo.NoCell {
		m.fruitless = 0
	}
	// Lost notes and obstacles found late can wall a vehicle in, or leave it circling.
	if next == geo.NoCell || m.fruitless > 4*(m.helm.chart.Cols+m.helm.chart.Rows) || m.finished(next) {
		next, m.trail = m.nearestUnexplored(), trail{}
	}
	claimed := geo.NoCell
	switch {
	case next == geo.NoCell:
		m.wait(scene, crew)
	case m.helm.Unexplored(next):
		claimed, m.fruitless = next, 0
		m.helm.task(next, scene, crew)
	default:
		if way := m.helm.Way(m.helm.end, next); way != nil {
			m.helm.add(goal{cell: next}, way, scene, crew)
		} else {
			closed, next = next, geo.NoCell
		}
	}
	publishMarks(crew, closed, claimed)
	if next != geo.NoCell {
		m.state, m.previous, m.at = care.Working, m.at, next
		m.trail.enter(next)
	}
}

// mark closes the current cell if it may be, and then returns it.
func (m *mason) mark() geo.Cell {
	if m.floor.closed[m.at] || m.floor.blocksAWay(m.at) && !m.trail.mayCut(&m.floor) {
		return geo.NoCell
	}
	m.floor.closed[m.at] = true
	return m.at
}

// choose returns the next cell of a loop that is being closed; or else the unexplored neighbour with the
// most walls; or else an explored one, not going straight back if there is a choice.
func (m *mason) choose(id uint8) geo.Cell {
	if next := m.trail.nextOfLoop(&m.floor); next != geo.NoCell {
		return next
	}
	best, highest := geo.NoCell, math.MinInt
	sides := m.floor.sides(m.at)
	for i := range sides {
		// Each vehicle has its own order of directions, which spreads the fleet.
		side := sides[(i+int(id))%len(sides)]
		if side == geo.NoCell {
			continue
		}
		score := 0
		switch {
		case m.helm.Unexplored(side):
			score = 1 + m.floor.walls(side)
		case side == m.previous:
			score = -1
		}
		if score > highest {
			best, highest = side, score
		}
	}
	return best
}

// finished tells whether a step to next would only be tidying up after the last cell was tasked.
func (m *mason) finished(next geo.Cell) bool {
	if m.helm.Unexplored(next) || m.helm.Unexplored(m.witness) {
		return false
	}
	at := slices.IndexFunc(m.all, m.helm.Unexplored)
	if at >= 0 {
		m.witness = m.all[at]
	}
	return at < 0
}

func (m *mason) nearestUnexplored() geo.Cell {
	cells := slices.DeleteFunc(slices.Clone(m.all), func(c geo.Cell) bool { return !m.helm.Unexplored(c) })
	if len(cells) == 0 {
		return geo.NoCell
	}
	distances := m.helm.router.Distances(m.helm.end, cells, 1)
	return cells[slices.Index(distances, slices.Min(distances))]
}

func (m *mason) wait(scene *care.Situation, crew care.Vehicle) {
	m.nextSearch = scene.Now + settling
	if !m.helm.rest(crew) {
		return
	}
	m.state, m.nextSearch = care.Idle, scene.Now+idleInterval(scene)
	if m.all.count(m.helm.water) == 0 && !m.helm.anotherRound() {
		m.state = care.Stopped
	}
}
