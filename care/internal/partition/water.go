package partition

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// water answers questions about the shape of the water that is being divided.
type water struct {
	router *coverage.Router
	chart  *geo.Chart
	afloat geo.Vec // a place in that water
}

// weightOf returns the least track that could search some cells.
func (w water) weightOf(cells ...geo.Cell) (metres float64) {
	for _, c := range cells {
		metres += float64(w.router.Map().Left(c)) / geo.SquaresPerCell * w.chart.Size
	}
	return metres
}

// NearestCell returns the index of the cell nearest p in a straight line, and its distance. Both are 0 for no cells.
func NearestCell(chart *geo.Chart, cells []geo.Cell, p geo.Vec) (index int, distance float64) {
	for i, c := range cells {
		if own := chart.Centre(c).Dist(p); i == 0 || own < distance {
			index, distance = i, own
		}
	}
	return index, distance
}

// regions is a union-find. It knows the weight of each group of touching cells after every cell that is added,
// which grouping them all afresh each time would be too slow for.
type regions struct {
	chart   *geo.Chart
	parents []geo.Cell // by cell: its parent plus one, or 0 if it has not been added
	weights map[geo.Cell]float64
}

func newRegions(chart *geo.Chart) *regions {
	return &regions{chart, make([]geo.Cell, chart.Len()), map[geo.Cell]float64{}}
}

func (r *regions) root(c geo.Cell) geo.Cell {
	for r.parents[c]-1 != c {
		r.parents[c] = r.parents[r.parents[c]-1]
		c = r.parents[c] - 1
	}
	return c
}

// add returns the weight of the heaviest region that a cell touches, and of the region that they now all make.
func (r *regions) add(c geo.Cell, weight float64) (heaviest, joined float64) {
	own := c
	r.parents[c], joined = c+1, weight
	for next := range r.chart.Around(c, 1) {
		if r.parents[next] == 0 {
			continue
		}
		if root := r.root(next); root != own {
			heaviest, joined = max(heaviest, r.weights[root]), joined+r.weights[root]
			delete(r.weights, own)
			r.parents[own], own = root+1, root
		}
	}
	r.weights[own] = joined
	return heaviest, joined
}

// containing returns those of some added cells that are in the same region as c.
func (r *regions) containing(c geo.Cell, added []geo.Cell) []geo.Cell {
	root := r.root(c)
	return slices.DeleteFunc(slices.Clone(added), func(other geo.Cell) bool { return r.root(other) != root })
}
