package safety

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// pack is a battery whose gauge reads whole percentages once a second.
type pack struct {
	Battery
	charge float64
	now    time.Duration
}

func (p *pack) drain(seconds int, endurance float64, underWay bool) {
	for range seconds {
		p.now += time.Second
		p.charge -= 1 / endurance
		p.Observe(autopilot.Battery{At: p.now, Known: true, Remaining: math.Floor(p.charge*100) / 100}, underWay)
	}
}

func (p *pack) secondsLeft(t *testing.T) float64 {
	t.Helper()
	left, known := p.TimeLeft()
	require.True(t, known)
	return left.Seconds()
}

func TestTimeLeftFollowsTheDrainUnderWay(t *testing.T) {
	p := pack{Battery: Battery{Reserve: 0.1}, charge: 1}
	p.drain(3600, 36000, false)
	_, known := p.TimeLeft()
	require.False(t, known)
	require.False(t, p.MustReturn(time.Hour))

	p.drain(720, 7200, true)
	require.InEpsilon(t, 0.7*7200, p.secondsLeft(t), 0.1)
	p.drain(1800, 3600, true) // a head wind
	require.InEpsilon(t, 0.2*3600, p.secondsLeft(t), 0.15)

	p.charge = 1 // a fresh battery
	p.drain(1, 3600, true)
	require.InEpsilon(t, 0.9*3600, p.secondsLeft(t), 0.15)
}

func TestAVehicleGetsHomeWithItsReserve(t *testing.T) {
	for _, trip := range []int{0, 60, 600, 1200} {
		p := pack{Battery: Battery{Reserve: 0.1}, charge: 1}
		for !p.MustReturn(time.Duration(trip) * time.Second) {
			p.drain(1, 3600, true)
		}
		p.drain(trip, 3600, true)
		require.InDelta(t, 0.16, p.charge, 0.061, "a trip of %d s", trip)
	}
}

func TestCurveFallsThroughAHalfAtTheTimeLeft(t *testing.T) {
	p := pack{Battery: Battery{Reserve: 0.1}, charge: 1}
	p.drain(900, 3600, true)
	curve, known := p.Curve()
	require.True(t, known)
	require.InDelta(t, 0.5, curve.Reliability(0.65*3600), 0.1)
	require.Greater(t, curve.Reliability(0.3*3600), 0.95)
	require.Less(t, curve.Reliability(3600), 0.05)
}
