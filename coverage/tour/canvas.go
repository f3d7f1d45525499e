package tour

import (
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// canvas is the water that the passes drawn so far leave unsearched.
type canvas struct {
	*geo.Raster
	cells []geo.Cell
	box   geo.Box // of the cells, and as far again as the brush reaches
	brush coverage.Footprint
}

func (p *planner) newCanvas() *canvas {
	c := &canvas{Raster: geo.NewRasterBetween(p.chart.Tiling, slices.Min(p.Cells), slices.Max(p.Cells)), cells: p.Cells, box: geo.BoxOf(), brush: p.brush}
	for _, cell := range p.Cells {
		workable := p.Router.Workable(cell, p.basin)
		c.Set(cell, &workable)
		c.box = c.box.With(p.chart.Centre(cell))
	}
	c.box = c.box.Padded(p.chart.Size/2 + p.brush.Radius)
	return c
}

func (c *canvas) clone() *canvas { return &canvas{c.Clone(), c.cells, c.box, c.brush} }

func (c *canvas) area() float64 {
	squares := 0
	for _, cell := range c.cells {
		squares += c.Count(cell)
	}
	return float64(squares) * c.SquareArea()
}

// gain returns the area that running a segment would search.
func (c *canvas) gain(s geo.Segment) float64 {
	if !c.box.Overlaps(geo.BoxOf(s.A, s.B)) {
		return 0
	}
	squares := 0
	for band := range c.brush.Bands(s) {
		for cell := range c.Along(band.Segment, band.Radius) {
			if c.Empty(cell) {
				continue
			}
			if covered, some := c.Cover(cell, c.Bitmap(cell), band); some {
				squares += covered.Count()
			}
		}
	}
	return float64(squares) * c.SquareArea()
}

// paint takes off what running a segment would search.
func (c *canvas) paint(s geo.Segment) {
	for band := range c.brush.Bands(s) {
		c.Erase(band)
	}
}

// parts groups the cells that still hold water by which touch.
func (c *canvas) parts() [][]geo.Cell {
	first := slices.Min(c.cells)
	seen := make([]bool, slices.Max(c.cells)-first+1)
	return c.Groups(c.cells, func(cell geo.Cell) bool {
		if c.Empty(cell) || seen[cell-first] {
			return false
		}
		seen[cell-first] = true
		return true
	})
}
