package coverage

import "github.com/shoal-fleet/shoal/geo"

// openPasses keeps what a map needs in order to take back the passes that have yet to end.
type openPasses struct {
	without *geo.Raster       // the water that would be unswept without them; nil until there has been one
	cells   map[geo.Cell]bool // in which they have swept some squares
	runs    runs              // apart from the others, so that they never settle the squares of a pass that has ended
}

// begin must be called before an open pass is swept. It returns the runs that the pass is to join.
func (o *openPasses) begin(unswept *geo.Raster) *runs {
	if o.without == nil {
		o.without, o.cells, o.runs.tiling = unswept.Clone(), map[geo.Cell]bool{}, unswept.Tiling
	}
	return &o.runs
}

// note must be told of all the squares that any pass sweeps.
func (o *openPasses) note(v *cellView) {
	if v.Open {
		o.cells[v.cell] = true
	} else if o.without != nil {
		removeSquares(o.without, v)
	}
}

func (o *openPasses) forget() {
	clear(o.cells)
	o.runs.joints = nil
}
