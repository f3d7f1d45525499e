package energy

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// pack is a battery that holds an hour of effort. Its gauge reads whole percentages once a second.
type pack struct {
	*Battery
	charge, stuckAt float64
	now             time.Duration
}

func newPack() *pack { return &pack{Battery: NewBattery(0.1), charge: 1} }

// drain runs at a load, which really takes so many times the effort that it should.
func (p *pack) drain(seconds int, load, excess float64, underWay bool) {
	for range seconds {
		p.now += time.Second
		p.charge -= load * excess / 3600
		p.Observe(autopilot.Battery{At: p.now, Known: true, Remaining: max(p.stuckAt, math.Round(p.charge*100)/100)}, load, underWay)
	}
}

func (p *pack) left(t *testing.T) float64 {
	t.Helper()
	left, known := p.Left()
	require.True(t, known)
	return left
}

func TestEffortLeftFollowsTheDrainUnderWay(t *testing.T) {
	p := newPack()
	p.drain(1800, 0.1, 2, false)
	require.False(t, p.Lacks(1e6), "drain at rest tells nothing")

	p.drain(720, 1, 0.5, true)
	require.InEpsilon(t, 0.7*7200, p.left(t), 0.1)
	p.drain(1800, 1, 1, true) // a fouled hull
	require.InEpsilon(t, 0.2*3600, p.left(t), 0.15)

	p.charge = 1 // a fresh battery
	p.drain(1, 1, 1, true)
	require.InEpsilon(t, 0.9*3600, p.left(t), 0.15)
}

func TestHardWorkDoesNotShortenTheEndurance(t *testing.T) {
	p := newPack()
	p.drain(600, 2, 1, true)
	endurance, _ := p.Endurance()
	require.InEpsilon(t, 3600, endurance, 0.02)
}

func TestMeasuredDrainReplacesTheExpected(t *testing.T) {
	p := newPack()
	p.Expect(2 * time.Hour)
	p.drain(1, 1, 1, true)
	require.InEpsilon(t, 0.9*7200, p.left(t), 0.01)
	p.drain(1800, 1, 1, true)
	p.Expect(2 * time.Hour)
	require.InEpsilon(t, 0.4*3600, p.left(t), 0.03)
}

func TestAStuckGaugeHidesNoDrain(t *testing.T) {
	p := newPack()
	p.stuckAt = 0.8
	p.drain(2700, 1, 1, true)
	charge, _ := p.Charge()
	require.InDelta(t, 0.25, charge, 0.02)

	p.stuckAt = 0.79 // it moves again, but from where it stuck
	p.drain(1, 1, 1, true)
	charge, _ = p.Charge()
	require.InDelta(t, 0.25, charge, 0.02)
}

func TestAGaugeThatCorrectsItselfLeavesTheEnduranceAlone(t *testing.T) {
	p := newPack()
	p.drain(600, 1, 1, true)
	p.charge -= 0.3
	p.drain(60, 1, 1, true)
	require.InEpsilon(t, (p.charge-0.1)*3600, p.left(t), 0.03)
}

func TestAVehicleGetsHomeWithItsReserve(t *testing.T) {
	for _, trip := range []int{0, 60, 600, 1200} {
		p := newPack()
		for !p.Lacks(float64(trip)) {
			p.drain(1, 1, 1, true)
		}
		p.drain(trip, 1, 1, true)
		require.InDelta(t, 0.1, p.charge, 0.01, "a trip of %d s", trip)
	}
}

func TestCurveFallsThroughAHalfAtTheEffortLeft(t *testing.T) {
	p := newPack()
	p.drain(900, 1, 1, true)
	curve, known := p.Curve()
	require.True(t, known)
	require.InDelta(t, 0.5, curve.Reliability(0.65*3600), 0.1)
	require.Greater(t, curve.Reliability(0.3*3600), 0.95)
	require.Less(t, curve.Reliability(3600), 0.05)
}
