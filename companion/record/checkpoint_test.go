package record

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

func TestCheckpointRoundTripAndTruncation(t *testing.T) {
	want := Checkpoint{
		Elapsed: 900, Worked: 800, Obeyed: 3, Home: geo.Vec{X: 5, Y: -7}, HasHome: true, Reliability: 0.75,
		Safety: safety.Memory{Order: safety.Pause, Latched: 8, Mode: 1 << 31, Armed: true},
		Open:   []Swept{{Time: 900, Pass: coverage.Pass{Path: []geo.Vec{{X: 1}, {X: 9}}, Footprint: coverage.Footprint{Radius: 4}}}},
	}
	stored := want.Encode(chart.Grain())
	got, ok := DecodeCheckpoint(chart.Grain(), stored)
	require.True(t, ok)
	assert.Equal(t, want, got)
	_, ok = DecodeCheckpoint(chart.Grain(), stored[:6])
	assert.False(t, ok)
}
