package faults

import (
	"math/bits"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
)

// claimsCheck compares the water that is called searched with the water that sonars have really reached.
type claimsCheck struct {
	verdict  *verdict
	reaches  []float64 // by vehicle
	sweeps   []sweep
	last     []sweep    // by vehicle
	lattices []*lattice // one for each tiling that has been audited; the first covers the whole lake
}

type sweep struct {
	position geo.Vec
	margin   float64
	reach    float64
}

// lattice holds the sweeps on the squares of one tiling.
type lattice struct {
	tiling  geo.Tiling
	swept   *swept // by the true tracks
	allowed *swept // the same, widened by the position errors that no vehicle could know of
}

func (l *lattice) stamp(s sweep) {
	if l.swept.stamp(s.position, s.reach); s.margin > 0 {
		l.allowed.stamp(s.position, s.reach+s.margin)
	}
}

func newClaimsCheck(verdict *verdict, lake geo.Tiling, fleet []sitl.Equipment) *claimsCheck {
	c := &claimsCheck{verdict: verdict, last: make([]sweep, len(fleet))}
	for _, own := range fleet {
		c.reaches = append(c.reaches, own.Sensor.Swath/2)
	}
	c.latticeOf(lake)
	return c
}

func (c *claimsCheck) latticeOf(tiling geo.Tiling) *lattice {
	for _, l := range c.lattices {
		if l.tiling == tiling {
			return l
		}
	}
	l := &lattice{tiling, newSwept(tiling), newSwept(tiling)}
	for _, s := range c.sweeps {
		l.stamp(s)
	}
	c.lattices = append(c.lattices, l)
	return l
}

// sweep records the true position of a working sonar, and how much of its position error the autopilot left unreported.
func (c *claimsCheck) sweep(id int, position geo.Vec, unreported float64) {
	const negligible = 0.1 // metres; claims are of whole squares, and only their centres are checked
	if last := &c.last[id-1]; position.Dist(last.position) > negligible || unreported > last.margin {
		*last = sweep{position, unreported, c.reaches[id-1]}
		c.sweeps = append(c.sweeps, *last)
		for _, l := range c.lattices {
			l.stamp(*last)
		}
	}
}

// audit checks a vehicle's map against what has been swept so far, since later passes could hide a false claim.
func (c *claimsCheck) audit(id int, m *coverage.Map) {
	if p, found := c.falseClaim(m); found {
		c.verdict.fail(trueClaims, "vehicle %d claims the water at %s", id, place(p))
	}
}

func (c *claimsCheck) auditResults(m *coverage.Map) {
	if p, found := c.falseClaim(m); found {
		c.verdict.fail(trueClaims, "the results claim the water at %s", place(p))
	}
}

func (c *claimsCheck) falseClaim(m *coverage.Map) (geo.Vec, bool) {
	chart, unswept, l := m.Chart, m.Unswept(), c.latticeOf(m.Chart.Tiling)
	for cell := range geo.Cell(chart.Len()) {
		if chart.Water.Empty(cell) || unswept.Full(cell) {
			continue
		}
		col, row := chart.ColRow(cell)
		wet, left := chart.Water.Bitmap(cell), unswept.Bitmap(cell)
		for y := range geo.Squares {
			word := (row*geo.Squares+y)*l.swept.words + col
			unearned := wet[y] &^ left[y] &^ l.swept.bits[word]
			if beyond := unearned &^ l.allowed.bits[word]; beyond != 0 {
				return chart.SquareCentre(cell, bits.TrailingZeros32(beyond), y), true
			} else if unearned != 0 {
				c.verdict.excused[hiddenPositionError] = true
			}
		}
	}
	return geo.Vec{}, false
}

// atEdge tells whether no sonar has reached a place, although a position error may have let a map claim it.
func (c *claimsCheck) atEdge(p geo.Vec, m *coverage.Map) bool {
	l := c.latticeOf(m.Chart.Tiling)
	return !l.swept.has(p) && l.allowed.has(p)
}

func (c *claimsCheck) wasSwept(p geo.Vec) bool { return c.lattices[0].swept.has(p) }
