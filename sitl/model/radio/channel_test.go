package radio

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func threeRadios(t *testing.T, name string, adjust func(*Model)) *Channel[int] {
	model, err := Preset(name)
	require.NoError(t, err)
	adjust(&model)
	require.NoError(t, model.Validate())
	c := New[int](model, 1)
	for id := uint8(1); id <= 3; id++ {
		c.Place(id, geo.Vec{X: 100 * float64(id)})
	}
	return c
}

func unchanged(*Model) {}

func hearers(c *Channel[int], now time.Duration, from uint8) []uint8 {
	c.Send(now, from, 50, 0)
	var ids []uint8
	for _, d := range c.Deliver(now) {
		ids = append(ids, d.To)
	}
	return ids
}

// stream has radio 1 send a numbered frame ten times a second, and returns what radio 2 hears.
func stream(c *Channel[int], frames int) []int {
	var heard []int
	for i := range frames + 100 {
		now := time.Duration(i) * 100 * time.Millisecond
		if i < frames {
			c.Send(now, 1, 50, i)
		}
		for _, d := range c.Deliver(now) {
			if d.To == 2 {
				heard = append(heard, d.Frame)
			}
		}
	}
	return heard
}

func TestAirtimeIsShared(t *testing.T) {
	c := threeRadios(t, "acoustic", unchanged)
	require.True(t, c.Send(0, 1, 50, 1))
	require.True(t, c.Send(0, 2, 50, 2))
	require.Empty(t, c.Deliver(2799*time.Millisecond))
	require.Len(t, c.Deliver(2800*time.Millisecond), 2)
	require.Empty(t, c.Deliver(3599*time.Millisecond))
	require.Equal(t, []Delivery[int]{{2, 1, 2}, {2, 3, 2}}, c.Deliver(3600*time.Millisecond))
}

func TestLongFramesAndFullBuffersAreRefused(t *testing.T) {
	c := threeRadios(t, "acoustic", unchanged)
	require.False(t, c.Send(0, 1, 65, 0))
	for range bufferFrames {
		require.True(t, c.Send(0, 1, 64, 0))
	}
	require.False(t, c.Send(0, 1, 64, 0))
	require.Equal(t, 2, c.Dropped(1))
	require.EqualValues(t, 64*bufferFrames, c.BytesSent(1))
	require.EqualValues(t, 0, c.txBuf(0, 1))
	require.EqualValues(t, 100, c.txBuf(time.Minute, 1))

	c.Power(1500*time.Millisecond, 1, false)
	require.Len(t, c.Deliver(time.Minute), 2, "only the first frame had left")
}

func TestRangePowerAndOneWayLinks(t *testing.T) {
	c := threeRadios(t, "ideal", func(m *Model) { m.Range, m.OneWay = 150, []Pair{{From: 2, To: 3}} })
	require.Equal(t, []uint8{2}, hearers(c, 0, 1))
	require.Equal(t, []uint8{1, 3}, hearers(c, 0, 2))
	require.Empty(t, hearers(c, 0, 3))
	c.Power(0, 1, false)
	require.Empty(t, hearers(c, 0, 1))
	require.Equal(t, []uint8{3}, hearers(c, 0, 2))
}

func TestPartitions(t *testing.T) {
	for text, want := range map[string][2][]uint8{
		"1,2@10-20":      {{2}, nil},
		"1,2@10-20:deaf": {{2, 3}, nil},
		"1,2@10-20:mute": {{2}, {1, 2}},
	} {
		partition, err := ParsePartition(text)
		require.NoError(t, err)
		c := threeRadios(t, "ideal", func(m *Model) { m.Partitions = []Partition{partition} })
		require.Len(t, hearers(c, 9*time.Second, 1), 2)
		require.Equal(t, want, [2][]uint8{hearers(c, 10*time.Second, 1), hearers(c, 19*time.Second, 3)}, text)
		require.Len(t, hearers(c, 20*time.Second, 3), 2)
	}
	for _, text := range []string{"", "1", "1@5", "0@1-2", "x@1-2", "300@1-2", "1@9-3", "1@NaN-4", "1@1-Inf", "1@1-2:up"} {
		_, err := ParsePartition(text)
		require.ErrorContains(t, err, "IDS@FROM-TO", text)
	}
}

func TestLossIndependentAndInBursts(t *testing.T) {
	longestGap := func(heard []int) (gap int) {
		for i := 1; i < len(heard); i++ {
			gap = max(gap, heard[i]-heard[i-1])
		}
		return gap
	}
	independent := stream(threeRadios(t, "sik", func(m *Model) { m.Loss = 0.3 }), 50000)
	require.InEpsilon(t, 35000, len(independent), 0.02)
	require.Less(t, longestGap(independent), 15)
	require.Equal(t, independent, stream(threeRadios(t, "sik", func(m *Model) { m.Loss = 0.3 }), 50000))

	bursty := stream(threeRadios(t, "sik", func(m *Model) { m.BurstLoss, m.Burst = 0.3, 3*time.Second }), 50000)
	require.InEpsilon(t, 35000, len(bursty), 0.05)
	require.Greater(t, longestGap(bursty), 40)
}

func TestJitterReordersAndRepeatsRepeat(t *testing.T) {
	heard := stream(threeRadios(t, "sik", func(m *Model) { m.Jitter, m.Repeat = time.Second, 0.2 }), 1000)
	require.False(t, slices.IsSorted(heard))
	require.InEpsilon(t, 1200, len(heard), 0.05)
	slices.Sort(heard)
	require.Len(t, slices.Compact(heard), 1000)
}

func TestNonsenseIsNamed(t *testing.T) {
	_, err := Preset("pigeon")
	require.ErrorContains(t, err, "pigeon")
	for word, spoil := range map[string]func(*Model){
		"loss":   func(m *Model) { m.Loss = math.NaN() },
		"range":  func(m *Model) { m.Range = -1 },
		"bursts": func(m *Model) { m.BurstLoss = 0.1 },
	} {
		model, err := Preset("sik")
		require.NoError(t, err)
		spoil(&model)
		require.ErrorContains(t, model.Validate(), word)
	}
}
