package faults

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// claimsCheck compares the water that is called searched with the water that sonars have really reached.
type claimsCheck struct {
	verdict  *verdict
	truth    audit.Truth
	miss     float64 // the chance that one look misses a target
	sweeps   []sweep
	last     []sweep    // by vehicle
	lattices []*lattice // one for each tiling that has been audited; the first covers the whole lake
}

// sweep is what one sonar saw in one step. An ideal one saw a disc about the beam's end.
type sweep struct {
	audit.Beam
	vehicle int
	at      time.Duration
	margin  float64
}

// lattice holds the sweeps on the squares of one tiling.
type lattice struct {
	tiling  geo.Tiling
	swept   *swept // by the true tracks
	allowed *swept // the same, widened by the position errors that no vehicle could know of

	looks, allowedLooks *lookCount // likewise; nil unless the sonars may miss a target
}

func (l *lattice) stamp(s sweep) {
	if !s.Sonar.SideScan {
		if l.swept.stamp(s.To.Position, s.Sonar.Swath/2); s.margin > 0 {
			l.allowed.stamp(s.To.Position, s.Sonar.Swath/2+s.margin)
		}
		return
	}
	if s.Visit(l.tiling, l.swept.add); l.looks != nil {
		l.looks.add(s.vehicle, s.at, s.Beam)
		l.allowedLooks.add(s.vehicle, s.at, s.Beam)
	}
	for _, beam := range s.widened() {
		if beam.Visit(l.tiling, l.allowed.add); l.looks != nil {
			l.allowedLooks.add(s.vehicle, s.at, beam)
		}
	}
}

// widened returns a side-scan's beam with its margin added across the track, and then along it.
func (s sweep) widened() []audit.Beam {
	if s.margin == 0 {
		return nil
	}
	across, ahead := s.Beam, s.To.Bow.Scale(s.margin)
	across.Sonar.Swath, across.Sonar.Blind = s.Sonar.Swath+2*s.margin, s.Sonar.Blind-2*s.margin
	along := across
	along.From, along.To.Position = audit.Pose{Position: s.To.Position.Sub(ahead), Bow: s.To.Bow}, s.To.Position.Add(ahead)
	return []audit.Beam{across, along}
}

func newClaimsCheck(verdict *verdict, truth audit.Truth, miss float64) *claimsCheck {
	c := &claimsCheck{verdict: verdict, truth: truth, miss: miss, last: make([]sweep, len(truth.Sonars))}
	c.latticeOf(truth.Chart.Tiling)
	return c
}

func (c *claimsCheck) latticeOf(tiling geo.Tiling) *lattice {
	for _, l := range c.lattices {
		if l.tiling == tiling {
			return l
		}
	}
	l := &lattice{tiling: tiling, swept: newSwept(tiling), allowed: newSwept(tiling)}
	if c.miss > 0 {
		l.looks, l.allowedLooks = newLookCount(tiling), newLookCount(tiling)
	}
	for _, s := range c.sweeps {
		l.stamp(s)
	}
	c.lattices = append(c.lattices, l)
	return l
}

// sweep records the true state of a vehicle whose sonar is working, and how much of its position error the autopilot
// left unreported.
func (c *claimsCheck) sweep(id int, now time.Duration, state *hull.State, unreported float64) {
	const negligible = 0.1 // metres; claims are of whole squares, and only their centres are checked
	last, sonar := c.last[id-1], c.truth.Sonars[id-1]
	if c.truth.Depth != nil {
		sonar = sonar.At(c.truth.Depth(state.Position) - state.Depth)
	}
	next := sweep{audit.Beam{From: last.To, To: audit.Pose{Position: state.Position, Bow: state.Bow}, Sonar: sonar}, id, now, unreported}
	if sonar.SideScan {
		c.last[id-1] = next
		turn := math.Abs(next.From.Bow.AngleTo(next.To.Bow))
		if now-last.at > companion.StepPeriod || turn > audit.FastestTurn*companion.StepPeriod.Seconds() || next.From == next.To {
			return
		}
	} else if state.Position.Dist(last.To.Position) <= negligible && unreported <= last.margin {
		return
	}
	c.last[id-1], c.sweeps = next, append(c.sweeps, next)
	for _, l := range c.lattices {
		l.stamp(next)
	}
}

// audit checks a vehicle's map against what has been swept so far, since later passes could hide a false claim.
func (c *claimsCheck) audit(id int, m *coverage.Map) {
	if p, found := c.falseClaim(m); found {
		c.verdict.fail(trueClaims, "vehicle %d claims the water at %s", id, place(p))
	}
	if c.verdict.elapsed()%chancePeriod < auditPeriod {
		c.auditChances(fmt.Sprintf("vehicle %d's", id), m)
	}
}

func (c *claimsCheck) auditResults(m *coverage.Map) {
	if p, found := c.falseClaim(m); found {
		c.verdict.fail(trueClaims, "the results claim the water at %s", place(p))
	}
	c.auditChances("the results'", m)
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

// mayBeMissed tells whether a target at a place that a map claims need not have been seen. That is so if the sonars may
// miss any, or if only a position error let the map claim it.
func (c *claimsCheck) mayBeMissed(p geo.Vec, m *coverage.Map) bool {
	l := c.latticeOf(m.Chart.Tiling)
	return c.miss > 0 || !l.swept.has(p) && l.allowed.has(p)
}

func (c *claimsCheck) wasSwept(p geo.Vec) bool { return c.lattices[0].swept.has(p) }
