// Package mavlink holds what every MAVLink subpackage shares.
package mavlink

import "github.com/bluenviron/gomavlib/v3/pkg/message"

// Component ids within a vehicle's system.
const (
	AutopilotComponent = 1
	CompanionComponent = 191
)

// Message is a decoded MAVLink message and its sender. Receivers must not change Body, nor keep it
// past the call that delivered it: a sender may reuse it.
type Message struct {
	System    uint8
	Component uint8
	Body      message.Message
}
