package autopilot

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyRoverBefore47SendsAISSpeedsInKnots(t *testing.T) {
	for version, want := range map[string]bool{"": true, "4.5.7": true, "4.6.2": true, "4.7.0 pre-release": false, "4.10.1": false, "5.0.0": false} {
		require.Equal(t, want, (&State{Family: ArduRover, Version: version}).AISInKnots(), version)
	}
	require.False(t, (&State{Family: PX4, Version: "1.15.0"}).AISInKnots())
}
