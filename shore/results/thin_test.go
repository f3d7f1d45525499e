package results

import (
	"math"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"
)

func TestThinningKeepsATurnOnTheSpot(t *testing.T) {
	track := Track{Vehicle: 1}
	for second := range 60 { // it swings through north at 1° a second, and then at 30°
		heading := 350 + float64(second) + 29*float64(max(0, second-30))
		track.Points, track.Times = append(track.Points, orb.Point{19, 57}), append(track.Times, float64(second))
		track.Headings = append(track.Headings, math.Mod(heading, 360))
	}
	thin := track.thinned(trackTolerance)
	require.Less(t, len(thin.Points), 25)
	for i := 1; i < len(thin.Times); i++ {
		from, to := thin.Times[i-1], thin.Times[i]
		for second := from; second < to; second++ {
			read := thin.Headings[i-1] + (second-from)/(to-from)*math.Remainder(thin.Headings[i]-thin.Headings[i-1], 360)
			require.InDelta(t, 0, math.Remainder(read-track.Headings[int(second)], 360), 1)
		}
	}
	track.Headings = nil
	require.Len(t, track.thinned(trackTolerance).Points, 2)
}
