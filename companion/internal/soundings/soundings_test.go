package soundings_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/soundings"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// fleet stands for the vehicle's map and its log.
type fleet struct {
	depths map[coverage.Bin]float64
	logged []coverage.Sounding
}

func (f *fleet) Sounded(bin coverage.Bin) (float64, bool) {
	depth, sounded := f.depths[bin]
	return depth, sounded
}
func (f *fleet) AddSounding(s coverage.Sounding) { f.depths[s.Bin] = s.Depth }
func (f *fleet) Log(r record.Record)             { f.logged = append(f.logged, r.(record.Soundings)...) }

// lane runs 120 m east at 2 m/s, then lies still for some minutes, and returns the soundings that were logged.
func (f *fleet) lane(heartbeat time.Duration, depth func(x float64) float64) []coverage.Sounding {
	recorder := soundings.New(f)
	f.logged = nil
	for now := time.Duration(0); now < 10*time.Minute; now += time.Second {
		x := min(1+2*now.Seconds(), 121)
		recorder.Step(soundings.Input{Now: now, Position: geo.Vec{X: x, Y: 5}, Depth: depth(x), Heartbeat: heartbeat, Map: f})
	}
	return f.logged
}

func TestEachBinIsSentOnceUnlessItProvesShallower(t *testing.T) {
	f, sloping := &fleet{depths: map[coverage.Bin]float64{}}, func(x float64) float64 { return 2 + x/10 }
	first := f.lane(time.Second, sloping)
	require.Len(t, first, 12)
	require.InDelta(t, 5.5, first[3].Depth, 0.051, "the mean over the bin")

	require.Empty(t, f.lane(time.Second, sloping))
	require.Len(t, f.lane(time.Second, func(x float64) float64 { return min(sloping(x), 11) }), 3)
}

func TestASlowRadioCarriesFewerSoundingsAndASilentSounderNone(t *testing.T) {
	f := &fleet{depths: map[coverage.Bin]float64{}}
	require.Empty(t, f.lane(time.Second, func(float64) float64 { return 0 }))
	require.Len(t, f.lane(time.Minute, func(float64) float64 { return 4 }), 3)
}
