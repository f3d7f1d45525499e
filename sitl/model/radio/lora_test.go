package radio

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestLoRaAirtimeFollowsTheDatasheet(t *testing.T) {
	for size, milliseconds := range map[int]float64{50: 98, 100: 174, 240: 379} {
		require.InDelta(t, milliseconds, loraAirtime(size).Seconds()*1000, 0.6)
	}
}

func TestLoRaFramesThatOverlapAreLostWhereBothAreHeard(t *testing.T) {
	heard := func(reach float64, second uint8, after time.Duration) (pairs []Pair) {
		c := threeRadios(t, "lora", func(m *Model) { m.Range = reach })
		c.Send(0, 1, 145, 0)
		c.Send(after, second, 145, 0)
		for _, d := range c.Deliver(time.Minute) {
			pairs = append(pairs, Pair{From: d.From, To: d.To})
		}
		return pairs
	}
	require.Len(t, heard(0, 3, time.Second), 4, "one after the other")
	require.Empty(t, heard(0, 3, 0))
	require.Empty(t, heard(150, 3, 0), "the senders cannot hear each other, and the radio between them hears both")
	require.Equal(t, []Pair{{From: 2, To: 3}}, heard(150, 2, 0), "a radio that is sending hears nothing")
}

func TestALoRaRadioSendsForATenthOfAnyHour(t *testing.T) {
	c, accepted := threeRadios(t, "lora", unchanged), 0
	for now := time.Duration(0); now < time.Hour; now += time.Second {
		if c.Send(now, 1, 100, 0) {
			accepted++
		}
	}
	require.Equal(t, int(6*time.Minute/loraAirtime(100)), accepted)
	require.True(t, c.Send(time.Hour+time.Minute, 1, 100, 0))
}
