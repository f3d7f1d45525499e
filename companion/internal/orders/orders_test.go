package orders

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
)

type obeyed []safety.Order

func (*obeyed) Refusal(safety.Order) error { return nil }
func (o *obeyed) Obey(order safety.Order)  { *o = append(*o, order) }

func (o *obeyed) ObeyFleetOrder(order safety.Order) { o.Obey(order) }

func follow(f *Follower, now time.Duration, orders ...record.Order) {
	f.OrderArrived()
	f.Follow(now, orders)
}

var (
	start  = record.Order{Order: safety.Start, Clock: 1}
	resume = record.Order{Order: safety.Resume, Clock: 2}
	pause  = record.Order{Order: safety.Pause, Clock: 2}
)

func TestAStartCountsEvenAfterALaterOrder(t *testing.T) {
	var got obeyed
	f := NewFollower(1, &got, &Clock{})
	follow(f, 0, pause)
	require.Empty(t, got)
	follow(f, 0, start, pause)
	assert.Equal(t, obeyed{safety.Start, safety.Start, safety.Pause}, got)
}

func TestOfOrdersGivenAtOnceTheCautiousOneStands(t *testing.T) {
	for _, first := range []record.Order{pause, resume} {
		var got obeyed
		f := NewFollower(1, &got, &Clock{})
		follow(f, 0, start, first)
		follow(f, 0, start, resume, pause, record.Order{Order: safety.Resume, Vehicle: 2, Clock: 3})
		assert.Equal(t, safety.Pause, got[len(got)-1])
		assert.Equal(t, 2, f.Obeyed(), "the last order was for another vehicle")
	}
}

func TestAStartWaitsWhileAnotherVehicleHasTheSameID(t *testing.T) {
	clock := &Clock{}
	f := NewFollower(1, &obeyed{}, clock)
	f.DuplicateHeard(0)
	follow(f, time.Minute, start)
	require.Error(t, f.Refusal(time.Minute, safety.Start))
	require.False(t, clock.Started())
	f.Follow(12*time.Minute, []record.Order{start})
	assert.True(t, clock.Started())
}

func TestAutostartListensFirstAndTheClockCatchesUp(t *testing.T) {
	clock := &Clock{}
	f := NewFollower(1, &obeyed{}, clock)
	f.Autostart(time.Second, 10*time.Second)
	require.False(t, clock.Started())
	f.Autostart(12*time.Second, 10*time.Second)
	clock.CatchUp(15*time.Second, 100*time.Second)
	clock.CatchUp(15*time.Second, 50*time.Second)
	assert.Equal(t, 105, clock.Seconds(20*time.Second))
}
