package shore

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestOnlyTheLatestTroublesOfLivingVehiclesRaiseAlerts(t *testing.T) {
	var state fleetstate.State
	for vehicle, logged := range map[uint8][]record.Storage{
		1: {{Clock: 2}, {Clock: 1, Troubles: record.RecordingStopped}},
		2: {{Clock: 1, Troubles: record.RecordingAtRisk | record.JournalFailing}},
		3: {{Clock: 1, Troubles: record.RecordingAtRisk}},
		4: {{Clock: 1, Troubles: record.RecordingStopped}},
	} {
		for _, storage := range logged {
			_, err := state.Apply(mesh.Entry{Origin: mesh.Origin{Node: vehicle}, Body: record.Encode(1, storage)[0]})
			require.NoError(t, err)
		}
	}
	require.Equal(t, []string{
		"The journal cannot be written on vehicle 2. Is the disk full?",
		"Sonar recording is short of room, or is losing pings, on vehicles 2 and 3.",
	}, storageAlerts(&state, []Vehicle{{ID: 1}, {ID: 2}, {ID: 3}, {ID: 4, Condition: Lost}}))
}
