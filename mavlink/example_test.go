package mavlink_test

import (
	"fmt"
	"log"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
)

// A boat's heartbeat is framed as it would be on a serial port, decoded, and handed to a driver, which recognises
// the autopilot and answers it. On a vehicle, link.Open does the framing.
func Example() {
	var encoder link.Encoder
	wire, err := encoder.Encode(mavlink.Message{System: 7, Component: mavlink.AutopilotComponent, Body: &common.MessageHeartbeat{
		Type: common.MAV_TYPE_SURFACE_BOAT, Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA, CustomMode: autopilot.RoverHold,
	}})
	if err != nil {
		log.Fatal(err)
	}

	driver := autopilot.New(autopilot.Config{})
	var decoder link.Decoder
	decoder.Decode(wire, true, func(m mavlink.Message) { driver.Handle(0, m) })

	state := driver.State()
	fmt.Printf("system %d is %s, in %s\n", state.System, state.Firmware, state.Mode)
	for _, body := range driver.Flush(0) {
		fmt.Printf("send %T\n", body)
	}
	// Output:
	// system 7 is ArduPilot Rover, in HOLD
	// send *minimal.MessageHeartbeat
	// send *common.MessageCommandLong
	// send *common.MessageCommandLong
	// send *common.MessageMissionRequestList
	// send *common.MessageParamRequestRead
}
