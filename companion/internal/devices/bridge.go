package devices

import (
	"reflect"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// forwarder passes on another sender's message, without signing it.
type forwarder interface{ Forward(mavlink.Message) error }

// bridge joins a ground station's own link to the autopilot. Messages keep their senders' ids, so the autopilot's
// ground-station failsafe sees the real station come and go. They also keep their senders' signatures, and gain none.
type bridge struct {
	autopilot, ground forwarder
	component         uint8 // Shoal's
}

// toGround passes on what the vehicle says to anyone but Shoal.
func (b *bridge) toGround(m mavlink.Message, system uint8) {
	if _, ping := m.Body.(*common.MessagePing); !ping && m.System == system && target(m.Body, "TargetComponent") != b.component {
		_ = b.ground.Forward(m)
	}
}

// toAutopilot passes on what is meant for the autopilot. Contact markers never are: it would take them for traffic.
func (b *bridge) toAutopilot(m mavlink.Message, system uint8) {
	_, marker := m.Body.(*common.MessageAdsbVehicle)
	to := target(m.Body, "TargetSystem")
	if !marker && m.System != system && (to == 0 || to == system) && target(m.Body, "TargetComponent") != b.component {
		_ = b.autopilot.Forward(m)
	}
}

// target returns an address field, or 0, meaning everyone, if the message has none.
func target(body message.Message, name string) uint8 {
	if field := reflect.ValueOf(body).Elem().FieldByName(name); field.Kind() == reflect.Uint8 {
		return uint8(field.Uint())
	}
	return 0
}
