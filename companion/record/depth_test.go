package record_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestSoundingsAndShallowsSurviveEncoding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var soundings, gotSoundings record.Soundings
	var shallows, gotShallows record.Shallows
	for bin := (coverage.Bin{X: 300}); len(soundings) < 200; {
		bin = coverage.Bin{X: bin.X + random.Int32N(19) - 9, Y: bin.Y + random.Int32N(3) - 1}
		soundings = append(soundings, coverage.Sounding{Bin: bin, Depth: record.RoundDepth(30 * random.Float64())})
		shallows = append(shallows, coverage.Spot(bin))
	}
	for _, body := range append(record.Encode(0.1, soundings), record.Encode(0.1, shallows)...) {
		require.LessOrEqual(t, len(body), mesh.MaxEntry)
		decoded, err := record.Decode(0.1, body)
		require.NoError(t, err)
		switch r := decoded.(type) {
		case record.Soundings:
			gotSoundings = append(gotSoundings, r...)
		case record.Shallows:
			gotShallows = append(gotShallows, r...)
		}
	}
	require.Equal(t, soundings, gotSoundings)
	require.Equal(t, shallows, gotShallows)
}

func TestTenSoundingsAlongALaneFitOneEntry(t *testing.T) {
	var lane record.Soundings
	for x := range int32(10) {
		lane = append(lane, coverage.Sounding{Bin: coverage.Bin{X: 200 + x, Y: 150}, Depth: 9 - 0.5*float64(x)})
	}
	require.Len(t, record.Encode(0.1, lane), 1)
}
