package partition

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour"
	"github.com/shoal-fleet/shoal/geo"
)

// water answers questions about the shape of the water that is being divided.
type water struct {
	router *coverage.Router
	chart  *geo.Chart
	afloat geo.Vec   // a place in that water
	effort []float32 // by cell: how many times longer it takes because of its depth; nil if no depth matters
}

// newWater weighs some cells for the fleet that is to search them. Those of unknown depth are taken to be like the rest.
func newWater(request tour.Request, cells []geo.Cell, shares []*Share) water {
	m := request.Router.Map()
	w := water{router: request.Router, chart: m.Chart, afloat: request.From}
	if !slices.ContainsFunc(shares, func(s *Share) bool { return s.Footprint.Abeam }) {
		return w
	}
	effort, sum, sounded := make([]float32, m.Chart.Len()), 0.0, 0
	for _, c := range cells {
		if depth, known := m.ExpectedDepth(m.Chart.Centre(c)); known {
			usual, here := 0.0, 0.0
			for _, s := range shares {
				usual, here = usual+s.Rate(), here+s.SpacingAt(depth)*s.Speed
			}
			effort[c], sum, sounded = float32(usual/here), sum+usual/here, sounded+1
		}
	}
	if sounded == 0 {
		return w
	}
	for _, c := range cells {
		effort[c] = cmp.Or(effort[c], float32(sum/float64(sounded)))
	}
	w.effort = effort
	return w
}

// weightOf returns the work in some cells, as the metres of track that it would take with lanes a cell apart.
func (w water) weightOf(cells ...geo.Cell) (metres float64) {
	for _, c := range cells {
		track := float64(w.router.Map().LooksLeft(c)) / geo.SquaresPerCell * w.chart.Size
		if w.effort != nil {
			track *= float64(w.effort[c])
		}
		metres += track
	}
	return metres
}

// pace returns how much weight a share's vehicle searches in a second.
func (w water) pace(s *Share) float64 { return s.Rate() / w.chart.Size }

// unsoundedFactor returns how many times longer some cells are likely to take than a plan for them says. A plan allows
// for the depths that are known, and takes the rest of the water to be deep enough.
func (w water) unsoundedFactor(cells []geo.Cell) float64 {
	if w.effort == nil {
		return 1
	}
	m, planned := w.router.Map(), 0.0
	for _, c := range cells {
		weight := w.weightOf(c)
		if _, known := m.Depth(w.chart.Centre(c)); !known {
			weight /= float64(w.effort[c])
		}
		planned += weight
	}
	return max(1, w.weightOf(cells...)/max(planned, 1))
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
