package sharing

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// cut is some cells and their claimants, split in two.
type cut struct {
	cells     [2][]geo.Cell
	claimants [2][]*claimant
	cost      float64 // the metres that it is likely to add to the tours
}

// sweep is a way of ranking cells: by their distance through the water from one extreme of them. With
// distance along one axis counting for next to nothing, equal ranks lie on a line along that axis.
type sweep struct {
	from    geo.Vec // the direction in which the extreme lies
	stretch float64 // what a metre along X counts as
}

var sweeps = [...]sweep{{geo.Vec{Y: -1}, 0.001}, {geo.Vec{Y: 1}, 0.001}, {geo.Vec{X: -1}, 300}, {geo.Vec{X: 1}, 300}}

// ranked returns the cells, furthest first.
func (d *division) ranked(cells []geo.Cell, s sweep) []geo.Cell {
	router := d.request.Router
	chart := router.Map().Chart
	extreme := slices.MaxFunc(cells, func(a, b geo.Cell) int {
		return cmp.Or(cmp.Compare(chart.Centre(a).Dot(s.from), chart.Centre(b).Dot(s.from)), cmp.Compare(a, b))
	})
	from, found := router.PlaceNear(extreme, router.Basin(d.request.From))
	if !found {
		from = d.request.From
	}
	type ranking struct {
		cell     geo.Cell
		distance float64
	}
	rankings := make([]ranking, len(cells))
	for i, distance := range router.Distances(from, cells, s.stretch) {
		if math.IsInf(distance, 1) {
			distance = 0
		}
		rankings[i] = ranking{cells[i], distance}
	}
	slices.SortFunc(rankings, func(a, b ranking) int {
		return cmp.Or(cmp.Compare(b.distance, a.distance), cmp.Compare(a.cell, b.cell))
	})
	sorted := make([]geo.Cell, len(cells))
	for i, r := range rankings {
		sorted[i] = r.cell
	}
	return sorted
}

// bestCut returns the cheapest cut of one sweep.
//
// Everything nearer than some rank is connected. So is each separate piece of what is further, and taking one
// such piece away leaves the rest connected too. Those pieces that have just the weight that some of the
// claimants want are the cuts that it tries first. Where there are none, it takes all that is further.
func (d *division) bestCut(cells []geo.Cell, claimants []*claimant, s sweep) cut {
	chart, sorted := d.request.Router.Map().Chart, d.ranked(cells, s)
	place := map[uint8]int{}
	for _, c := range claimants {
		place[c.id], _ = nearestCell(chart, sorted, c.position)
	}
	lined := slices.SortedFunc(slices.Values(claimants), func(a, b *claimant) int {
		return cmp.Or(cmp.Compare(place[a.id], place[b.id]), cmp.Compare(a.id, b.id))
	})
	scale, wanted := d.weightOf(cells)/quotaOf(lined), make([]float64, len(lined))
	for count := range lined {
		wanted[count] = scale * quotaOf(lined[:count])
	}

	best := cut{cost: math.Inf(1)}
	try := func(far []geo.Cell, count int) {
		candidate := d.judgeCut(cells, far, [2][]*claimant{lined[:count], lined[count:]})
		candidate.cost += 2 * math.Abs(d.weightOf(far)-wanted[count])
		if candidate.cost < best.cost {
			best = candidate
		}
	}
	// A large fleet is cut near its middle, or the cutting would take too many rounds.
	const spread = 2
	half := len(lined) / 2
	fewest, most := max(1, half-spread), min(len(lined)-1, len(lined)-half+spread)
	pieces := newPieces(chart)
	taken, all := 0, 0.0
	for i, cell := range sorted {
		heaviest, weight := pieces.add(cell, d.weight(cell))
		for count := fewest; count <= most; count++ {
			if heaviest < wanted[count] && weight >= wanted[count] && weight < 1.1*wanted[count] {
				try(pieces.containing(cell, sorted[:i+1]), count)
			}
		}
		if all < wanted[half] {
			taken, all = i+1, all+d.weight(cell)
		}
	}
	try(sorted[:taken], half)
	return best
}

func quotaOf(claimants []*claimant) (total float64) {
	for _, c := range claimants {
		total += c.quota
	}
	return total
}

// judgeCut returns the cut that gives far to the first of the groups.
func (d *division) judgeCut(cells, far []geo.Cell, groups [2][]*claimant) cut {
	// What a cell's length of boundary costs, in cells. One across the tiling's rows is likelier to cut lanes.
	const acrossRows, alongRows = 0.45, 0.2
	chart := d.request.Router.Map().Chart
	c := cut{claimants: groups}
	c.cells[0] = slices.Clip(far)
	sides := make([]int8, chart.Len())
	for _, cell := range far {
		sides[cell] = 1
	}
	for _, cell := range cells {
		if sides[cell] == 0 {
			sides[cell], c.cells[1] = 2, append(c.cells[1], cell)
		}
	}
	differs := func(cell geo.Cell, step int) bool {
		next := int(cell) + step
		return next < len(sides) && sides[next] != 0 && sides[next] != sides[cell]
	}
	for _, cell := range cells {
		if differs(cell, 1) {
			c.cost += acrossRows * chart.Size
		}
		if differs(cell, chart.Cols) {
			c.cost += alongRows * chart.Size
		}
	}
	for side, group := range groups {
		c.cost += 2 * strayCost(chart, c.cells[side], sides, int8(side+1))
		for _, claimant := range group {
			_, trip := nearestCell(chart, c.cells[side], claimant.position)
			c.cost += trip
		}
	}
	return c
}
