// Package mavlink holds what its subpackages share: a decoded message, and the ids that Shoal speaks under.
//
// MAVLink is the protocol that autopilots and ground stations speak. Each message names its sender by a system id, which
// is the vehicle, and a component id, which is a device on it. Shoal is a component of its autopilot's system.
//
// The subpackages are:
//
//   - link, which carries messages over serial ports, UDP and TCP;
//   - signing, which signs messages and checks their signatures;
//   - autopilot, which reads a vehicle's state and fence, and steers it;
//   - groundstation, which takes an operator's orders, and reports back;
//   - mesh, which carries a fleet's records from vehicle to vehicle.
//
// The last three do no I/O: messages and the time go in, and messages come out.
package mavlink

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Component ids within a vehicle's system.
const (
	AutopilotComponent = 1
	CompanionComponent = 191 // Shoal's, unless it is given another
)

// Message is a decoded MAVLink message and its sender. Receivers must not change Body, nor keep it
// past the call that delivered it: a sender may reuse it.
type Message struct {
	System    uint8
	Component uint8
	Body      message.Message
	Signature *Signature // nil unless the message arrived with one
}

// Signature is the proof of origin that a message arrived with.
type Signature struct {
	Frame   []byte // the whole message as it arrived, which is the only form that the signature holds for
	Verdict Verdict
}

// Verdict is the outcome of checking a signature.
type Verdict uint8

// The verdicts.
const (
	Unchecked Verdict = iota // the receiver has no key
	WrongKey                 // it was made with another key, or the message was altered
	Stale                    // the key is right, but the message is a repeat or is too old
	Authentic
)

// Authentic tells whether the message was signed with the receiver's key, and is new.
func (m Message) Authentic() bool { return m.Signature != nil && m.Signature.Verdict == Authentic }

// CompanionHeartbeat returns the heartbeat by which Shoal announces itself as an onboard computer.
func CompanionHeartbeat() common.MessageHeartbeat {
	return common.MessageHeartbeat{
		Type: common.MAV_TYPE_ONBOARD_CONTROLLER, Autopilot: common.MAV_AUTOPILOT_INVALID,
		SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
	}
}
