package record_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestAClosureFitsOneEntryAndMayNotBeVast(t *testing.T) {
	const grain = 0.125
	closure := record.Closure{Time: 500_000, Opened: true, Water: geo.Band{
		Segment: geo.Segment{A: geo.Vec{X: 90_000, Y: -300}, B: geo.Vec{X: 89_000, Y: 700}}, Radius: 2500,
	}}
	body := record.Encode(grain, closure)[0]
	require.LessOrEqual(t, len(body), mesh.MaxEntry)
	decoded, err := record.Decode(grain, body)
	require.NoError(t, err)
	require.Equal(t, closure, decoded)

	closure.Water.Radius = 1e6
	_, err = record.Decode(grain, record.Encode(grain, closure)[0])
	require.ErrorIs(t, err, record.ErrMalformed)
}
