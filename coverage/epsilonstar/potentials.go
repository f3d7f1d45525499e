package epsilonstar

import (
	"image"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// level is one of the multiscale potential surfaces: the edges of its blocks along each axis.
type level struct{ cols, rows []int }

// levelsOf halves a region again and again, and returns the levels above the cells, finest first.
func levelsOf(region image.Rectangle) []level {
	whole := level{[]int{region.Min.X, region.Max.X}, []int{region.Min.Y, region.Max.Y}}
	levels := []level{whole.halved()}
	for {
		finer := levels[0].halved()
		if len(finer.cols) == len(levels[0].cols) && len(finer.rows) == len(levels[0].rows) {
			return levels
		}
		levels = slices.Insert(levels, 0, finer)
	}
}

func (l level) halved() level { return level{halve(l.cols), halve(l.rows)} }

// halve splits each span that is more than two cells long.
func halve(edges []int) []int {
	finer := []int{edges[0]}
	for i := 1; i < len(edges); i++ {
		if span := edges[i] - edges[i-1]; span > 2 {
			finer = append(finer, edges[i-1]+(span+1)/2)
		}
		finer = append(finer, edges[i])
	}
	return finer
}

// around returns the block that holds a place, or is nearest to it, and those that touch that one.
func (l level) around(at image.Point) []image.Rectangle {
	spans := func(edges []int, value int) (first, last int) {
		after, _ := slices.BinarySearch(edges, value+1)
		own := min(max(after-1, 0), len(edges)-2)
		return max(own-1, 0), min(own+1, len(edges)-2)
	}
	firstCol, lastCol := spans(l.cols, at.X)
	firstRow, lastRow := spans(l.rows, at.Y)
	var blocks []image.Rectangle
	for row := firstRow; row <= lastRow; row++ {
		for col := firstCol; col <= lastCol; col++ {
			blocks = append(blocks, image.Rect(l.cols[col], l.rows[row], l.cols[col+1], l.rows[row+1]))
		}
	}
	return blocks
}

// escape climbs the levels until a neighbouring block has a positive potential, and returns a random
// unexplored cell of the highest. Potentials are worked out when needed, so the map may change freely.
func (m *Machine) escape(at image.Point) geo.Cell {
	for _, level := range m.levels {
		var choices []geo.Cell
		highest := 0.0
		for _, block := range level.around(at) {
			cells := m.unexploredIn(block)
			if potential := m.meanField(block) * float64(len(cells)) / float64(block.Dx()*block.Dy()); potential > highest {
				highest, choices = potential, cells
			}
		}
		if len(choices) > 0 {
			return choices[m.random.IntN(len(choices))]
		}
	}
	return geo.NoCell
}

// meanField returns the mean over a block of the field B, which is 1 in the last lane and rises by 1
// with each lane before it.
func (m *Machine) meanField(block image.Rectangle) float64 {
	middle := float64(block.Min.Y+block.Max.Y) / 2
	if m.downward {
		return middle - float64(m.region.Min.Y) + 0.5
	}
	return float64(m.region.Max.Y) - middle + 0.5
}

func (m *Machine) unexploredIn(block image.Rectangle) []geo.Cell {
	var cells []geo.Cell
	for row := block.Min.Y; row < block.Max.Y; row++ {
		for col := block.Min.X; col < block.Max.X; col++ {
			if c := m.tiling.At(col, row); m.world.Unexplored(c) {
				cells = append(cells, c)
			}
		}
	}
	return cells
}
