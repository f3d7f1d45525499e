package faults

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
)

const (
	// sameLook is the time within which a simulated sonar that sees a target again gets no new chance at it.
	sameLook = 20 * time.Second
	// chancePeriod is longer than auditPeriod, because working out a map's chances is slow.
	chancePeriod = 20 * time.Second
)

// lookCount counts the separate looks that side-scans have really had at the centre of each square of a tiling.
type lookCount struct {
	tiling geo.Tiling
	looks  []int
	seenAt map[int][]time.Duration // by vehicle and square; 0 for never
}

func newLookCount(t geo.Tiling) *lookCount {
	return &lookCount{t, make([]int, t.Len()*geo.SquaresPerCell), map[int][]time.Duration{}}
}

func (l *lookCount) add(vehicle int, at time.Duration, beam audit.Beam) {
	if l.seenAt[vehicle] == nil {
		l.seenAt[vehicle] = make([]time.Duration, len(l.looks))
	}
	seenAt := l.seenAt[vehicle]
	beam.Visit(l.tiling, func(col, row int) {
		square := row*l.tiling.Cols*geo.Squares + col
		if seenAt[square] == 0 || at-seenAt[square] > sameLook {
			l.looks[square]++
		}
		seenAt[square] = at
	})
}

// chance returns the chance that a target in a square of a cell has been shown, if one look may miss it.
func (l *lookCount) chance(cell geo.Cell, square int, miss float64) float64 {
	col, row := l.tiling.ColRow(cell)
	looks := l.looks[((row*geo.Squares+square/geo.Squares)*l.tiling.Cols+col)*geo.Squares+square%geo.Squares]
	return 1 - math.Pow(miss, float64(looks))
}

// auditChances requires that no square's chance of detection on a map is more than its true looks have given it.
func (c *claimsCheck) auditChances(whose string, m *coverage.Map) {
	const rounding = 1e-3 // a sonar's chances are sent in ten-thousandths
	if c.miss == 0 {
		return
	}
	l := c.latticeOf(m.Chart.Tiling)
	var chances coverage.Chances
	for cell := range geo.Cell(m.Chart.Len()) {
		m.Chances(cell, &chances)
		for square, claimed := range chances {
			switch {
			case claimed == 0 || claimed <= l.looks.chance(cell, square, c.miss)+rounding:
			case claimed <= l.allowedLooks.chance(cell, square, c.miss)+rounding:
				c.verdict.excused[hiddenPositionError] = true
			default:
				c.verdict.fail(trueChances, "%s map gives %.3f at %s, where the truth is %.3f", whose, claimed,
					place(m.Chart.SquareCentre(cell, square%geo.Squares, square/geo.Squares)), l.looks.chance(cell, square, c.miss))
			}
		}
	}
}
