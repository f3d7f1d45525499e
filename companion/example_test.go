package companion_test

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/mavlink"
)

// A host steps the core with whatever has arrived, and sends on what comes out. This core hears a boat's
// autopilot, and then stops hearing it.
func Example() {
	core := companion.New(companion.Config{})
	heartbeat := mavlink.Message{System: 1, Component: mavlink.AutopilotComponent, Body: &common.MessageHeartbeat{
		Type: common.MAV_TYPE_SURFACE_BOAT, Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA,
	}}
	for now := time.Duration(0); now < 10*time.Second; now += companion.StepPeriod {
		in := companion.Input{Now: now}
		if now < 2*time.Second {
			in.Autopilot = []mavlink.Message{heartbeat}
		}
		for _, event := range core.Step(in).Events {
			fmt.Println(event.Text)
		}
	}
	// Output:
	// Not surveying: waiting for start
	// Not surveying: no heartbeat from the autopilot
}
