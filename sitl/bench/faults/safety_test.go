package faults

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// watch returns a check of two vehicles on a pond 100 m square.
func watch(faults ...fault.Fault) *safetyCheck {
	lake := newWater([][]geo.Vec{{{}, {X: 100}, {X: 100, Y: 100}, {Y: 100}}}, geo.Vec{X: 100, Y: 100}, 10)
	return newSafetyCheck(&verdict{elapsed: func() time.Duration { return 0 }}, lake, faults, 1, 2)
}

func TestOnlyATakeoverExcusesAGrounding(t *testing.T) {
	takeover := fault.Fault{Kind: fault.Takeover, Vehicle: 1, From: 10 * time.Second, To: 40 * time.Second}
	for name, c := range map[string]struct {
		faults          fault.Schedule
		at              time.Duration
		guided, excused bool
	}{
		"during a takeover":                    {faults: fault.Schedule{takeover}, at: 20 * time.Second, excused: true},
		"if Shoal steers through the takeover": {faults: fault.Schedule{takeover}, at: 20 * time.Second, guided: true},
		"if Shoal is slow to take it back":     {faults: fault.Schedule{takeover}, at: 60 * time.Second},
		"while a reboot delays the hand-back":  {faults: fault.Schedule{takeover, fault.Reboots(1, 35*time.Second)}, at: 60 * time.Second, excused: true},
		"during a later reboot":                {faults: fault.Schedule{takeover, fault.Reboots(1, 55*time.Second)}, at: 60 * time.Second},
		"during a reboot":                      {faults: fault.Schedule{fault.Reboots(1, 10*time.Second)}, at: 20 * time.Second},
		"during a jump":                        {faults: fault.Schedule{{Kind: fault.Jump, Vehicle: 1, To: 40 * time.Second}}, at: 20 * time.Second},
		"during another vehicle's takeover":    {faults: fault.Schedule{{Kind: fault.Takeover, Vehicle: 2, To: 40 * time.Second}}, at: 20 * time.Second},
	} {
		check := watch(c.faults...)
		check.move(1, c.at, &hull.State{Position: geo.Vec{X: -1, Y: 50}}, c.guided)
		require.Equal(t, c.excused, check.verdict.violation == nil, name)
		require.Equal(t, c.excused, check.verdict.excused[driftedAshore], name)
	}
}

func TestATouchIsExcusedOnlyIfTheDriftingVehicleClosedTheGap(t *testing.T) {
	for _, c := range []struct {
		drifter, other float64 // eastward speeds; the drifter is to the west
		excused        bool
	}{{0.4, 0, true}, {0.4, 0.2, true}, {0, -1, false}, {0.4, -1, false}, {-0.4, -1, false}} {
		check := watch(fault.Fault{Kind: fault.Takeover, Vehicle: 1, To: time.Minute})
		check.move(1, time.Second, &hull.State{Position: geo.Vec{X: 50, Y: 50}, Velocity: geo.Vec{X: c.drifter}}, false)
		check.move(2, time.Second, &hull.State{Position: geo.Vec{X: 51.5, Y: 50}, Velocity: geo.Vec{X: c.other}}, true)
		check.checkPairs()
		require.Equal(t, c.excused, check.verdict.violation == nil, "%+v", c)
		require.Equal(t, 1.5, check.closest, "an excused touch still counts as the closest approach")
	}
}
