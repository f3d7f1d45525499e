package sortie

import (
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
)

// boat has a battery of 1,000 s with a reserve of a tenth, and works 100 s from home.
type boat struct {
	*Keeper
	in   Input
	base record.Base
}

func newBoat(swap int) *boat {
	b := &boat{in: Input{Now: 1, Verdict: safety.Verdict{Action: safety.Survey}, Charge: 1, Usable: 900, Load: 1, Trip: propulsion.Cost{Seconds: 100, Effort: 100}, Unhurried: 50}}
	b.Keeper = NewKeeper(swap, b)
	return b
}

func (b *boat) Log(r record.Record) {
	switch r := r.(type) {
	case record.Sortie:
		b.in.Last = r
	case record.Base:
		b.base = r
	}
}

// run steps once a second until the stage changes, or for at most so many seconds.
func (b *boat) run(seconds int) record.Stage {
	for before := b.in.Last.Stage; seconds > 0 && b.in.Last.Stage == before; seconds-- {
		b.in.Left = max(0, 1000*b.in.Charge-100)
		b.Step(b.in)
		if b.in.Now++; !b.in.AtHome {
			b.in.Charge -= 0.001
		}
	}
	return b.in.Last.Stage
}

func TestASortieGoesThroughItsStagesAcrossAPowerCut(t *testing.T) {
	b := newBoat(60)
	require.Equal(t, record.Out, b.run(1))
	assert.InDelta(t, 900, b.in.Last.To, 2)
	assert.Zero(t, b.AwayUntil(b.in.Last))

	require.Equal(t, record.Returning, b.run(1000))
	assert.InDelta(t, 0.21, b.in.Charge, 0.01, "the reserve, and the way home with its margin")
	assert.InDelta(t, 900+60, b.AwayUntil(b.in.Last), 5)

	b.in.Verdict = safety.Verdict{Action: safety.GoHome, Cause: safety.BatteryChange}
	b.run(100)
	b.in.AtHome = true
	require.Equal(t, record.Changing, b.run(1))
	arrival := b.in.Last

	b.Keeper, b.in.Verdict = NewKeeper(60, b), safety.Verdict{Action: safety.HandsOff, Cause: safety.Disturbed}
	require.Equal(t, record.Changing, b.run(30), "the same battery will not do")
	b.in.Charge = 1
	require.Equal(t, record.Changed, b.run(1))
	require.Equal(t, record.Changed, b.run(30), "it waits for a resume")
	b.in.Verdict = safety.Verdict{Action: safety.Survey}
	require.Equal(t, record.Ended, b.run(1))
	assert.Equal(t, record.Sortie{Clock: 5, From: 1, To: arrival.To, Charge: arrival.Charge}, b.in.Last)
	assert.Zero(t, b.AwayUntil(b.in.Last))
}

func TestWithNoSparesItOnlyKeepsTheRecord(t *testing.T) {
	b := newBoat(0)
	b.run(1)
	require.Equal(t, record.Out, b.run(850))
	b.in.AtHome, b.in.Verdict = true, safety.Verdict{Action: safety.Hold, Cause: safety.LowBattery}
	require.Equal(t, record.Ended, b.run(1))
	assert.InDelta(t, 0.15, b.in.Last.Charge, 0.01)
}

func TestAStrategyThatIsSpentSendsItHomeEarly(t *testing.T) {
	b := newBoat(60)
	b.run(1)
	b.in.Spent = true
	require.Equal(t, record.Out, b.run(10), "a fresh battery would be no better")
	require.Equal(t, record.Returning, b.run(30))
}

func TestAVehicleThatIsNearlyDoneFinishesAndGoesHomeSlowly(t *testing.T) {
	b := newBoat(60)
	b.run(1)
	b.in.WorkLeft = 20
	require.Equal(t, record.Returning, b.run(1000))
	assert.InDelta(t, 0.155, b.in.Charge, 0.01)
}

func TestReturnsAreStaggeredOnlyIfThatCostsNoSortie(t *testing.T) {
	for workLeft, due := range map[float64]int{1000: 830, 1750: 900, 500: 900} {
		b := newBoat(60)
		b.in.WorkLeft, b.in.Booked = workLeft, []int{890, 2000}
		b.run(1)
		assert.InDelta(t, due, b.in.Last.To, 2, workLeft)
		assert.InDelta(t, due, b.Budget(b.in), 2, workLeft)
	}
}

func TestABaseIsDeclaredAgainOnlyWhenItMatters(t *testing.T) {
	b, in := newBoat(60), BaseInput{Home: orb.Point{5, 52}, Range: 1000}
	declare := func() record.Base {
		in.Last = b.base
		b.DeclareBase(in)
		return b.base
	}
	assert.Equal(t, record.Base{Clock: 1, Home: in.Home, Range: 1000, Swap: 60}, declare())

	in.Started, in.Range = true, 700
	assert.Equal(t, 1, declare().Clock, "the current is not known yet, and it may still hear of an older home")
	in.Running, in.Settled = 2*time.Minute, true
	assert.Equal(t, record.Base{Clock: 2, Fixed: true, Home: in.Home, Range: 700, Swap: 60}, declare())
	in.Range = 730
	assert.Equal(t, 2, declare().Clock)
}

func TestTheRangeLeavesEnoughToGetBackAndToWork(t *testing.T) {
	metres := float64(Range(900, 0.5))
	assert.InDelta(t, 846, metres*0.5*(1+propulsion.HomeMargin), 2)
}
