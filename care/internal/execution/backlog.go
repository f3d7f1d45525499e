package execution

import (
	"slices"

	"github.com/shoal-fleet/shoal/care/internal/workload"
	"github.com/shoal-fleet/shoal/geo"
)

// A share of more than MostCells cells takes too long to plan whole. It is planned a few rows at a time, about
// rowsCells cells in all.
const MostCells, rowsCells = 16_000, 3_000

// backlog keeps a share between plans, so that a very large one need not be scanned anew for each.
type backlog struct {
	workload.Share
	perCell float64 // metres of work
}

func newBacklog(share workload.Share) backlog {
	return backlog{share, share.Bulk / float64(max(1, len(share.Cells)))}
}

// large tells whether the share must be planned in parts.
func (b *backlog) large() bool { return b.Bulk > 0 && len(b.Cells) > MostCells }

// next returns the cells that a vehicle at p is to plan for now, and the metres of work that come after them.
func (b *backlog) next(chart *geo.Chart, p geo.Vec) (cells []geo.Cell, later float64) {
	if !b.large() {
		return b.Cells, b.Later
	}
	cells = slices.Clone(NearestRows(chart, b.Cells, p)) // prune moves the originals about
	return cells, b.Later + b.perCell*float64(len(b.Cells)-len(cells))
}

// prune drops unwanted cells from the end nearer p, until the rows there are all wanted.
func (b *backlog) prune(chart *geo.Chart, p geo.Vec, wanted func(geo.Cell) bool) {
	for b.large() {
		rows := NearestRows(chart, b.Cells, p)
		atStart := rows[0] == b.Cells[0]
		kept := slices.DeleteFunc(rows, func(c geo.Cell) bool { return !wanted(c) })
		dropped := len(rows) - len(kept)
		switch {
		case dropped == 0:
			return
		case atStart:
			copy(rows[dropped:], kept)
			b.Cells = b.Cells[dropped:]
		default:
			b.Cells = b.Cells[:len(b.Cells)-dropped]
		}
	}
}

// NearestRows returns as many of some sorted cells as one plan can take: whole rows, from the end nearer p.
func NearestRows(chart *geo.Chart, cells []geo.Cell, p geo.Vec) []geo.Cell {
	if len(cells) <= MostCells {
		return cells
	}
	row := func(i int) int { return int(cells[i]) / chart.Cols }
	if p.Y < chart.Centre(cells[0]).Lerp(chart.Centre(cells[len(cells)-1]), 0.5).Y {
		end := rowsCells
		for end < len(cells) && row(end) == row(end-1) {
			end++
		}
		return cells[:end]
	}
	start := len(cells) - rowsCells
	for start > 0 && row(start) == row(start-1) {
		start--
	}
	return cells[start:]
}
