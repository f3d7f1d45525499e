package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// cut splits some cells, and the shares that they are for, in two.
type cut struct {
	cells  [2][]geo.Cell
	shares [2][]*Share
	cost   float64 // the metres that it is likely to add to the tours
}

// ordering ranks cells by their distance through the water from one extreme of them. Distance along one axis
// counts for next to nothing, so cells of equal rank lie on a line along that axis.
type ordering struct {
	from    geo.Vec // the direction in which the extreme lies
	stretch float64 // what a metre along X counts as
}

var orderings = [...]ordering{{geo.Vec{Y: -1}, 0.001}, {geo.Vec{Y: 1}, 0.001}, {geo.Vec{X: -1}, 300}, {geo.Vec{X: 1}, 300}}

// ranked returns the cells, furthest first.
func (w water) ranked(cells []geo.Cell, o ordering) []geo.Cell {
	extreme := slices.MaxFunc(cells, func(a, b geo.Cell) int {
		return cmp.Or(cmp.Compare(w.chart.Centre(a).Dot(o.from), w.chart.Centre(b).Dot(o.from)), cmp.Compare(a, b))
	})
	from, found := w.router.PlaceNear(extreme, w.router.Basin(w.afloat))
	if !found {
		from = w.afloat
	}
	distances := make([]float64, w.chart.Len())
	for i, distance := range w.router.Distances(from, cells, o.stretch) {
		if !math.IsInf(distance, 1) {
			distances[cells[i]] = distance
		}
	}
	return slices.SortedFunc(slices.Values(cells), func(a, b geo.Cell) int {
		return cmp.Or(cmp.Compare(distances[b], distances[a]), cmp.Compare(a, b))
	})
}

// bestCut returns the cheapest cut that follows one ordering. Vehicles take the side that they are nearer to. Those
// that are about as near as each other, as at a launch, are put in order of their swaths, or in the reverse order.
func (w water) bestCut(cells []geo.Cell, shares []*Share, o ordering, reversed bool) cut {
	const together = 3 // cells
	sorted, rank := w.ranked(cells, o), map[*Share]int{}
	for i, s := range shares {
		rank[s], _ = NearestCell(w.chart, sorted, s.Position)
		if at := slices.IndexFunc(shares[:i], func(other *Share) bool { return other.Position.Dist(s.Position) < together*w.chart.Size }); at >= 0 {
			rank[s] = rank[shares[at]]
		}
	}
	shares = slices.SortedFunc(slices.Values(shares), func(a, b *Share) int {
		byKind := cmp.Or(cmp.Compare(a.Swath, b.Swath), cmp.Compare(a.Speed, b.Speed))
		if reversed {
			byKind = -byKind
		}
		return cmp.Or(cmp.Compare(rank[a], rank[b]), byKind, cmp.Compare(w.chart.Centre(sorted[0]).Dist(a.Position), w.chart.Centre(sorted[0]).Dist(b.Position)), cmp.Compare(a.Vehicle, b.Vehicle))
	})
	// A large fleet is cut near its middle, or the cutting would take too many rounds.
	const spread = 2
	half := len(shares) / 2
	return w.cutRanked(cells, sorted, shares, max(1, half-spread), half, min(len(shares)-1, len(shares)-half+spread))
}

// movedCut returns the cheapest cut between two given groups of shares that follows one ordering.
func (w water) movedCut(cells []geo.Cell, groups [2][]*Share, o ordering) cut {
	count := len(groups[0])
	return w.cutRanked(cells, w.ranked(cells, o), slices.Concat(groups[:]...), count, count, count)
}

// cutRanked returns the cheapest cut that gives the far side to the first few shares, from fewest to most of them.
//
// The cells nearer than any given rank are connected. The further ones may form several regions, and taking one
// such region away leaves the rest connected too. So it tries each region that reaches just the weight that a
// group of the shares needs. It also tries giving all the further cells to the usual number, for when no region fits.
func (w water) cutRanked(cells, sorted []geo.Cell, shares []*Share, fewest, usual, most int) cut {
	quotas := make([]float64, len(shares)+1) // of the first so many shares together
	for i, s := range shares {
		quotas[i+1] = quotas[i] + s.quota
	}
	scale := w.weightOf(cells...) / quotas[len(shares)]
	needed := func(count int) float64 { return float64(scale * quotas[count]) }

	best := cut{cost: math.Inf(1)}
	try := func(far []geo.Cell, count int) {
		candidate := w.newCut(cells, far, [2][]*Share{shares[:count], shares[count:]})
		candidate.cost += 2 * math.Abs(w.weightOf(far...)-needed(count))
		if candidate.cost < best.cost {
			best = candidate
		}
	}
	regions := newRegions(w.chart)
	taken, all := 0, 0.0
	for i, cell := range sorted {
		heaviest, weight := regions.add(cell, w.weightOf(cell))
		for count := fewest; count <= most; count++ {
			if heaviest < needed(count) && weight >= needed(count) && weight < 1.1*needed(count) {
				try(regions.containing(cell, sorted[:i+1]), count)
			}
		}
		if all < needed(usual) {
			taken, all = i+1, all+w.weightOf(cell)
		}
	}
	try(sorted[:taken], usual)
	return best
}

// newCut returns the cut that gives far to the first group of shares, and the rest of cells to the second.
func (w water) newCut(cells, far []geo.Cell, groups [2][]*Share) cut {
	// What a cell's length of boundary costs, in cells. A boundary across the rows is likelier to cut lanes.
	const acrossRows, alongRows = 0.45, 0.2
	c := cut{shares: groups}
	c.cells[0] = slices.Clip(far)
	sides := make([]int8, w.chart.Len())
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
			c.cost += acrossRows * w.chart.Size
		}
		if differs(cell, w.chart.Cols) {
			c.cost += alongRows * w.chart.Size
		}
	}
	for side, group := range groups {
		c.cost += 2 * w.tripsToOutliers(c.cells[side], sides, int8(side+1))
		for _, s := range group {
			_, trip := NearestCell(w.chart, c.cells[side], s.Position)
			c.cost += trip
		}
	}
	return c
}

// tripsToOutliers estimates the trips to the groups of one side's cells that do not touch its largest group.
// It clears that side's entries in sides.
func (w water) tripsToOutliers(cells []geo.Cell, sides []int8, side int8) (metres float64) {
	groups := w.chart.Groups(cells, func(c geo.Cell) bool {
		if sides[c] != side {
			return false
		}
		sides[c] = 0
		return true
	})
	slices.SortStableFunc(groups, func(a, b []geo.Cell) int { return cmp.Compare(len(b), len(a)) })
	for i := 1; i < min(len(groups), 16); i++ {
		_, trip := NearestCell(w.chart, groups[0], w.chart.Centre(groups[i][len(groups[i])/2]))
		metres += trip
	}
	return metres
}
