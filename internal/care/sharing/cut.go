package sharing

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/internal/geo"
)

// cut is some cells and their claimants, split in two.
type cut struct {
	cells     [2][]geo.Cell
	claimants [2][]*claimant
	cost      float64 // the metres that it is likely to add to the tours
}

// waysToCut returns several rankings of the cells, any of which can be cut at any level. Each is the
// difference of the distances by water from two far-apart places, so that both sides of a cut are connected.
func (d *division) waysToCut(cells []geo.Cell) (ways [][]float64) {
	router := d.request.Router
	chart, basin := router.Map().Chart, router.Basin(d.request.From)
	distancesFrom := func(c geo.Cell, stretch float64) []float64 {
		from, found := router.Landing(c, basin)
		if !found {
			from = d.request.From
		}
		return router.Distances(from, cells, stretch)
	}
	furthest := func(distances []float64) geo.Cell {
		at := 0
		for i, distance := range distances {
			if !math.IsInf(distance, 1) && (distance > distances[at] || math.IsInf(distances[at], 1)) {
				at = i
			}
		}
		return cells[at]
	}
	leftmost := slices.MinFunc(cells, func(a, b geo.Cell) int { return cmp.Compare(int(a)%chart.Cols, int(b)%chart.Cols) })
	// With distance along the lanes counting for next to nothing, the cut runs between two lanes. With it
	// counting for much, the cut runs square across them.
	for _, start := range []struct {
		cell    geo.Cell
		stretch float64
	}{{slices.Min(cells), 0.001}, {slices.Max(cells), 0.001}, {leftmost, 30}} {
		ranks := distancesFrom(start.cell, start.stretch)
		for i, back := range distancesFrom(furthest(ranks), start.stretch) {
			if math.IsInf(back, 1) || math.IsInf(ranks[i], 1) {
				ranks[i] = 0
				continue
			}
			ranks[i] -= back * (1 - 1e-4) // a side bay ranks alike all through, but for this
		}
		ways = append(ways, ranks)
	}
	return ways
}

func (d *division) cutAlong(cells []geo.Cell, claimants []*claimant, ranks []float64) (c cut) {
	chart := d.request.Router.Map().Chart
	order := make([]int, len(cells))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(ranks[a], ranks[b]), cmp.Compare(a, b)) })
	sorted := make([]geo.Cell, len(cells))
	for i, at := range order {
		sorted[i] = cells[at]
	}

	// Each vehicle goes to the side that it is nearer.
	place := map[uint8]int{}
	for _, claimant := range claimants {
		place[claimant.id], _ = nearestCell(chart, sorted, claimant.position)
	}
	lined := slices.SortedFunc(slices.Values(claimants), func(a, b *claimant) int {
		return cmp.Or(cmp.Compare(place[a.id], place[b.id]), cmp.Compare(a.id, b.id))
	})
	c.claimants = [2][]*claimant{lined[:len(lined)/2], lined[len(lined)/2:]}

	var quotas [2]float64
	for side, group := range c.claimants {
		for _, claimant := range group {
			quotas[side] += claimant.quota
		}
	}
	count := 0
	for wanted := d.weightOf(cells) * quotas[0] / (quotas[0] + quotas[1]); count < len(sorted) && wanted > 0; count++ {
		wanted -= d.weight(sorted[count])
	}
	c.cells = [2][]geo.Cell{sorted[:count:count], sorted[count:]}

	sides := make([]int8, chart.Len())
	for i, cell := range sorted {
		sides[cell] = 1
		if i >= count {
			sides[cell] = 2
		}
	}
	for _, cell := range cells { // a lane that is cut gains two ends
		if next := int(cell) + 1; next < len(sides) && sides[next] != 0 && sides[next] != sides[cell] {
			c.cost += 0.6 * chart.Size
		}
	}
	for side, group := range c.claimants {
		c.cost += strayCost(chart, c.cells[side], sides)
		for _, claimant := range group {
			_, trip := nearestCell(chart, c.cells[side], claimant.position)
			c.cost += trip
		}
	}
	return c
}

// nearestCell returns the index of the cell nearest p as the crow flies, and its distance; 0 if there is none.
func nearestCell(chart *geo.Chart, cells []geo.Cell, p geo.Vec) (index int, distance float64) {
	for i, c := range cells {
		if own := chart.Centre(c).Dist(p); i == 0 || own < distance {
			index, distance = i, own
		}
	}
	return index, distance
}

// strayCost guesses at the trips to the pieces of one side that do not touch its largest. It clears that
// side's entries in sides.
func strayCost(chart *geo.Chart, cells []geo.Cell, sides []int8) (cost float64) {
	var pieces [][]geo.Cell
	for _, seed := range cells {
		side := sides[seed]
		if side == 0 {
			continue
		}
		piece := []geo.Cell{seed}
		sides[seed] = 0
		for i := 0; i < len(piece); i++ {
			for next := range chart.Around(piece[i], 1) {
				if sides[next] == side {
					sides[next], piece = 0, append(piece, next)
				}
			}
		}
		pieces = append(pieces, piece)
	}
	slices.SortStableFunc(pieces, func(a, b []geo.Cell) int { return cmp.Compare(len(b), len(a)) })
	for i := 1; i < min(len(pieces), 16); i++ {
		_, trip := nearestCell(chart, pieces[0], chart.Centre(pieces[i][len(pieces[i])/2]))
		cost += trip
	}
	return cost
}

// nearestRows returns as many of the cells as one plan can take in good time: whole rows, from the nearer end.
func nearestRows(chart *geo.Chart, cells []geo.Cell, p geo.Vec) []geo.Cell {
	const mostCells = 16_000
	if len(cells) <= mostCells {
		return cells
	}
	if !slices.IsSorted(cells) {
		cells = slices.Sorted(slices.Values(cells))
	}
	row := func(i int) int { return int(cells[i]) / chart.Cols }
	if p.Y < chart.Centre(cells[0]).Lerp(chart.Centre(cells[len(cells)-1]), 0.5).Y {
		end := mostCells
		for end < len(cells) && row(end) == row(end-1) {
			end++
		}
		return cells[:end]
	}
	start := len(cells) - mostCells
	for start > 0 && row(start) == row(start-1) {
		start--
	}
	return cells[start:]
}
