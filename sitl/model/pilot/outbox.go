package pilot

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// outbox gathers what the autopilot sends.
type outbox struct {
	system uint8
	texts  bool // PX4 sends events in place of text

	waiting []mavlink.Message // for the next step
	step    []mavlink.Message // of this step
}

func (o *outbox) asOwn(body message.Message) mavlink.Message {
	return mavlink.Message{System: o.system, Component: mavlink.AutopilotComponent, Body: body}
}

// queue keeps a message for the next flush.
func (o *outbox) queue(body message.Message) { o.waiting = append(o.waiting, o.asOwn(body)) }

func (o *outbox) say(severity common.MAV_SEVERITY, text string) {
	if o.texts {
		o.queue(&common.MessageStatustext{Severity: severity, Text: text})
	}
}

// flush adds what was queued to this step's messages.
func (o *outbox) flush() { o.step, o.waiting = append(o.step, o.waiting...), o.waiting[:0] }

// emit adds a message to this step's.
func (o *outbox) emit(body message.Message) { o.step = append(o.step, o.asOwn(body)) }
