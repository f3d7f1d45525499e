package sharing

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// A share of more than wholeShare cells is vast: it is planned a few rows at a time, of about rowsCells in all.
const wholeShare, rowsCells = 16_000, 3_000

// backlog is the tier of the share that is being searched. It spares a vast share a look through the whole
// chart for every plan.
type backlog struct {
	cells      []geo.Cell // sorted; only those at the end in hand are up to date
	perCell    float64    // metres of work
	otherTiers float64
}

func (b *backlog) vast() bool { return len(b.cells) > wholeShare }

// nextRows returns what a vehicle at p is to plan for now.
func (b *backlog) nextRows(chart *geo.Chart, p geo.Vec) share {
	now := nearestRows(chart, b.cells, p)
	if b.vast() {
		now = slices.Clone(now) // pruning moves cells about
	}
	return share{now: now, later: b.otherTiers + b.perCell*float64(len(b.cells)-len(now)), threshold: bulkThreshold, vast: b.vast()}
}

// prune drops cells that are done from the end nearer p, until the rows there are all worth planning for.
func (b *backlog) prune(chart *geo.Chart, p geo.Vec, done func(geo.Cell) bool) {
	for b.vast() {
		rows := nearestRows(chart, b.cells, p)
		atStart := rows[0] == b.cells[0]
		kept := slices.DeleteFunc(rows, done)
		dropped := len(rows) - len(kept)
		switch {
		case dropped == 0:
			return
		case atStart:
			copy(rows[dropped:], kept)
			b.cells = b.cells[dropped:]
		default:
			b.cells = b.cells[:len(b.cells)-dropped]
		}
	}
}

// nearestRows returns as many of the cells as one plan can take in good time: whole rows, from the nearer end.
// The cells must be sorted.
func nearestRows(chart *geo.Chart, cells []geo.Cell, p geo.Vec) []geo.Cell {
	if len(cells) <= wholeShare {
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
