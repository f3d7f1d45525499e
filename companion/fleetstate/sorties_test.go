package fleetstate

import (
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestSortiesAndHomesComeOutTheSameInAnyOrder(t *testing.T) {
	launch, slip := orb.Point{5, 52}, orb.Point{5.5, 52}
	first := record.Sortie{Clock: 2, Stage: record.Ended, From: 1, To: 880, Charge: 0.25}
	second := record.Sortie{Clock: 3, Stage: record.Out, From: 990, To: 1900, Charge: 1}
	fixed := record.Base{Clock: 2, Fixed: true, Home: launch, Range: 700, Swap: 60}
	records := []record.Record{
		record.Sortie{Clock: 1, Stage: record.Out, From: 1, To: 900, Charge: 1}, first, second,
		fixed, record.Base{Clock: 5, Home: slip, Range: 700, Swap: 60}, // from a run that had lost its journal
		record.Home{Vehicle: 2, Clock: 1, Place: launch}, record.Home{Clock: 2, Place: slip}, record.Home{Vehicle: 3, Clock: 3, Place: launch},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		s := &State{}
		for _, i := range random.Perm(len(records)) {
			_, err := s.Apply(mesh.Entry{Origin: mesh.Origin{Node: 2}, Body: record.Encode(1, records[i])[0]})
			require.NoError(t, err)
		}
		got := s.Vehicles[2].Sorties
		require.Equal(t, []record.Sortie{first, second}, got.All)
		require.Equal(t, second, got.Last)
		require.Equal(t, fixed, got.Base)
		require.Equal(t, slip, s.HomeOrder(2).Place)
		require.Equal(t, launch, s.HomeOrder(3).Place)
		require.Equal(t, 4, s.NextHomeClock(record.Selection{}))
	}
}
