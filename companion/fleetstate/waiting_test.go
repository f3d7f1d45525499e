package fleetstate_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestAPassCountsOnlyOnceTheSightingsBeforeItHaveArrived(t *testing.T) {
	for _, abeam := range []bool{false, true} {
		pond, target := coretest.NewPond(t), geo.Vec{X: 100, Y: 100}
		arrive := func(node uint8, seq uint32, r record.Record) record.Record {
			entry := mesh.Entry{Origin: mesh.Origin{Node: node}, Stream: record.StreamOf(r), Seq: seq, Body: record.Encode(pond.Chart.Grain(), r)[0]}
			decoded, err := pond.Apply(entry)
			require.NoError(t, err)
			return decoded
		}
		pass := coverage.Pass{Path: []geo.Vec{{X: 50, Y: 95}, {X: 150, Y: 95}}, Footprint: coverage.Footprint{Radius: 15, Abeam: abeam}}
		require.Equal(t, abeam, arrive(1, 0, record.Swept{Pass: pass, After: 2}).(record.Swept).Abeam)
		arrive(1, 1, record.Miss{})
		arrive(1, 2, record.Miss{})
		arrive(2, 0, record.Miss{})
		require.True(t, pond.Map.Unswept().Has(target), "the first entry of vehicle 1's contacts log is missing")
		arrive(1, 0, record.Miss{})
		require.False(t, pond.Map.Unswept().Has(target))
	}
}
