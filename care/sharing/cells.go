package sharing

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// pieces keeps the cells added so far in groups that touch (a union-find).
type pieces struct {
	chart   *geo.Chart
	parents []geo.Cell // by cell: its parent plus one; 0 if it has not been added
	weights map[geo.Cell]float64
}

func newPieces(chart *geo.Chart) *pieces {
	return &pieces{chart, make([]geo.Cell, chart.Len()), map[geo.Cell]float64{}}
}

func (p *pieces) root(c geo.Cell) geo.Cell {
	for p.parents[c]-1 != c {
		p.parents[c] = p.parents[p.parents[c]-1]
		c = p.parents[c] - 1
	}
	return c
}

// add returns the weights of the heaviest piece that a cell joins, and of the piece that they all make.
func (p *pieces) add(c geo.Cell, weight float64) (heaviest, joined float64) {
	home := c
	p.parents[c], joined = c+1, weight
	for next := range p.chart.Around(c, 1) {
		if p.parents[next] == 0 {
			continue
		}
		if root := p.root(next); root != home {
			heaviest, joined = max(heaviest, p.weights[root]), joined+p.weights[root]
			delete(p.weights, home)
			p.parents[home], home = root+1, root
		}
	}
	p.weights[home] = joined
	return heaviest, joined
}

// containing returns those of some added cells that are in the same piece as c.
func (p *pieces) containing(c geo.Cell, added []geo.Cell) []geo.Cell {
	root := p.root(c)
	return slices.DeleteFunc(slices.Clone(added), func(other geo.Cell) bool { return p.root(other) != root })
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
func strayCost(chart *geo.Chart, cells []geo.Cell, sides []int8, side int8) (cost float64) {
	pieces := chart.Groups(cells, func(c geo.Cell) bool {
		if sides[c] != side {
			return false
		}
		sides[c] = 0
		return true
	})
	slices.SortStableFunc(pieces, func(a, b []geo.Cell) int { return cmp.Compare(len(b), len(a)) })
	for i := 1; i < min(len(pieces), 16); i++ {
		_, trip := nearestCell(chart, pieces[0], chart.Centre(pieces[i][len(pieces[i])/2]))
		cost += trip
	}
	return cost
}
