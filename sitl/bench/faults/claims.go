package faults

import (
	"math/bits"

	"github.com/shoal-fleet/shoal/geo"
)

// claimsCheck compares the water that is called searched with the water that sonars have really reached.
type claimsCheck struct {
	verdict *verdict
	chart   *geo.Chart
	reach   float64
	swept   *swept // by the true tracks
	allowed *swept // the same, widened by the position errors that no vehicle could know of
	last    []sweep
}

type sweep struct {
	position geo.Vec
	margin   float64
}

func newClaimsCheck(verdict *verdict, chart *geo.Chart, swath float64, vehicles int) *claimsCheck {
	return &claimsCheck{
		verdict: verdict, chart: chart, reach: swath / 2,
		swept: newSwept(chart.Tiling), allowed: newSwept(chart.Tiling), last: make([]sweep, vehicles),
	}
}

// sweep records the true position of a working sonar, and how much of its position error the autopilot left unreported.
func (c *claimsCheck) sweep(id int, position geo.Vec, unreported float64) {
	const negligible = 0.1 // metres; claims are of whole squares, and only their centres are checked
	if last := &c.last[id-1]; position.Dist(last.position) > negligible || unreported > last.margin {
		*last = sweep{position, unreported}
		c.swept.stamp(position, c.reach)
		if unreported > 0 {
			c.allowed.stamp(position, c.reach+unreported)
		}
	}
}

// audit checks a vehicle's map against what has been swept so far, since later passes could hide a false claim.
func (c *claimsCheck) audit(id int, unswept *geo.Raster) {
	if p, found := c.falseClaim(unswept); found {
		c.verdict.fail(trueClaims, "vehicle %d claims the water at %s", id, place(p))
	}
}

func (c *claimsCheck) auditResults(unswept *geo.Raster) {
	if p, found := c.falseClaim(unswept); found {
		c.verdict.fail(trueClaims, "the results claim the water at %s", place(p))
	}
}

func (c *claimsCheck) falseClaim(unswept *geo.Raster) (geo.Vec, bool) {
	for cell := range geo.Cell(c.chart.Len()) {
		if c.chart.Water.Empty(cell) || unswept.Full(cell) {
			continue
		}
		col, row := c.chart.ColRow(cell)
		wet, left := c.chart.Water.Bitmap(cell), unswept.Bitmap(cell)
		for y := range geo.Squares {
			word := (row*geo.Squares+y)*c.swept.words + col
			unearned := wet[y] &^ left[y] &^ c.swept.bits[word]
			if beyond := unearned &^ c.allowed.bits[word]; beyond != 0 {
				return c.chart.SquareCentre(cell, bits.TrailingZeros32(beyond), y), true
			} else if unearned != 0 {
				c.verdict.excused[hiddenPositionError] = true
			}
		}
	}
	return geo.Vec{}, false
}

// atEdge tells whether no sonar has reached a place, although a position error may have let it be claimed.
func (c *claimsCheck) atEdge(p geo.Vec) bool { return !c.swept.has(p) && c.allowed.has(p) }
