package devices

import (
	"reflect"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// The bridge joins a ground station's own link to the autopilot. Messages keep their senders' ids, so
// the autopilot's ground-station failsafe sees the real station come and go.

// forwardToGround passes on what the vehicle says to anyone but Shoal.
func (r *Set) forwardToGround(m mavlink.Message, system uint8) {
	if r.Ground == nil || m.System != system {
		return
	}
	if _, ping := m.Body.(*common.MessagePing); !ping && target(m.Body, "TargetComponent") != mavlink.CompanionComponent {
		_ = r.Ground.Send(m)
	}
}

// forwardToAutopilot passes on what is meant for the autopilot. Contact markers never are: it would take them for traffic.
func (r *Set) forwardToAutopilot(m mavlink.Message, system uint8) {
	_, marker := m.Body.(*common.MessageAdsbVehicle)
	to := target(m.Body, "TargetSystem")
	if !marker && m.System != system && (to == 0 || to == system) && target(m.Body, "TargetComponent") != mavlink.CompanionComponent {
		_ = r.Autopilot.Send(m)
	}
}

// target returns an address field, or 0, meaning everyone, if the message has none.
func target(body message.Message, name string) uint8 {
	if field := reflect.ValueOf(body).Elem().FieldByName(name); field.Kind() == reflect.Uint8 {
		return uint8(field.Uint())
	}
	return 0
}
